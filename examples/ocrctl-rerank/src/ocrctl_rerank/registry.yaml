version: 1

profiles:
  reranked:
    summary: Running text, with the doubtful words chosen again by a language model that you name.
    extends: text
    fields:
      text:
        postprocessors: [{use: context, rivals: 0.005}, rerank]

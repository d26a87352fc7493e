version: 1
extends: text
fields:
  text:
    constraint:
      path: [corpus.csv, harvest.csv]
      shares: [0.0012, 0.1]
    postprocessors:
      context:
        ngrams: [bigrams.csv]

version: 1
language: en
max_error: 0.01
fields:
  text:
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    running: true
    error_model: {use: confusion, path: 1-text/confusions.csv}
    constraint: {use: words}
    postprocessors:
    - use: context
      beam: 13.0
      ngrams: [1-text/ngrams.csv]
    type: prose

# The hmm with the main body found by rule. The model holds its preprocessors: see the Makefile.
extends: handwriting
fields:
  text:
    recognizer: {use: hmm, model: build/rule.npz}
    constraint: any
    postprocessors: []  # it has a bigram of its own

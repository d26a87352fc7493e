# The hmm with the main body found by the network. The model holds its preprocessors: see the Makefile.
extends: handwriting
fields:
  text:
    recognizer: {use: hmm, model: build/learned.npz}
    constraint: any
    postprocessors: []  # it has a bigram of its own

# The hmm with no normalisation. The model holds its preprocessors: see the Makefile.
extends: handwriting
fields:
  text:
    recognizer: {use: hmm, model: build/none.npz}
    constraint: any
    postprocessors: []  # it has a bigram of its own

version: 1
extends: forms
max_error: 1%  # the share of accepted values that may be wrong, per field
fields:
  # A field is named for its column. `ocrctl profiles list` gives the types, and `ocrctl plugins list` the plugins.
  # Paths are relative to this file.
  #
  # maiden_name: {type: surname}
  # product:
  #   constraint: {use: lexicon, path: products.txt, open: false}
  # order_number:
  #   constraint: {use: pattern, regex: '[A-Z]{2}-\d{6}'}

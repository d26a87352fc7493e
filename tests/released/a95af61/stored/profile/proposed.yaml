version: 1
extends: forms
max_error: 1%  # the share of accepted values that may be wrong, per field
template: "blank.png"
fields:  # a box is [left, top, width, height], in pixels
  given_name: {type: given_name, box: [101, 332, 638, 58]}
  date_of_birth: {type: date, box: [801, 332, 373, 58]}
  surname: {type: surname, box: [101, 452, 702, 53], comb: 16}
  city: {type: city, box: [101, 651, 638, 58]}
  state: {type: state, box: [801, 656, 86, 53], comb: 2}
  zip_code: {type: zip, box: [956, 656, 218, 53], comb: 5}
  telephone: {type: phone, box: [100, 776, 521, 52]}
  amount_paid: {type: amount, box: [101, 971, 328, 58]}
  renewal: {type: tick, box: [521, 986, 28, 28]}
  newsletter: {type: tick, box: [801, 986, 28, 28]}
  field_11: {type: text, box: [100, 1246, 602, 52]}
  # A field is named for its column. `ocrctl profiles list` gives the types, and `ocrctl plugins list` the plugins.
  # Paths are relative to this file.
  #
  # maiden_name: {type: surname}
  # product:
  #   constraint: {use: lexicon, path: products.txt, open: false}
  # order_number:
  #   constraint: {use: pattern, regex: '[A-Z]{2}-\d{6}'}

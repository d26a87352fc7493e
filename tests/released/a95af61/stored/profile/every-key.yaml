# Every key that a profile may have.
version: 1
extends: forms
summary: Every key.
language: en
max_error: 2%
template: {blank: blank.png, skip_empty_pages: true}
defaults: {recognizer: cnn}
formats: {csv: {encoding: utf-8}}
fields:
  trade:
    type: any
    summary: A trade.
    aliases: [occupation]
    max_error: 5%
    running: false
    box: [100, 330, 640, 60]
    page: 1
    comb: 12
    preprocessors: [despeckle]
    recognizer: {model: "ocrctl:models/fields.onnx"}
    hypotheses: [ctc, best]
    error_model: {use: shapes, noise: 0.5}
    constraint: {use: lexicon, path: trades.txt, open: false}
    postprocessors: [wfst]
    calibration: "ocrctl:calibrations/state.json"
    image_calibration: "ocrctl:calibrations/state.json"
    joint_calibration: "ocrctl:calibrations/state.json"
  tax: amount
  mrz: false
groups:
  - {name: place, fields: [code, village], constraint: {use: table, path: villages.csv, weight: weight}}
checks:
  - {name: bill, sum: [subtotal, tax], equals: total, tolerance: 0.01}
  - {order: [start_date, end_date], strict: true}

version: 1
language: en
max_error: 0.01
fields:
  trade:
    hypotheses:
    - {use: ctc}
    - {use: alternatives}
    - {use: best}
    error_model:
      use: confusion
      path: 1-trade/confusions.csv
      prior: {use: shapes}
      dropped: 1.0
      added: 1.0
    constraint:
      use: lexicon
      path: [1-trade/values.csv]
      shares: [1.0]
      order: 6
      escape: 0.0082
    postprocessors:
    - {use: wfst, error_weight: 1.0, constraint_weight: 1.0, leave_weight: 1.0}
    type: any
    calibration: 1-trade/calibration.json

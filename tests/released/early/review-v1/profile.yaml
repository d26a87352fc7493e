fields:
  trade: {constraint: {use: lexicon, path: trades.txt, open: false}}
groups:
  - fields: [code, town]
    constraint: {use: table, path: towns.csv}

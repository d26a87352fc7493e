# A field type for colours, and a profile that has it.
version: 1

field_types:
  "released-field-type":
    summary: The name of a colour.
    constraint: {use: lexicon, path: colours.txt, open: false}  # paths are relative to this file

profiles:
  "released-field-type":
    summary: Forms with a colour.
    extends: forms
    fields:
      colour: {type: "released-field-type", aliases: [color]}

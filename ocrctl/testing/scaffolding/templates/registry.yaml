# A field type for colours, and a profile that has it.
version: 1

field_types:
  "PLUGIN_NAME":
    summary: The name of a colour.
    constraint: {use: lexicon, path: colours.txt, open: false}  # paths are relative to this file

profiles:
  "PLUGIN_NAME":
    summary: Forms with a colour.
    extends: forms
    fields:
      colour: {type: "PLUGIN_NAME", aliases: [color]}

# The built-in plugins, field types and profiles.

# By folder under plugins/. A plugin's module bears its name, unless `module` says otherwise, and holds `Options` and
# `build`. Nothing is imported until a profile uses it.
plugins:
  hypotheses:
    best: {summary: The best guess alone.}
    alternatives: {summary: Each character with its rivals and their probabilities.}
    ctc: {summary: "A CTC network's frames, with the alignments summed."}
  error_models:
    uniform: {summary: Every misreading is as likely as any other.}
    shapes: {summary: "Look-alikes such as O/0, and many-to-one slips such as rn/m."}
    confusion: {summary: Confusions from a table of counts or probabilities.}
  constraints:
    lexicon: {summary: "A weighted list: closed, or open through a character n-gram."}
    ngram: {summary: Strings that look like those of a list.}
    pattern: {summary: A regular expression.}
    grammar: {summary: "Weighted rules, or an .fst or .far file."}
    date: {summary: Real calendar days.}
    amount: {summary: Sums of money.}
    checksum: {summary: "Numbers with check digits: any python-stdnum module, cards, and passport lines."}
    any: {summary: Any text at all.}
  postprocessors:
    wfst: {summary: "The best values of hypothesis, error model and constraint together, with posteriors."}
  formats:
    csv: {module: delimited, suffixes: [.csv], summary: "A table with commas, semicolons or tabs."}
    tsv: {module: delimited, build: build_tsv, suffixes: [.tsv, .tab], summary: A table with tabs.}
    xlsx: {suffixes: [.xlsx, .xlsm], summary: An Excel workbook.}
    jsonl: {module: json_records, build: build_lines, suffixes: [.jsonl, .ndjson], summary: A JSON object a line.}
    json: {module: json_records, suffixes: [.json], summary: A JSON list of objects.}
    lines: {summary: "Bare values, one a line, of the type that --field names."}

field_types:
  any:  # every other type starts from this one
    summary: Any text. Its settings are those of a field that names no type.
    hypotheses: [ctc, alternatives, best]
    error_model: shapes
    constraint: any
    postprocessors: [wfst]

  given_name:
    summary: A given name or several, from the US census; others pass if they look like names.
    aliases: [first name, firstname, given names, forename, forenames, fname, middle name, "* first name",
              "* given name", prenom, prenoms, nombre de pila, vorname]
    constraint: {use: lexicon, path: "ocrctl:us/given_names.csv.gz", escape: 0.06, compound: 0.1}

  surname:
    summary: A family name, from the US census; others pass if they look like names.
    aliases: [last name, family name, surnames, lname, maiden name, "* last name", "* surname", apellido, apellidos,
              primer apellido, segundo apellido, nom de famille, nachname]
    constraint: {use: lexicon, path: "ocrctl:us/surnames.csv.gz", escape: 0.1}

  name:
    summary: A person's whole name, in any order, with initials.
    aliases: [full name, person name, customer name, applicant name, patient name, employee name, nom, nom complet,
              nombre, nombre completo]
    constraint:
      use: lexicon
      path: ["ocrctl:us/surnames.csv.gz", "ocrctl:us/given_names.csv.gz", "ocrctl:us/name_parts.csv"]
      shares: [0.44, 0.41, 0.15]
      compound: 0.5
      separators: " -'’."

  city:
    summary: A US town; others pass if they look like place names.
    aliases: [town, city name, city town, "* city"]
    constraint: {use: lexicon, path: "ocrctl:us/places.csv.gz", column: city, separators: " -'’."}

  state:
    summary: A US state or territory, by its code or its name.
    aliases: [state code, state name, us state, billing state, shipping state, mailing state, home state]
    constraint: {use: lexicon, path: "ocrctl:us/states.csv", open: false}

  text:
    summary: Free text, which passes through unchanged.
    aliases: [free text]
    error_model: {use: shapes, noise: 0.01}
    postprocessors: []

profiles:
  forms:
    summary: Form fields, each typed by its column's name, with US lists.
    fields: {given_name, surname, name, date, amount, zip, city, state, phone, email, iban, card_number, dni, mrz,
             digits, text}

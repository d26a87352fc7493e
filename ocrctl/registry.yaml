# The built-in plugins, field types and profiles.

# By folder under plugins/. A plugin's module bears its name, unless `module` says otherwise, and holds `Options` and
# `build`. One that `learns` has a module `trainer` with a `TRAINER`. Nothing is imported until a profile uses it.
# An `example` has options that work, for `ocrctl plugins show` and `check`.
plugins:
  preprocessors:
    despeckle: {summary: Removes specks and fills pinholes.}
    binarize: {summary: "Makes each pixel ink or paper, under uneven light too."}
    deskew: {summary: Turns a page until its lines are level.}
    clean: {summary: "Makes handwriting black on white, without grain, specks and ruled lines."}
    slope: {summary: Turns handwriting until it runs level.}
    slant: {summary: Shears each line of handwriting until its strokes stand upright.}
    size: {summary: "Scales each line by its x-height, which is found by rule or by a small network."}
  recognizers:
    auto: {learns: true, summary: "Any writing: a handwriting network, RapidOCR and cnn, fused by their frames."}
    cnn: {learns: true, summary: "A convolutional network, for handwritten fields, single glyphs or cursive lines."}
    eam: {learns: true, summary: "An entropic associative memory of glyphs, which learns at once and can reject."}
    hmm: {learns: true, summary: "Hidden Markov models and a word bigram, for cursive lines; needs training."}
    knn: {learns: true, summary: The nearest neighbours of each glyph among its principal components.}
    multiscale: {learns: true, summary: "Print in one typeface, classified from coarse to fine; needs training."}
    rapidocr: {summary: "RapidOCR's models, for printed fields and pages, with their CTC frames."}
    tesseract: {summary: "The installed Tesseract, for printed fields and pages, with its choices for each letter."}
    vote:
      summary: "Several recognizers fused, with a memory's rejection as a veto."
      example: {recognizers: [knn, eam]}
  hypotheses:
    best: {summary: The best guess alone.}
    alternatives: {summary: Each character with its alternatives and their probabilities.}
    ctc: {summary: "A CTC network's frames, with the alignments summed."}
    segments: {summary: "Every likely way to cut a field into glyphs, or the cells of a comb."}
    windows: {summary: "A sliding window over a field, with its runs collapsed into letters."}
  error_models:
    uniform: {summary: Every misreading is as likely as any other.}
    shapes: {summary: "Look-alikes such as O/0, and many-to-one errors such as rn/m."}
    confusion:
      summary: Confusions from a table of counts or probabilities.
      example: {path: "ocrctl:text/confusions.csv"}
    keyboard: {summary: "Typing errors: neighbouring keys, and keys that are doubled or missed."}
  constraints:
    lexicon:
      summary: "A weighted list: closed, or open through a character n-gram."
      example: {path: "ocrctl:us/states.csv"}
    ngram:
      summary: A character n-gram model of a list's entries.
      example: {path: "ocrctl:us/states.csv"}
    pattern:
      summary: A regular expression.
      example: {regex: '\d+'}
    grammar:
      summary: "Weighted rules, or an .fst or .far file."
      example: {rules: {zip: {'\d{5}': 9, '\d{5}[- ]?\d{4}': 1}}}
    date: {summary: Real calendar days.}
    time: {module: date.clock, summary: Times of day.}
    amount: {summary: Sums of money.}
    number: {module: amount.measurement, summary: "Counts and measurements, with their units."}
    checksum:
      summary: "Numbers with check digits: any python-stdnum module, cards, and passport lines."
      example: {module: es.dni}
    table:
      summary: "The rows of a weighted table, for a group of fields."
      example: {path: "ocrctl:us/states.csv", fields: [value]}
    national-id:
      module: checksum.national_id
      summary: "Personal identity numbers, with the checks of their countries."
      example: {country: NL}
    phone: {module: contact.phone, summary: "Telephone numbers, in the layouts of any country."}
    email: {module: contact.email, summary: "Email addresses, with common domains and the public suffixes."}
    postal-code: {module: contact.postal_code, summary: "Postal codes, in the forms of some countries or of any."}
    place:
      module: contact.places
      summary: "The name of a country, a region, a town or a street."
      example: {kind: country}
    words: {summary: "The words of a language with their frequencies, and lists of your own."}
    any: {summary: Any text at all.}
  postprocessors:
    wfst: {summary: "The best values of hypothesis, error model and constraint together, with posteriors."}
    keep-valid: {module: keep_valid, summary: Undoes a change to a reading that is valid somewhere.}
    levenshtein: {summary: "The list's nearest entry by edit distance: a baseline for wfst."}
    digits-or-letters: {module: digits_or_letters, summary: "Makes each word all digits or all letters."}
    context: {summary: "Corrects running text: the likeliest words under the error model and a word n-gram."}
    norvig: {summary: "The most frequent known word in the nearest tier of edits: a baseline for context."}
    replace:
      summary: Fixed substitutions.
      example: {words: {Tbe: The}}
    garbage: {summary: Marks or drops strings that are no words at all.}
  formats:
    csv: {module: delimited, suffixes: [.csv], summary: "A table with commas, semicolons or tabs."}
    tsv: {module: delimited, build: build_tsv, suffixes: [.tsv, .tab], summary: A table with tabs.}
    xlsx: {suffixes: [.xlsx, .xlsm], summary: An Excel workbook.}
    jsonl: {module: json_records, build: build_lines, suffixes: [.jsonl, .ndjson], summary: A JSON object a line.}
    json: {module: json_records, suffixes: [.json], summary: A JSON list of objects.}
    lines: {summary: "Bare values, one a line, of the type that --field names."}
    text: {module: plain_text, summary: "Plain running text, a document a file."}
    hocr:
      signature: '(?is)\A\s*<.*?(\bclass\s*=\s*["'']?([\w-]+ ){0,8}ocrx?_(page|carea|block|par|line|word)\b|name\s*=\s*["'']?ocr-(system|capabilities))'
      summary: "hOCR, written back in place."
    alto: {signature: '(?s)\A\s*(?=<).*?<(\w+:)?alto[\s>]', summary: "ALTO 1 to 4, written back in place."}
    page: {signature: '(?s)\A\s*(?=<).*?<(\w+:)?PcGts[\s>]', summary: "PAGE XML, written back in place."}
    tesseract-tsv:
      module: tesseract_tsv
      signature: '\A\s*"?level"?\t"?page_num"?\t'
      summary: Tesseract's table of words, written back in place.
    abbyy: {signature: '(?s)\A\s*(?=<).*?<(\w+:)?document\s[^<>]*(abbyy\.com|FineReader)', summary: "ABBYY FineReader XML, to read."}
    textract:
      signature: '(?s)\A\s*[\[{].*?"(?:(?:BlockType|blockType|block_type)"\s*:\s*"(?:PAGE|LINE|WORD|KEY_VALUE_SET)"|(?:DocumentMetadata|ExpenseDocuments|IdentityDocuments|JobStatus|LendingFields)"\s*:|(?:jobStatus|job_status)"\s*:\s*"[A-Z_]+"\s*,\s*"(?:statusMessage|status_message|blocks|results)"|__type"\s*:\s*"[\w.#]+Exception")'
      summary: "Amazon Textract's JSON, to read."
    google-vision:
      module: google_vision
      signature: '(?s)\A\s*(?:[\[{].*?"(fullTextAnnotation|full_text_annotation|textAnnotations|text_annotations)"\s*:|\{\s*(?:"(?:responses|inputConfig|input_config)"\s*:.*?)?"error"\s*:\s*\{\s*"code"\s*:\s*\d)'
      summary: Google Vision's JSON, to read.
    azure:
      signature: '(?s)\A\s*\{\s*"(?:error"\s*:\s*\{\s*"code"\s*:\s*"|status"\s*:\s*"\w+"\s*,\s*"createdDateTime"\s*:\s*"[^"]*"\s*,\s*"lastUpdatedDateTime")|\A\s*[\[{].*?"(?:(?:analyze_?[rR]esult|read_?[rR]esults?|recognition_?[rR]esults?|text_?[aA]ngle|stringIndexType|string_index_type)"\s*:|value_data"\s*:\s*\{|(?:apiVersion|api_version)"\s*:\s*"20[\w-]+"\s*,\s*"(?:modelId|model_id)")'
      summary: Azure Document Intelligence's JSON, to read.

field_types:
  any:  # every other type starts from this one
    summary: Any text. Its settings are those of a field that names no type.
    recognizer: auto
    former_recognizer: {use: cnn}  # what a profile means if it gives a recognizer's options without its name
    hypotheses: [ctc, segments, alternatives, best]
    error_model: shapes
    constraint: any
    postprocessors: [wfst]
    image_calibration: &images "ocrctl:calibrations/images.json"  # for every type and constraint, while `auto` reads

  given_name:
    summary: A given name or several, from the US census or spelt like the names of any country.
    aliases: [first name, firstname, given names, forename, forenames, fname, middle name, "* first name",
              "* given name", prenom, prenoms, nombre de pila, vorname, vornamen, nome di battesimo, primeiro nome,
              nome proprio, voornaam, voornamen]
    constraint:
      use: lexicon
      path: "ocrctl:us/given_names.csv.gz"
      escape: 0.06
      compound: 0.1
      spelling_models: "ocrctl:names/given_names.npz"
      country_lists: "ocrctl:names/given_names.csv.gz"
      abroad: 0.2
    postprocessors: [{use: wfst, leave_weight: 2}]
    calibration: "ocrctl:calibrations/given_name.json"

  surname:
    summary: A family name, from the US census or spelt like the names of any country.
    aliases: [last name, family name, surnames, lname, maiden name, "* last name", "* surname", apellido, apellidos,
              primer apellido, segundo apellido, nom de famille, nachname, familienname, cognome, sobrenome,
              apelido, achternaam, familienaam]
    constraint:
      use: lexicon
      path: "ocrctl:us/surnames.csv.gz"
      escape: 0.1
      endings: [Jr, Jr., Sr, Sr., II, III, IV]
      spelling_models: "ocrctl:names/surnames.npz"
      country_lists: "ocrctl:names/surnames.csv.gz"
      abroad: 0.02
    postprocessors: [{use: wfst, leave_weight: 2}]  # spares rare names, and costs damaged common ones half a point
    calibration: "ocrctl:calibrations/surname.json"

  name:
    summary: A person's whole name, in any order, with initials.
    aliases: [full name, person name, customer name, applicant name, patient name, employee name, nom, nom complet,
              nombre, nombre completo, vollstandiger name, nome, nome completo, nome e cognome, naam, volledige naam]
    constraint:
      use: lexicon
      path: ["ocrctl:us/surnames.csv.gz", "ocrctl:us/given_names.csv.gz", "ocrctl:names/parts.csv"]
      shares: [0.44, 0.41, 0.15]
      escape: 0.25
      compound: 0.5
      separators: " -'’.,()"
      spelling_models: ["ocrctl:names/surnames.npz", "ocrctl:names/given_names.npz"]
      country_lists: ["ocrctl:names/surnames.csv.gz", "ocrctl:names/given_names.csv.gz"]
    postprocessors: [{use: wfst, leave_weight: 8}]  # whole names hold titles and foreign words that no list has
    calibration: "ocrctl:calibrations/name.json"

  city:
    summary: A US town; others pass if they look like place names.
    aliases: [town, city name, city town, "* city"]
    constraint: {use: lexicon, path: "ocrctl:us/places.csv.gz", column: city, separators: " -'’."}
    calibration: "ocrctl:calibrations/city.json"
    abroad: locality  # the type that stands in when the profile names a country other than the US

  state:
    summary: A US state or territory, by its code or its name.
    aliases: [state code, state name, us state, billing state, shipping state, mailing state, home state]
    constraint: {use: lexicon, path: "ocrctl:us/states.csv", open: false}
    postprocessors: [wfst, {use: keep-valid, elsewhere: {use: place, kind: region}}]
    image_calibration: *images
    calibration: "ocrctl:calibrations/state.json"
    abroad: region

  street:
    summary: A street with its house number, in any language.
    aliases: [street name, street address, "* street", "* street address", address line 1, address line 2, calle,
              calle y numero, rue, numero et rue, nom de rue, strasse, strasse und hausnummer, strassenname,
              via e numero, via piazza, rua, logradouro, straat, straatnaam, straat en huisnummer]
    constraint: {use: place, kind: street}
    postprocessors: &place [wfst, {use: keep-valid, weight: 20}]
    image_calibration: *images

  locality:
    summary: A town in any country. Only a word with a digit or a sign in it is changed.
    aliases: [municipality, ciudad, localidad, municipio, ville, commune, localite, stadt, ort, wohnort, gemeinde, citta,
              comune, localita, cidade, localidade, stad, plaats, woonplaats, gemeente]
    constraint: {use: place, kind: locality}
    postprocessors: *place
    image_calibration: *images

  region:
    summary: A state or a province in any country, or in the profile's.
    aliases: [province, state province, provincia, comunidad autonoma, bundesland, kanton, regione, distrito, provincie]
    constraint: {use: place, kind: region}
    postprocessors: *place
    image_calibration: *images

  country:
    summary: A country, by its ISO 3166 code, or by its name in its own language or one of seven.
    aliases: [country name, "* country", "country of *", pais, "pais de *", pays, "pays de *", land, geburtsland,
              paese, nazione, geboorteland]
    constraint: {use: place, kind: country}
    postprocessors: *place
    image_calibration: *images

  date:
    summary: A calendar day, in figures or with the month's name.
    aliases: [dob, birthdate, birthday, dated, "* date", "date of *", date signed, date issued, date received,
              fecha, "fecha de *", fecha nacimiento, "date de *", "date du *", date naissance, datum, geburtsdatum,
              rechnungsdatum, "data di *", data nascita, data de nascimento, data de emissao, data de validade,
              geboortedatum, factuurdatum]
    constraint: {use: date, languages: [en, es, fr, de, it, pt, nl]}
    error_model: {use: shapes, same: [0O]}
    postprocessors: &keep_valid [{use: wfst, beam: 10, width: 19, keep_valid: true}]
    calibration: "ocrctl:calibrations/date.json"

  time:
    summary: A time of day, on the 12-hour or the 24-hour clock.
    aliases: [time of day, start time, end time, arrival time, departure time, time in, time out, time of birth,
              hora, "hora de *", heure, "heure de *", uhrzeit, ora, orario, "ora di *", horario, tijd, tijdstip]
    constraint: {use: time}
    error_model: {use: shapes, same: [0O]}
    postprocessors: *keep_valid
    calibration: "ocrctl:calibrations/time.json"

  amount:
    summary: A sum of money, with or without a sign, a currency and grouping.
    aliases: ["* amount", amount due, amount paid, amt, total, subtotal, grand total, total due, price, unit price,
              total price, cost, total cost, balance, balance due, fee, salary,
              importe, importe total, monto, precio, saldo, montant, montant total, prix, solde, betrag,
              gesamtbetrag, preis, importo, importo totale, prezzo, montante, valor total, preco, bedrag, totaalbedrag,
              prijs]
    constraint: {use: amount}
    # Nearly any slip turns an amount into another. At a noise of 1, no clean one would be sure enough for a 1% target.
    error_model: {use: shapes, noise: 0.3, same: [0O]}
    postprocessors: *keep_valid
    calibration: "ocrctl:calibrations/amount.json"

  number:
    summary: A count or a measurement, with or without a sign, an exponent and a unit.
    aliases: [quantity, qty, measurement, net weight, gross weight, weight, height, temperature,
              cantidad, medida, peso, altura, temperatura, quantite, mesure, poids, hauteur,
              menge, anzahl, messwert, gewicht, hohe, temperatur, quantita, misura, altezza, quantidade,
              aantal, hoeveelheid, meetwaarde, hoogte, temperatuur]
    constraint: {use: number}
    error_model: {use: shapes, noise: 0.3, same: [0O]}
    postprocessors: *keep_valid
    calibration: "ocrctl:calibrations/number.json"

  zip:
    summary: A US ZIP code, or ZIP+4.
    aliases: [zip code, zip5, zip4, "* zip", "* zip code"]
    constraint:
      use: grammar
      rules:
        zip: {'\d{5}': 9, '\d{5}[- ]?\d{4}': 1}
      ignore_punctuation: true
      description: a ZIP code
    error_model: {use: shapes, same: [0O]}
    postprocessors: &numeric [{use: wfst, beam: 10, width: 19}]  # wide enough to keep values that differ in a digit
    calibration: "ocrctl:calibrations/zip.json"
    abroad: postal_code

  postal_code:
    summary: A postal code of the profile's countries, or else of any.
    aliases: [postcode, "* postal code", "* postcode", codigo postal, cod postal, code postal, postleitzahl, plz,
              codice postale, codice di avviamento postale, cep]
    constraint: postal-code
    error_model: {use: shapes, same: [0O], grouped_digits: true}
    postprocessors: &valid_number [{use: wfst, beam: 10, width: 19}, keep-valid]
    image_calibration: *images

  phone:
    summary: A telephone number, in the layouts of any country.
    aliases: [phone number, phone no, telephone, telephone number, tel, tel no, mobile, mobile number, cell number,
              fax, fax number, "* phone", "* phone number", telefono, numero de telefono, movil, celular,
              numero de telephone, telefon, telefonnummer, rufnummer, handynummer, mobilnummer, numero di telefono,
              cellulare, telefone, numero de telefone, telemovel, telefoon, telefoonnummer, mobiel]
    constraint: phone
    former_constraint:  # for profiles that change its options, or spell it out
      use: grammar
      rules:
        phone: '{number}{extension}'
        number: {'{us_code}{us}': 65, '{country_code}{national}': 35}
        us_code: {'': 8, '\+?1[-. ]?': 2}
        country_code: {'': 10, '\+[1-9]\d{0,2}[-. ]?': 9.5, '\(\+(1|[2-9]\d\d?)\) ?': 0.5}
        extension: {'': 97, ',? ?(x|ext\.? ?)\d{1,5}': 3}
        us: '(\(\d{3}\)[- ]?|\d{3}[-./ ]?)\d{3}[-. ]?\d{4}'
        national:
          '\d( ?\d){6,13}': 5
          '\d([-. ]?\d){6,13}': 3
          '(\(\d{1,5}\)[-. ]?|0\d{1,4}( ?/ ?| - ))\d([-. ]?\d){4,11}': 2
      ignore_case: true
      ignore_punctuation: true
      description: a phone number
    error_model: {use: shapes, noise: 0.6, same: [0O], grouped_digits: true}
    postprocessors: *valid_number
    image_calibration: *images
    calibration: "ocrctl:calibrations/phone.json"

  email:
    summary: An email address.
    aliases: [email address, "* email", "* email address", correo electronico, courriel, adresse email, adresse mail,
              email adresse, indirizzo email, posta elettronica, correio eletronico, endereco de email, emailadres]
    constraint: email
    former_constraint:
      use: pattern
      regex: "_*[a-z0-9]+([._%+'-]+[a-z0-9]+)*[_-]*@([a-z0-9]+(-+[a-z0-9]+)*\\.)+[a-z]{2,}"
      ignore_case: true
      description: an email address
    error_model: {use: shapes, noise: 0.02}  # less noise stands in for the spellings that no list can judge
    postprocessors: [wfst, keep-valid]
    image_calibration: *images
    calibration: "ocrctl:calibrations/email.json"

  iban:
    summary: An international bank account number, with its country's layout and check digits.
    aliases: ["* iban", iban number, iban code]
    constraint: {use: checksum, module: iban}
    error_model: {use: shapes, same: [0O]}
    postprocessors: [{use: wfst, beam: 12, width: 35}]
    calibration: "ocrctl:calibrations/iban.json"

  card_number:
    summary: A payment card number, with its check digit.
    aliases: [card no, credit card, credit card number, debit card number, cc number, numero de tarjeta,
              tarjeta de credito, numero de carte bancaire, carte bancaire, kreditkartennummer,
              carta di credito, cartao de credito, creditcardnummer]
    constraint: {use: checksum, module: card}
    error_model: {use: shapes, same: [0O]}
    postprocessors: [{use: wfst, beam: 12}]
    calibration: "ocrctl:calibrations/card_number.json"

  dni:
    summary: A Spanish identity number (DNI or NIE), with its check letter.
    aliases: [nie, dni nie, numero de dni]
    constraint: {use: checksum, module: [es.dni, es.nie], description: a valid DNI or NIE}
    error_model: {use: shapes, same: [0O]}
    postprocessors: [{use: wfst, beam: 12}]
    calibration: "ocrctl:calibrations/dni.json"

  national_id:
    summary: A personal identity number, with the check of the profile's country if it has one.
    aliases: [national id number, national identity number, documento de identidad, numero de securite sociale,
              steuer id, steueridentifikationsnummer, codice fiscale, cpf, cartao de cidadao, bsn, burgerservicenummer]
    constraint: national-id
    error_model: {use: shapes, same: [0O]}
    postprocessors: [{use: wfst, beam: 12}, keep-valid]
    image_calibration: *images

  mrz:
    summary: The machine-readable zone of a passport or an identity card, or one line of it.
    aliases: [mrz1, mrz2, mrz3, mrz line, mrz line 1, mrz line 2, mrz line 3, "* mrz", machine readable zone]
    constraint: {use: checksum, module: mrz}
    error_model: {use: shapes, same: [0O]}
    postprocessors: [{use: wfst, beam: 12, width: 60}]
    calibration: "ocrctl:calibrations/mrz.json"

  digits:
    summary: Digits alone, of any length.
    aliases: [digitos, chiffres, ziffern, cifre, cijfers]
    constraint:
      use: pattern
      regex: '\d+'
      separators: " -"
      description: digits alone
    error_model: {use: shapes, same: [0O]}
    postprocessors: *numeric
    calibration: "ocrctl:calibrations/digits.json"

  text:
    summary: Free text, which passes through unchanged.
    aliases: [free text, texto libre, texte libre, freitext, testo libero, texto livre, vrije tekst]
    error_model: {use: shapes, noise: 0.01}
    postprocessors: []

  tick:
    summary: A tick box on a scanned form, as yes or no.
    error_model: {use: shapes, noise: 0.01}
    postprocessors: []

  prose:
    summary: Running text of any length, corrected word by word in context.
    running: true
    recognizer: rapidocr
    former_recognizer: {use: cnn}
    error_model: {use: confusion, path: "ocrctl:text/confusions.csv", prior: shapes}
    constraint: words
    postprocessors: [context]

  cursive:
    summary: A line or a plain page of joined-up handwriting, corrected word by word in context.
    running: true
    recognizer: {use: auto, line_breaks: true}
    former_recognizer: {use: cnn, reads: lines}
    constraint: words
    postprocessors: [{use: context, lines: true}]

profiles:
  handwriting:
    summary: Images of cursive lines and pages, in French unless you say otherwise.
    language: fr
    fields: {text: cursive}

  text:
    summary: Running text, such as the pages of an archive.
    fields: {text: prose}

  forms:
    summary: Form fields, each typed by its column's name, with US lists.
    fields: {given_name, surname, name, date, amount, zip, city, state, phone, email, iban, card_number, dni, mrz,
             digits, text, street, locality, region, country, postal_code, national_id, time, number}
    groups:
      - name: address
        fields: [zip, city, state]
        constraint:
          use: table
          path: "ocrctl:us/places.csv.gz"
          weight: weight
          aliases: {state: "ocrctl:us/states.csv", city: {New York City: New York, NYC: New York}}
          abbreviations: {city: {Saint: [St], Sainte: [Ste], Fort: [Ft], Mount: [Mt]}}
          keep_spelling: [city]
          prefixes: {zip: 5}

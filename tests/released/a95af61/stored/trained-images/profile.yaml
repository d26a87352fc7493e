version: 1
language: en
max_error: 0.01
fields:
  given_name:
    type: given_name
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    error_model: {use: shapes}
    postprocessors:
    - {use: wfst}
    aliases: [first name, firstname, given names, forename, forenames, fname, middle name, '* first name', '* given name',
      prenom, prenoms, nombre de pila, vorname]
    constraint: {use: lexicon, path: 'ocrctl:us/given_names.csv.gz', escape: 0.06, compound: 0.1}
    calibration: ocrctl:calibrations/given_name.json
  surname:
    type: surname
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    error_model:
      use: confusion
      path: 1-surname/confusions.csv
      prior: {use: shapes}
      dropped: 1.01
      added: 1.0
    postprocessors:
    - {use: wfst, error_weight: 0.975, constraint_weight: 1.04, leave_weight: 0.966, hypothesis_weight: 0.982}
    aliases: [last name, family name, surnames, lname, maiden name, '* last name', '* surname', apellido, apellidos, primer
        apellido, segundo apellido, nom de famille, nachname]
    constraint:
      use: lexicon
      path: ['ocrctl:us/surnames.csv.gz', 1-surname/values.csv]
      escape: 0.0608
      endings: [Jr, Jr., Sr, Sr., II, III, IV]
      shares: [0.0639, 0.936]
      order: 5
    image_calibration: 1-surname/image_calibration.json
  name:
    type: name
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    error_model: {use: shapes}
    aliases: [full name, person name, customer name, applicant name, patient name, employee name, nom, nom complet, nombre,
      nombre completo]
    constraint:
      use: lexicon
      path: ['ocrctl:us/surnames.csv.gz', 'ocrctl:us/given_names.csv.gz', 'ocrctl:us/name_parts.csv']
      shares: [0.44, 0.41, 0.15]
      escape: 0.25
      compound: 0.5
      separators: ' -''’.,()'
    postprocessors:
    - {use: wfst, leave_weight: 2}
    calibration: ocrctl:calibrations/name.json
  date:
    type: date
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: [dob, birthdate, birthday, dated, '* date', date of *, date signed, date issued, date received, fecha, fecha
        de *, fecha nacimiento, date de *, date du *, date naissance, datum, geburtsdatum]
    constraint:
      use: date
      languages: [en, es, fr, de, it, pt, nl]
    error_model:
      use: shapes
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 10, width: 19}
    calibration: ocrctl:calibrations/date.json
  amount:
    type: amount
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: ['* amount', amount due, amount paid, amt, total, subtotal, grand total, total due, price, unit price, total
        price, cost, total cost, balance, balance due, fee, salary, importe, importe total, monto, precio, saldo, montant,
      montant total, prix, solde, betrag]
    constraint: {use: amount}
    error_model:
      use: shapes
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 10, width: 19}
    calibration: ocrctl:calibrations/amount.json
  zip:
    type: zip
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: [zip code, zip5, zip4, '* zip', '* zip code']
    constraint:
      use: grammar
      rules:
        zip: {'\d{5}': 9, '\d{5}[- ]?\d{4}': 1}
      ignore_punctuation: true
      description: a ZIP code
    error_model:
      use: shapes
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 10, width: 19}
    calibration: ocrctl:calibrations/zip.json
  city:
    type: city
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    error_model: {use: shapes}
    postprocessors:
    - {use: wfst}
    aliases: [town, city name, city town, '* city']
    constraint: {use: lexicon, path: 'ocrctl:us/places.csv.gz', column: city, separators: ' -''’.'}
    calibration: ocrctl:calibrations/city.json
  state:
    type: state
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    error_model: {use: shapes}
    postprocessors:
    - {use: wfst}
    aliases: [state code, state name, us state, billing state, shipping state, mailing state, home state]
    constraint: {use: lexicon, path: 'ocrctl:us/states.csv', open: false}
    calibration: ocrctl:calibrations/state.json
  phone:
    type: phone
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: [phone number, phone no, telephone, telephone number, tel, tel no, mobile, mobile number, cell number, fax,
      fax number, '* phone', '* phone number', telefono, numero de telefono, movil, celular, numero de telephone, telefon]
    constraint:
      use: grammar
      rules:
        phone: '{number}{extension}'
        number: {'{us_code}{us}': 65, '{country_code}{national}': 35}
        us_code: {? '' : 8, '\+?1[-. ]?': 2}
        country_code: {? '' : 10, '\+[1-9]\d{0,2}[-. ]?': 9.5, '\(\+(1|[2-9]\d\d?)\) ?': 0.5}
        extension: {? '' : 97, ',? ?(x|ext\.? ?)\d{1,5}': 3}
        us: (\(\d{3}\)[- ]?|\d{3}[-./ ]?)\d{3}[-. ]?\d{4}
        national: {'\d( ?\d){6,13}': 5, '\d([-. ]?\d){6,13}': 3, '(\(\d{1,5}\)[-. ]?|0\d{1,4}( ?/ ?| - ))\d([-. ]?\d){4,11}': 2}
      ignore_case: true
      ignore_punctuation: true
      description: a phone number
    error_model:
      use: shapes
      noise: 0.6
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 10, width: 19}
    calibration: ocrctl:calibrations/phone.json
  email:
    type: email
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    postprocessors:
    - {use: wfst}
    aliases: [email address, '* email', '* email address', correo electronico, courriel, adresse email, adresse mail]
    constraint: {use: pattern, regex: '_*[a-z0-9]+([._%+''-]+[a-z0-9]+)*[_-]*@([a-z0-9]+(-+[a-z0-9]+)*\.)+[a-z]{2,}',
      ignore_case: true, description: an email address}
    error_model: {use: shapes, noise: 0.1}
    calibration: ocrctl:calibrations/email.json
  iban:
    type: iban
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: ['* iban', iban number, iban code]
    constraint: {use: checksum, module: iban}
    error_model:
      use: shapes
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 12, width: 35}
    calibration: ocrctl:calibrations/iban.json
  card_number:
    type: card_number
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: [card no, credit card, credit card number, debit card number, cc number, numero de tarjeta, tarjeta de credito,
      numero de carte bancaire, carte bancaire]
    constraint: {use: checksum, module: card}
    error_model:
      use: shapes
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 12}
    calibration: ocrctl:calibrations/card_number.json
  dni:
    type: dni
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: [nie, dni nie, numero de dni]
    constraint:
      use: checksum
      module: [es.dni, es.nie]
      description: a valid DNI or NIE
    error_model:
      use: shapes
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 12}
    calibration: ocrctl:calibrations/dni.json
  mrz:
    type: mrz
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: [mrz1, mrz2, mrz3, mrz line, mrz line 1, mrz line 2, mrz line 3, '* mrz', machine readable zone]
    constraint: {use: checksum, module: mrz}
    error_model:
      use: shapes
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 12, width: 60}
    calibration: ocrctl:calibrations/mrz.json
  digits:
    type: digits
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    aliases: [digitos, chiffres]
    constraint: {use: pattern, regex: \d+, separators: ' -', description: digits alone}
    error_model:
      use: shapes
      same: [0O]
    postprocessors:
    - {use: wfst, beam: 10, width: 19}
    calibration: ocrctl:calibrations/digits.json
  text:
    type: text
    recognizer: {use: cnn}
    hypotheses:
    - {use: ctc}
    - {use: segments}
    - {use: alternatives}
    - {use: best}
    constraint: {use: any}
    aliases: [free text]
    error_model: {use: shapes, noise: 0.01}
    postprocessors: []
groups:
- name: address
  fields: [zip, city, state]
  constraint:
    use: table
    path: ocrctl:us/places.csv.gz
    weight: weight
    aliases:
      state: ocrctl:us/states.csv
      city: {New York City: New York, NYC: New York}
    abbreviations:
      city:
        Saint: [St]
        Sainte: [Ste]
        Fort: [Ft]
        Mount: [Mt]
    keep_spelling: [city]
    prefixes: {zip: 5}

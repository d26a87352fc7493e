field_types:
  date:
    summary: A calendar day, in figures or with the month's name.
    aliases: [dob, birthdate, birthday, dated, "* date", "date of *", date signed, date issued, date received,
              fecha, "fecha de *", fecha nacimiento, "date de *", "date du *", date naissance, datum, geburtsdatum]
    constraint: {use: date, languages: [en, es, fr, de, it, pt, nl]}
    error_model: {use: shapes, noise: 2}

  amount:
    summary: A sum of money, with or without a sign, a currency and grouping.
    aliases: ["* amount", amount due, amount paid, amt, total, subtotal, grand total, total due, price, unit price,
              total price, cost, total cost, balance, balance due, fee, salary,
              importe, importe total, monto, precio, saldo, montant, montant total, prix, solde, betrag]
    constraint: {use: amount}

  zip:
    summary: A US ZIP code, or ZIP+4.
    aliases: [zip code, zip5, zip4, "* zip", "* zip code"]
    constraint:
      use: grammar
      rules:
        zip: {'\d{5}': 9, '\d{5}[- ]?\d{4}': 1}
      ignore_punctuation: true
      description: a ZIP code

  phone:
    summary: A telephone number, US or international.
    aliases: [phone number, phone no, telephone, telephone number, tel, tel no, mobile, mobile number, cell number,
              fax, fax number, "* phone", "* phone number", telefono, numero de telefono, movil, celular,
              numero de telephone, telefon]
    constraint:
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

  email:
    summary: An email address.
    aliases: [email address, "* email", "* email address", correo electronico, courriel, adresse email, adresse mail]
    constraint:
      use: pattern
      regex: "_*[a-z0-9]+([._%+'-]+[a-z0-9]+)*[_-]*@([a-z0-9]+(-+[a-z0-9]+)*\\.)+[a-z]{2,}"
      ignore_case: true
      description: an email address
    # The pattern finds "exampie" as likely as "example". Less noise stands in for the spelling that it cannot judge.
    error_model: {use: shapes, noise: 0.1}

  iban:
    summary: An international bank account number, with its country's layout and check digits.
    aliases: ["* iban", iban number, iban code]
    constraint: {use: checksum, module: iban}
    postprocessors: [{use: wfst, beam: 12, width: 35}]

  card_number:
    summary: A payment card number, with its check digit.
    aliases: [card no, credit card, credit card number, debit card number, cc number, numero de tarjeta,
              tarjeta de credito, numero de carte bancaire, carte bancaire]
    constraint: {use: checksum, module: card}
    postprocessors: [{use: wfst, beam: 12}]

  dni:
    summary: A Spanish identity number (DNI or NIE), with its check letter.
    aliases: [nie, dni nie, numero de dni]
    constraint: {use: checksum, module: [es.dni, es.nie], description: a valid DNI or NIE}
    postprocessors: [{use: wfst, beam: 12}]

  mrz:
    summary: The machine-readable zone of a passport or an identity card, or one line of it.
    aliases: [mrz1, mrz2, mrz3, mrz line, mrz line 1, mrz line 2, mrz line 3, "* mrz", machine readable zone]
    constraint: {use: checksum, module: mrz}
    postprocessors: [{use: wfst, beam: 12, width: 60}]

  digits:
    summary: Digits alone, of any length.
    aliases: [digitos, chiffres]
    constraint:
      use: pattern
      regex: '\d+'
      separators: " -"
      description: digits alone

"""Which code page a file that is not UTF-8 was saved in.

Nearly any bytes decode in any code page, so the evidence is spelling: `MUÑOZ` is a Western word, while `DVOØÁK` and
`KAMIÑSKI` are Central European words read in the wrong page. Statistical detectors need running text and misjudge a
table with three accents in it, so they only suggest pages here and never choose one.
"""

import re
from collections.abc import Collection

WESTERN = "cp1252"

# Letters that are other letters in a neighbouring code page, and the places where Western languages use them.
# A digit may stand for any letter, since the words come from OCR.
_CONSONANT = r"[bcçdfghjlmnpqrstvxz\d]"
_AMBIGUOUS = re.compile("[èñãõêøæìòùûïœðýþ]")
_WESTERN_CONTEXTS = re.compile(
    rf"""
      (?<![aeo])è(?={_CONSONANT}) | (?<![aeiou])è$
    | ñ(?=[aeiouyáéíóúlq\d])
    | ã(?=[oe\d]) | (?<=[mçh])ã(?=s?$) | õ(?=[e\d])
    | (?<!i)ê(?=s?$|ts?$|n[cid]|[mnv]|(?:[tlp]|ch|qu|tr)[eé])
    | (?<![aeiouyáéíìù])ø(?![aiouáéí]|e[^r]) | (?<![aeiouy])æ(?=[^aiouw])
    | (?<=[cdhlrs])ì$ | (?<![aeiouyáéíìù])ò | ù$
    | (?<=o)û | û(?=t|l[eé]|re?$|ch|$) | (?<=[aeou])ï(?![aiou]) | œ(?=[ui])
    """,
    re.VERBOSE,
)
_LETTER = "[a-zß-öø-ÿšžœ]"
# Line by line: words of another script, which have runs of bytes past ASCII; lone letters that are no Western word;
# signs inside a word; signs at its edge that are letters elsewhere, as in £ukasz and Micha³ but not £lO or km³.
_MISPLACED = re.compile(
    rf"""
      [^\x00-\x7f]{{3}}(?<!ää[^\x00-\x7f]) | ^(?!çà)[^\x00-\x7f]*[à-öø-ÿ][^\x00-\x7f]+$ | ^[^\x00-\x7f]+[à-öø-ÿ](?<!çà)$
    | ^[âãäæçêëìîïðñòõøùûüýþÿß]$ | [ƒ¤\ufffd]
    | {_LETTER}[^\x00-\x7fß-öø-ÿšžœ’‘´·…—–\xad°º]{_LETTER}
    | {_LETTER}[£¥¯¿¼¾‚‡ˆ‰] | [¥¯¼¾¹³ªº]{_LETTER}{{2}} | £(?![bilosz\d]+$){_LETTER}{{2}}
    | {_LETTER}{{2}}(?<![cdkm]m)(?<!ft)(?<!in)[³¹] | [aeiou][ºª]
    """,
    re.VERBOSE,
)
_BROKEN_CASE = re.compile("[a-z][À-ÖØ-ÞŠŽŒŸ](?![a-z]{3})|[a-z][ŠŽŒŸ]|[a-z][–—][a-z]{1,2}$")
_PUNCTUATION = "“”„‘’«»…–—•"
_TOLERANCE = 0.2  # the share of odd words that OCR noise and rare names explain

_ALPHABETS = (
    ("cp1250", "ąćęłńóśźż"),  # Polish
    ("cp1250", "áäčďéěíĺľňóôöŕřšťúůüýž"),  # Czech and Slovak
    ("cp1250", "áéíóöőúüű"),  # Hungarian
    ("cp1250", "čćđšž"),  # Croatian and Slovene
    ("cp1250", "ăâîşţ"),  # Romanian
    ("iso8859-2", "ąćęłńóśźż"),
    ("iso8859-2", "áäčďéěíĺľňóôöŕřšťúůüýž"),
    ("cp1252", "áæðéíóöúýþ"),  # Icelandic
    ("cp1252", "äõöšüž"),  # Estonian
    ("cp1254", "âçğıîöşûü"),  # Turkish
    ("cp1257", "ąčęėįšųūž"),  # Lithuanian
    ("cp1257", "āčēģīķļņšūž"),  # Latvian
)
_ENOUGH_LETTERS = 4  # different ones, before an alphabet counts as recognised
_COMMON_CYRILLIC = frozenset("оеаиінтсрвл")  # two thirds of Cyrillic text; a third of another script read as cp1251


def choose(words: Collection[bytes]) -> str | None:
    """Return the only code page in which these non-ASCII words are plausibly spelt, or None."""
    if _are_western(words):
        return WESTERN
    if _are_cyrillic(words):
        return "cp1251"
    sample = b" ".join(words)
    readings = {
        sample.decode(page): page for page, alphabet in _ALPHABETS[::-1] if _fit_alphabet(words, page, alphabet)
    }
    return readings.popitem()[1] if len(readings) == 1 else None


def is_odd(word: bytes) -> bool:
    """Whether a word, read as Western, is spelt as no Western language would spell it."""
    text = word.decode(WESTERN, "replace").strip(_PUNCTUATION)
    lower = text.lower()
    if _MISPLACED.search(lower) or _BROKEN_CASE.search(text):
        return True
    return len(_AMBIGUOUS.findall(lower)) > len(_WESTERN_CONTEXTS.findall(lower))


def readings(word: bytes, words: Collection[bytes]) -> dict[str, str]:
    """The different ways to read a word, by code page, for the user to choose from."""
    from charset_normalizer import from_bytes

    usual = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257"]
    others = ["cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950", "cp850", "mac_roman"]
    likely = [match.encoding for match in from_bytes(b" ".join(words), cp_isolation=usual + others)]
    pages: dict[str, str] = {}
    for page in (WESTERN, *usual[:2], *likely, *usual[2:], *others):
        text = word.decode(page, "replace")
        if "\ufffd" not in text and text.isprintable() and (page == WESTERN or text.isalpha()):
            pages.setdefault(text, page)
    return {page: text for text, page in list(pages.items())[:7]}


def _are_western(words: Collection[bytes]) -> bool:
    odd = telling = 0
    for word in words:
        if is_odd(word):
            odd += 1
        elif word.decode(WESTERN, "replace") != word.decode("cp1250", "replace"):
            telling += 1
    return odd <= _TOLERANCE * (odd + telling)


def _are_cyrillic(words: Collection[bytes]) -> bool:
    letters = [letter for letter in b"".join(words).decode("cp1251", "replace").lower() if letter.isalpha()]
    return len(letters) >= 60 and sum(letter in _COMMON_CYRILLIC for letter in letters) >= 0.58 * len(letters)


def _fit_alphabet(words: Collection[bytes], page: str, alphabet: str) -> bool:
    """Return whether the words decode to Latin script with one alphabet's accented letters, and enough to be sure."""
    text = b"".join(words).decode(page, "replace").replace("İ", "ı").lower()
    accented = [letter for letter in text if not letter.isascii() and letter not in _PUNCTUATION + "€°§"]
    used = set(accented)
    return used <= set(alphabet) and len(used) >= _ENOUGH_LETTERS and 2 * len(accented) < len(text)

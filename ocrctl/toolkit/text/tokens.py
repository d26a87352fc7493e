"""Tokenize running text, and replace a token while keeping its case, Unicode form and line breaks."""

import re
import unicodedata
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from ocrctl import Change

HYPHENS = "-‐‑¬⸗\u00ad"
APOSTROPHES = "'’"
SYMBOLS = "&#$%*+<=>@\\^{|}~¢£¤¥¦§©®°±¶•■□►€™"
"""Signs that are part of a word when they stand between its letters: they are likely misread letters."""

_MARKS = "".join(char for char in map(chr, range(0x300, 0x2100)) if unicodedata.category(char)[0] == "M")
_RUN = rf"[^\W_]+(?:[{_MARKS}]+[^\W_]*)*"
_BREAK = re.compile(rf"[{HYPHENS}][ \t]*(?:\r\n|[\n\r])[ \t]*|\u00ad")
_ELIDED = rf"(?i:[^\W_]{{1,2}}|[^\W_]{{2,5}}qu)(?=[{APOSTROPHES}](?i:[aeiouyhàâäéèêëíîïóôöúùûœæ]))"
_JOINT = rf"[{APOSTROPHES}]|[{re.escape(SYMBOLS)}]{{1,2}}|(?<!\d)(?:{_BREAK.pattern})(?!\d)"
_WORD = re.compile(rf"[A-Za-z]++(?=[ ,.])|{_ELIDED}|{_RUN}(?:(?:{_JOINT}){_RUN})*")  # the first only saves time
_LINE_END = re.compile(rf"([{HYPHENS}]?[ \t]*[\n\r\v\f\x85\u2028\u2029]\s*|\u00ad)")

_MAY_BE_CODE = re.compile(r"(?<!\S)\S*?(?:[\d_@/\\]|\.[a-z])\S*")
_ADDRESS = re.compile(
    r"://|www\.|\w@[\w-]+\.\w|[^\W_]_+[^\W_]|^\W?(?:[A-Za-z]:\\|[~.]*/\w+/)|\w/\w+/\w+\.\w"
    r"|\w\w\.(?:com|org|net|edu|gov|info|io|co\.uk|fr|pdf|txt|csv|xml|html?|json|png|jpe?g|docx?|py)\b"
)
_PART_NUMBER = re.compile(r"(?:\w*[^\W\d]\d{2,}\w*|\d{2,}[^\W\d]\w*)(?:[-/]\w+)+|\b[A-Z]{1,5}[-/]\d{2,}[-/\w]*")
_CODE = re.compile(
    r".*\d{3}.*|[\W\d]+|[A-Z]{1,3}\d+[A-Z]?|[A-Z]{1,2}&[A-Z]{1,2}|\d+[A-Z]\d*"
    r"|(?:\d\d|[2-9])[^\W\d]{1,3}|1(?:st|er|re|[dsgmlhe]|[kcm][gml]|[KCM][GML]|[ap]m|lb|oz|ft)"
    r"|.*[\u0e00-\u0eff\u2e80-\u9fff].*"  # scripts that put no space between words
)
LONGEST = 40  # characters of a word


class Token(NamedTuple):
    """A word, at `text[start:end]` of the text that it was found in.

    `l'été` is two tokens and `don't` is one. `well-known` is two, unless its hyphen ends a line.
    """

    start: int
    end: int
    text: str
    """The word in NFC, with a plain apostrophe, and rejoined if it is hyphenated across a line break."""
    fixed: bool
    """Whether it is a number, a code or part of an address, which no word list can judge."""


def find_tokens(text: str) -> list[Token]:
    """Return the words of a text in order, marking numbers, codes and addresses as `fixed`."""
    guarded = bytearray(len(text))
    for chunk in _MAY_BE_CODE.finditer(text):
        if len(chunk[0]) > 5 * LONGEST or _ADDRESS.search(chunk[0]):
            guarded[chunk.start() : chunk.end()] = b"\1" * len(chunk[0])
        else:
            for code in _PART_NUMBER.finditer(text, *chunk.span()):
                guarded[code.start() : code.end()] = b"\1" * len(code[0])
    tokens = []
    for match in _WORD.finditer(text):
        word, (start, end) = match[0], match.span()
        fixed = bool(guarded[start]) or len(word) > 2 * LONGEST
        if not (word.isascii() and word.isalpha()):
            word = plain(word)
            fixed = fixed or bool(_CODE.fullmatch(word))
        tokens.append(Token(start, end, word, fixed or len(word) > LONGEST))
    return tokens


def plain(written: str) -> str:
    """Normalise text as `Token.text` is: NFC, plain apostrophes, and no hyphenated line breaks."""
    return unicodedata.normalize("NFC", _BREAK.sub("", written)).replace("’", "'")


def in_capitals(read: str) -> bool:
    """Return whether a word is set in capitals, allowing for some that were misread as lower case."""
    capitals = sum(map(str.isupper, read))
    return capitals > 1 and capitals > 1.5 * sum(map(str.islower, read))


def recase(word: str, read: str) -> str:
    """Return a lower-case word in the case of the reading that it replaces."""
    if in_capitals(read):
        return word.upper()
    if not read[:1].isupper():
        return word
    for prefix in ("Mc", "Mac", "M'", "O'", "D'"):
        if read.startswith(prefix) and read[len(prefix) :][:1].isupper() and word.startswith(prefix.lower()):
            return prefix + word[len(prefix) :].capitalize()
    return word.capitalize()


def replace_token(text: str, token: Token, word: str, confidence: float) -> list[Change]:
    """Return the changes that replace a token with a word, in the token's case, as `replace_span` makes them.

    Args:
        text: The text that the token was found in.
        token: The token to replace.
        word: The replacement, in lower case.
        confidence: The probability that the replacement is right.
    """
    return replace_span(text, token.start, token.end, recase(word, token.text), confidence)


def replace_span(text: str, start: int, end: int, word: str, confidence: float) -> list[Change]:
    """Return the changes that replace `text[start:end]` with a word, keeping its Unicode form and line breaks.

    A line break inside the word that has no hyphen gets one.

    Args:
        text: The whole text.
        start: The offset of the first character to replace.
        end: The offset after the last.
        word: The replacement, whose case is kept.
        confidence: The probability that the replacement is right.

    Returns:
        A change for each line whose part of the word differs. There are none if the word is there already, or if it
            would
        leave one of the lines with no part.
    """
    written = text[start:end]
    if not unicodedata.is_normalized("NFC", written) or (written.isascii() and _decomposed(text, start)):
        word = unicodedata.normalize("NFD", word)
    if "’" in written:
        word = word.replace("'", "’")
    parts = _LINE_END.split(written)
    pieces, breaks = parts[::2], [*parts[1::2], ""]
    changes = []
    for before, after, gap in zip(pieces, _cut_like(word, pieces), breaks, strict=True):
        if not after and len(pieces) > 1:  # nothing would be left on one of the lines
            return []
        if gap and gap[0] not in HYPHENS and not after.endswith(" "):
            after += "-"
        if before and after.strip(" ") != before:
            changes.append(Change(start, start + len(before), after.strip(" "), confidence))
        start += len(before) + len(gap)
    return changes


def _decomposed(text: str, place: int) -> bool:
    return not unicodedata.is_normalized("NFC", text[max(place - 500, 0) : place + 500])


def _cut_like(word: str, pieces: list[str]) -> list[str]:
    """Split a word into as many parts as `pieces`, where its edit-distance alignment meets their boundaries."""
    blocks = Levenshtein.opcodes("".join(pieces), word)
    cuts, border = [0], 0
    for piece in pieces[:-1]:
        border += len(piece)
        block = next((block for block in blocks if block.src_end >= border), None)
        cut = min(block.dest_start + border - block.src_start, block.dest_end) if block else len(word)
        while cut < len(word) and (unicodedata.combining(word[cut]) or word[cut] == " "):
            cut += 1
        cuts.append(max(cut, cuts[-1]))
    return [word[first:last] for first, last in zip(cuts, [*cuts[1:], len(word)], strict=True)]

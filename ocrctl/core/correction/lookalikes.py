"""Undo an engine's choice of a letter from the wrong alphabet: a Cyrillic or Greek homoglyph, or `B` for `ß`."""

import math
import re
import unicodedata
from dataclasses import replace

from ocrctl.core.base.folding import LIGATURES, fold
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.wfst.constraint import Constraint

# Each Latin letter, with the Cyrillic and Greek letters that are printed the same. Escapes keep them apart here.
_TWINS = {
    "A": "\u0410\u0391", "B": "\u0412\u0392", "C": "\u0421\u03f9", "E": "\u0415\u0395", "H": "\u041d\u0397",
    "I": "\u0406\u04c0\u0399", "J": "\u0408", "K": "\u041a\u039a", "M": "\u041c\u039c", "N": "\u039d",
    "O": "\u041e\u039f", "P": "\u0420\u03a1", "S": "\u0405", "T": "\u0422\u03a4", "X": "\u0425\u03a7",
    "Y": "\u0423\u04ae\u03a5", "Z": "\u0396", "Ë": "\u0401", "Ï": "\u0407\u03aa", "3": "\u0417",
    "a": "\u0430", "c": "\u0441\u03f2", "e": "\u0435", "h": "\u04bb", "i": "\u0456", "j": "\u0458",
    "o": "\u043e\u03bf", "p": "\u0440", "s": "\u0455", "v": "\u03bd", "x": "\u0445", "y": "\u0443",
    "ë": "\u0451", "ï": "\u0457", "ó": "\u03cc",
}  # fmt: skip
_LATIN = {twin: latin for latin, twins in _TWINS.items() for twin in twins}
_TO_LATIN = str.maketrans(_LATIN)
_GREEK_OR_CYRILLIC = re.compile("[\u0370-\u052f\u1f00-\u1fff]")
_WORD = re.compile(r"[^\W_]+")

# A capital B after a small vowel, unless it starts the second part of a name such as DeBoer or LaBelle.
_SHARP_S = re.compile(r"(?<=[aeiouäöü])(?:B\b|(?<!\b[DL].)B(?=[a-zäöü]))")
SHARP_S_ODDS = 20  # how much likelier such a B is to stand for ß than for b


def with_restored_letters(reading: Reading, constraint: Constraint) -> Reading:
    """Return a reading with the letters that its look-alikes stand for. Its text keeps its length."""
    text = reading.text
    if not text.isascii():
        text = _fold_homoglyphs(text, constraint)
    if "B" in text and constraint.folded and _SHARP_S.search(text):
        text = _WORD.sub(lambda word: _with_sharp_s(word[0], constraint), text)
    if text == reading.text:
        return reading
    alternatives = reading.alternatives and [
        [(chars.translate(_TO_LATIN), probability) for chars, probability in slot] for slot in reading.alternatives
    ]
    return replace(reading, text=text, alternatives=alternatives)


def _fold_homoglyphs(text: str, constraint: Constraint) -> str:
    """Replace Cyrillic and Greek letters by their Latin twins, unless the text may really be in such a script.

    It may if it has a letter with no twin, or if the constraint's alphabet has its letters. Otherwise a word that mixes
    the scripts is folded, and any other only if the constraint refuses the text.
    """
    foreign = _GREEK_OR_CYRILLIC.findall(text)
    alphabet = constraint.acceptor.alphabet
    if not foreign or any(char not in _LATIN or char in alphabet or fold(char) in alphabet for char in foreign):
        return text
    text = _WORD.sub(lambda word: word[0].translate(_TO_LATIN) if _has_latin(word[0]) else word[0], text)
    left = _GREEK_OR_CYRILLIC.findall(text)
    may_be_unit = any(char.islower() and _LATIN[char] != "o" for char in left)  # as the rouble's is
    if left and not may_be_unit and _cost(text, constraint) == math.inf:
        return text.translate(_TO_LATIN)
    return text


def _has_latin(word: str) -> bool:
    return any(unicodedata.name(char, "").startswith("LATIN") for char in word)


def _with_sharp_s(word: str, constraint: Constraint) -> str:
    """Return the word with ß for B, if the constraint makes that the likelier."""
    sharp = _SHARP_S.sub("ß", word)
    cost = min(_cost(sharp, constraint), _cost(sharp.replace("ß", LIGATURES["ß"]), constraint))
    return sharp if cost < _cost(word, constraint) + math.log(SHARP_S_ODDS) else word


def _cost(text: str, constraint: Constraint) -> float:
    return constraint.acceptor.cost(fold(text) if constraint.folded else text)

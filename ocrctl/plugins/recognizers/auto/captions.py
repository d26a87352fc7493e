"""Tell a form's printed caption, before the answer or on a line of its own, from the answer."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import fuzz, process

from ocrctl import fold

_LISTED = """
    address amount birth city code date family first full given last middle name no number of phone please print
    signature state street surname total town zip
    adresse classe de du famille le montant naissance ne nom postal prenom prenoms rue telephone ville
    apellido apellidos ciudad codigo direccion domicilio fecha firma importe nacimiento nombre telefono y
    anschrift betrag datum geburtsdatum nachname ort plz strasse unterschrift vorname
"""
WORDS = tuple(_LISTED.split())
ALIKE = 80  # of 100: a long word may have a letter misread


def is_caption(text: str) -> bool:
    """Return whether a line ends in a colon, or has only the words with which forms ask for a value."""
    words = re.findall(r"\w+", fold(text))
    return text.rstrip().endswith(":") or (any(len(word) > 2 for word in words) and all(map(_is_listed, words)))


def without_caption(frames: NDArray[np.float64], classes: Sequence[str], answer: str) -> NDArray[np.float64]:
    """Blank RapidOCR's frames up to its last colon, if the handwriting network's `answer` has passed over that."""
    colons = np.flatnonzero(frames.argmax(axis=1) == classes.index(":"))
    best = frames[: colons[-1] if len(colons) else 0].argmax(axis=1)
    before = "".join(classes[column] for column in best[np.diff(best, prepend=-1) != 0]).strip()
    if ":" in answer or sum(map(str.isalpha, before)) < 2 or fuzz.partial_ratio(fold(before), fold(answer)) >= ALIKE:
        return frames
    blanked = frames.copy()
    blanked[: colons[-1] + 1] = np.eye(1, len(classes))
    return blanked


def _is_listed(word: str) -> bool:
    return word in WORDS or (
        len(word) > 5 and bool(process.extractOne(word, WORDS, scorer=fuzz.ratio, score_cutoff=ALIKE))
    )

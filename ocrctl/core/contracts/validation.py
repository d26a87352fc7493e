"""Check that a `Reading` keeps its contract. The messages never quote its text."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from ocrctl.core.base.errors import BreachError
from ocrctl.core.contracts.reading import Reading

SLACK = 1e-3  # by which rounding may take a probability over 1


def check_reading(reading: Reading) -> None:
    """Raise `BreachError`, naming the attribute, if any is malformed."""
    _require(isinstance(reading.text, str), f"'text' must be a str, not {type(reading.text).__name__}")
    _require(isinstance(reading.doubt, str | None), "'doubt' must be a str or None")
    _require(
        reading.alternatives is None or (_is_list(reading.alternatives) and all(map(_is_slot, reading.alternatives))),
        "'alternatives' must be a list of positions, each a list of (text, probability from 0 to 1) pairs",
    )
    if reading.ctc is not None:
        _require(_is_matrix(reading.ctc), "'ctc' must be an array of shape (frames, classes)")
        classes: Any = reading.classes
        are_text = (isinstance(classes, str) or _is_list(classes)) and all(isinstance(each, str) for each in classes)
        _require(are_text and len(classes) == reading.ctc.shape[1], "'classes' needs a str for each column of 'ctc'")
        in_range = reading.ctc.min(initial=0) >= 0 and reading.ctc.max(initial=0) <= 1 + SLACK
        _require(in_range, "'ctc' must hold probabilities from 0 to 1, not logits or NaN")
    if reading.ink is not None:
        _require(_is_matrix(reading.ink), "'ink' must be an array of shape (height, width)")
    if reading.classifier is not None:
        is_classifier = callable(reading.classifier) and hasattr(reading.classifier, "classes")
        _require(is_classifier, "'classifier' must be a GlyphClassifier")
    check_confidences(reading)


def check_confidences(reading: Reading) -> None:
    """Raise `BreachError` unless each confidence is from 0 to 1, and each list has the right length."""
    if reading.confidence is not None:
        _check_confidence(reading.confidence, "'confidence'")
    for unit, scores in (("word", reading.word_confidences), ("character", reading.character_confidences)):
        if scores is not None:
            name, count = f"'{unit}_confidences'", len(reading.text.split() if unit == "word" else reading.text)
            _require(_is_list(scores), f"{name} must be a list of numbers from 0 to 1")
            _require(len(scores) == count, f"{name} needs a number for each {unit}: {count}, not {len(scores)}")
            for score in scores:
                _check_confidence(score, f"each of {name}")


def _check_confidence(score: Any, name: str) -> None:
    is_number = isinstance(score, Real) and not isinstance(score, bool)
    _require(is_number, f"{name} must be a number from 0 to 1, not {type(score).__name__}")
    if not 0 <= score <= 1 + 1e-6:
        advice = f", not {float(score):g}; divide a percentage by 100" if 1 < score <= 100 else ""
        raise BreachError(f"{name} must be a number from 0 to 1{advice}")


def _require(holds: object, problem: str) -> None:
    if not holds:
        raise BreachError(problem)


def _is_list(thing: object) -> bool:
    if isinstance(thing, np.ndarray):
        return thing.ndim > 0
    return isinstance(thing, Sequence) and not isinstance(thing, str | bytes)


def _is_matrix(thing: object) -> bool:
    return isinstance(thing, np.ndarray) and thing.ndim == 2 and thing.dtype.kind in "fiub"


def _is_slot(slot: Any) -> bool:
    try:
        return _is_list(slot) and all(isinstance(text, str) and 0 <= chance <= 1 + SLACK for text, chance in slot)
    except (TypeError, ValueError):
        return False

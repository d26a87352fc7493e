"""Engines' scores as probabilities, and their choices lined up with a word's characters."""

import math
from collections.abc import Iterable, Sequence

from ocrctl.toolkit.markup._alignment import stretches

Choices = Sequence[tuple[str, float | None]]
"""Readings of one thing with their scores from 0 to 1, if they have any. The engine's pick is first."""
Slot = list[tuple[str, float]]

FLOOR = 0.002  # what a choice is worth that the engine lists with a score of 0
UNSCORED = 0.25  # what one without a score is worth, beside the engine's pick


def number(written: object) -> float | None:
    """None for anything but a finite number. A decimal comma will do."""
    try:
        value = float(str(written).replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def parse_score(written: object, scale: float | None = None) -> float | None:
    """A score from 0 to 1, or None if it is off the scale. With no scale given, one above 1 is a percentage."""
    value = number(written)
    if value is None:
        return None
    value /= scale or (100 if value > 1 else 1)
    return value if 0 <= value <= 1 else None


def mean(scores: Iterable[float | None]) -> float | None:
    known = [score for score in scores if score is not None]
    return sum(known) / len(known) if known else None


def rescale(pick: str, choices: Choices) -> Slot:
    """Probabilities that sum to 1: `pick` first, then its rivals from the likeliest down, each once."""
    best = max((score for _, score in choices if score is not None), default=1.0)
    weights: dict[str, float] = {}
    for text, score in choices:
        weight = score if score is not None else best if text == pick else best * UNSCORED
        weights[text] = max(weight, weights.get(text, FLOOR))
    own = weights.pop(pick, max(best, FLOOR))
    total = own + sum(weights.values())
    ranked = sorted(weights.items(), key=lambda rival: -rival[1])
    return [(text, weight / total) for text, weight in [(pick, own), *ranked]]


def assign(characters: Sequence[str], slots: Sequence[Choices]) -> list[int | None]:
    """For each character the index of its slot, if any. Tesseract's include one for the space before the word."""
    usable = [k for k, slot in enumerate(slots) if slot and (k or slot[0][0].strip())]
    assigned: list[int | None] = [None] * len(characters)
    for same, here, there in stretches(characters, [slots[k][0][0] for k in usable]):
        free = usable[there.start : there.stop]
        if same or len(here) == len(there):
            assigned[here.start : here.stop] = free
            continue
        for place in here:
            near = enumerate(free[:3])
            skipped = next((n for n, k in near if any(text == characters[place] for text, _ in slots[k])), None)
            if skipped is not None:
                assigned[place] = free[skipped]
                del free[: skipped + 1]
    return assigned


def alternatives(text: str, slots: Sequence[Choices]) -> list[Slot] | None:
    """A slot for each character of a word, or None if none has a rival."""
    if all(len(slot) < 2 for slot in slots):
        return None
    return [
        [(character, 1.0)] if k is None else rescale(character, slots[k])
        for character, k in zip(text, assign(text, slots), strict=True)
    ]

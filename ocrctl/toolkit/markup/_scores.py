"""Convert engines' scores to probabilities, and align their character alternatives with a word."""

import math
from collections.abc import Iterable, Sequence

from ocrctl.toolkit.markup._alignment import aligned_runs

Choices = Sequence[tuple[str, float | None]]
"""An n-best list of (text, score from 0 to 1 or None). The engine's own choice is first."""
Slot = list[tuple[str, float]]

FLOOR = 0.002  # what a choice is worth that the engine lists with a score of 0
UNSCORED = 0.25  # what one without a score is worth, beside the engine's pick


def number(written: object) -> float | None:
    """Parse a finite number, with a decimal point or comma. Return None for anything else."""
    try:
        value = float(str(written).replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def parse_score(written: object, scale: float | None = None) -> float | None:
    """Convert an engine's score to the range 0 to 1.

    Args:
        written: A number or its text. A decimal comma is accepted.
        scale: The greatest score, such as 100. Without it, a value above 1 is taken as a percentage.

    Returns:
        The score, or None if it is not a number or is out of range.
    """
    value = number(written)
    if value is None:
        return None
    value /= scale or (100 if value > 1 else 1)
    return value if 0 <= value <= 1 else None


def mean(scores: Iterable[float | None]) -> float | None:
    known = [score for score in scores if score is not None]
    return sum(known) / len(known) if known else None


def rescale(pick: str, choices: Choices) -> Slot:
    """Normalise an n-best list to sum to 1: `pick` first, then the distinct alternatives, likeliest first."""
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
    """Return the index of each character's slot, or None. Tesseract adds a slot for the space before the word."""
    usable = [k for k, slot in enumerate(slots) if slot and (k or slot[0][0].strip())]
    assigned: list[int | None] = [None] * len(characters)
    for same, here, there in aligned_runs(characters, [slots[k][0][0] for k in usable]):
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
    """Return a confusion network with a slot for each character, or None if no character has an alternative."""
    if all(len(slot) < 2 for slot in slots):
        return None
    return [
        [(character, 1.0)] if k is None else rescale(character, slots[k])
        for character, k in zip(text, assign(text, slots), strict=True)
    ]

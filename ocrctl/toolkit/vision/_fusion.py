"""Combine several readings of one image, as ROVER does: align them into a confusion network and average each slot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ocrctl import Reading

Place: TypeAlias = dict[str, float]
"""One slot of a confusion network: alternative strings with probabilities that sum to 1."""

NOTHING: Place = {"": 1.0}
FLOOR = 1e-4  # of an alternative
DISPUTED = "the recognizers disagree on whether it is blank"


def fuse(readings: Sequence[Reading], weights: Sequence[float], veto: bool) -> Reading:
    """Combine readings by weight, aligning each with the heavier ones. With `veto`, any one's doubt is passed on."""
    ranked = sorted((each for each in zip(readings, weights, strict=True) if each[1]), key=lambda each: -each[1])
    places: list[Place] = []
    total = 0.0
    for reading, weight in ranked:
        total += weight
        places = [_mixed(ours, theirs, weight / total) for ours, theirs in _aligned(places, _places(reading))]
    slots = [
        sorted((each for each in place.items() if each[1] >= FLOOR), key=lambda each: -each[1]) for place in places
    ]
    text = "".join(slot[0][0] for slot in slots if slot).strip()
    doubt = next((each.doubt for each in readings if veto and each.doubt), None)
    if not text and not any(reading.text for reading, _ in ranked):
        return Reading("", doubt=doubt)
    if not text:  # to call it blank would lose what one of them saw
        return Reading(next(reading.text for reading, _ in ranked if reading.text), doubt=doubt or DISPUTED)
    return Reading(text, alternatives=slots, doubt=doubt)


def _places(reading: Reading) -> list[Place]:
    if reading.ctc is not None:
        return list(peaks(reading.ctc, reading.classes))
    if reading.alternatives is None:
        return [{char: 1.0} for char in reading.text]
    return [_normalised(slot) for slot in reading.alternatives if any(chance > 0 for _, chance in slot)]


def peaks(frames: NDArray[np.float64], classes: Sequence[str]) -> Iterator[Place]:
    """Yield a slot for each run of CTC frames with one best class, taken from the run's least blank frame."""
    inked = frames[:, [bool(name) for name in classes]].sum(axis=1)
    best = [classes[column] for column in frames.argmax(axis=1)]
    for name, numbers in groupby(range(len(frames)), best.__getitem__):
        run = list(numbers)
        alternatives = []
        for number in run:
            # Beside its own character, a frame only lengthens it.
            beside = {best[near] for near in (number - 1, number + 1) if 0 <= near < len(best)} - {name}
            likely = np.flatnonzero(frames[number] >= FLOOR).tolist()
            chances = zip([classes[column] for column in likely], frames[number, likely].tolist(), strict=True)
            alternatives.append(_normalised([("" if not name and char in beside else char, p) for char, p in chances]))
        place = alternatives[int(inked[run].argmax())] if name else min(alternatives, key=lambda each: each.get("", 0))
        if place.get("", 0) < 1 - 10 * FLOOR:
            yield place


def _normalised(alternatives: Sequence[tuple[str, float]]) -> Place:
    place: Place = defaultdict(float)
    total = sum(chance for _, chance in alternatives)
    for text, chance in alternatives:
        place[text] += chance / total
    return dict(place)


def _mixed(ours: Place, theirs: Place, share: float) -> Place:
    """Interpolate two slots. Alternatives that differ only in case are merged, with the first slot's spelling."""
    spellings = {text.casefold(): text for text in sorted(ours, key=ours.__getitem__)}
    respelt = {text: text if text in ours else spellings.get(text.casefold(), text) for text in theirs}
    kept = [(text, (1 - share) * chance) for text, chance in ours.items() if share < 1]
    return _normalised([*kept, *((respelt[text], share * chance) for text, chance in theirs.items())])


def _aligned(ours: Sequence[Place], theirs: Sequence[Place]) -> list[tuple[Place, Place]]:
    """Align two rows of slots by edit distance, with the total variation distance as the cost."""
    left, right = (
        [_normalised([(t.casefold(), p) for t, p in each.items()]) for each in row] for row in (ours, theirs)
    )
    best: dict[tuple[int, int], tuple[float, int, int]] = {(0, 0): (0.0, 0, 0)}  # the cost, and the last step
    for i in range(len(ours) + 1):
        for j in range(not i, len(theirs) + 1):
            best[i, j] = min(
                (best[i - a, j - b][0] + _distance(left[i - 1] if a else NOTHING, right[j - 1] if b else NOTHING), a, b)
                for a, b in ((1, 1), (1, 0), (0, 1))
                if a <= i and b <= j
            )
    pairs, i, j = [], len(ours), len(theirs)
    while i or j:
        _, a, b = best[i, j]
        pairs.append((ours[i - 1] if a else NOTHING, theirs[j - 1] if b else NOTHING))
        i, j = i - a, j - b
    return pairs[::-1]


def _distance(one: Place, other: Place) -> float:
    return 1 - sum(min(one[text], other[text]) for text in one.keys() & other.keys())

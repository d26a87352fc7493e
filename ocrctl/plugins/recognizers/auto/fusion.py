"""Fuse several readers' frames into one confusion network.

A label's score is the weighted sum of its CTC log likelihoods under the readers: a log-linear model, or product of
experts. The search starts from the readers' own best labels and climbs by edits. The result lists, place by place,
what else might stand there, so that the constraint can still choose among values that no reader put first.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from ocrctl.plugins.recognizers.auto.edits import edit_likelihoods, log_likelihood
from ocrctl.plugins.recognizers.auto.opinions import Label, Opinion

MOST_STEPS = 40
FAINT = 1e-5  # an alternative that is less likely than this is left out
KEPT = 24  # alternatives of a place that spans several characters

Place = dict[Label, float]


class Swap(NamedTuple):
    """A stretch of a label, and what another reader has there."""

    start: int
    stop: int
    other: Label

    def applied(self, label: Label) -> Label:
        return label[: self.start] + self.other + label[self.stop :]


class Fused(NamedTuple):
    """The best label, and how its neighbours score."""

    label: Label
    edits: NDArray[np.float64]
    """Laid out as by `edit_likelihoods`: the odds of each edit against the label."""
    swaps: Mapping[Swap, float]
    """The same for the readers' differences that take several edits."""

    @property
    def sureness(self) -> float:
        """About the probability of the label, if spaces do not count."""
        odds = self.edits.sum(axis=1) - self.edits[:, 1]
        odds[1::2][np.equal(self.label, 1)] = 1
        return float(1 / (np.prod(np.maximum(odds, 1)) + sum(self.swaps.values())))


def length_changes(label: Label, classes: int) -> NDArray[np.float64]:
    """Return how many letters, and how many spaces, each edit adds: `edit_likelihoods`' layout with an axis of 2."""
    counts = np.zeros((classes, 2))
    counts[2:, 0] = counts[1, 1] = 1
    changes = np.tile(counts, (2 * len(label) + 1, 1, 1))
    changes[1::2] -= counts[list(label)][:, None]
    return changes


def lengths(label: Label) -> NDArray[np.int64]:
    """Return the label's counts of letters and of spaces."""
    return np.array([len(label) - label.count(1), label.count(1)])


def fuse(opinions: Sequence[Opinion], weights: Sequence[float]) -> Fused:
    """The best label that hill climbing finds under the weighted readers.

    The last two weights are insertion bonuses, for a letter and for a space. Without them, readers that disagree on
    a character would settle on none.
    """
    voters, bonuses = list(zip(opinions, weights[:-2], strict=True)), np.array(weights[-2:])

    def score(label: Label) -> float:
        columns = np.array(label, np.int64)
        total = sum(weight * log_likelihood(each.frames, columns) for each, weight in voters)
        return float(total + lengths(label) @ bonuses)

    labels = list(dict.fromkeys(each.label for each in opinions))
    label = max(labels, key=score) if len(labels) > 1 else labels[0]
    for step in range(MOST_STEPS + 1):
        columns = np.array(label, np.int64)
        edits = np.sum([weight * edit_likelihoods(each.frames, columns) for each, weight in voters], axis=0)
        own = edits[0, 0] + lengths(label) @ bonuses
        edits = without_repeats(edits - edits[0, 0] + length_changes(label, edits.shape[1]) @ bonuses, label)
        swaps = {swap: score(swap.applied(label)) - own for other in labels for swap in swaps_to(label, other)}
        row, column = divmod(int(edits.argmax()), edits.shape[1])
        moves = {**swaps, Swap(row // 2, (row + 1) // 2, (column,) if column else ()): edits[row, column]}
        best = max(moves, key=moves.__getitem__)
        if moves[best] < 1e-6 or step == MOST_STEPS:
            break
        label = best.applied(label)
    edits = np.minimum(edits, -1e-4)  # so that the label wins any tie
    edits[0::2, 0] = edits[np.arange(1, len(edits), 2), columns] = 0
    return Fused(label, np.exp(edits), {swap: np.exp(min(odds, 0)) for swap, odds in swaps.items()})


def without_repeats(edits: NDArray[np.float64], label: Label) -> NDArray[np.float64]:
    """Rule out the edits that give the same text as another, such as deleting either l of "ll", or a stray space."""
    for place, column in enumerate(label):
        edits[2 * place + 2, column] = -np.inf
        if place and label[place - 1] == column:
            edits[2 * place + 1, 0] = -np.inf
        if column == 1:
            edits[2 * place, 1] = -np.inf
    edits[[0, -1], 1] = -np.inf
    return edits


def swaps_to(label: Label, other: Label) -> Iterator[Swap]:
    """The stretches in which two labels differ by more than one edit."""
    start = first = 0
    for block in Levenshtein.opcodes(label, other).as_matching_blocks():
        if max(block.a - start, block.b - first) > 1:
            yield Swap(start, block.a, other[first : block.b])
        start, first = block.a + block.size, block.b + block.size


def places_of(fused: Fused) -> list[tuple[slice, Place]]:
    """The confusion network: for each place, its stretch of the label, and the strings that may stand there."""
    shares = fused.edits / fused.edits.sum(axis=1, keepdims=True)
    rows: list[Place] = [{} for _ in shares]
    for row, column in zip(*(each.tolist() for each in np.nonzero(shares >= FAINT)), strict=True):
        rows[row][(column,) if column else ()] = shares[row, column]
    stretches = [slice(row // 2, (row + 1) // 2) for row in range(len(rows))]
    taken: set[int] = set()
    for swap in sorted(fused.swaps, key=lambda each: -fused.swaps[each]):
        span = range(2 * swap.start + (swap.stop > swap.start), 2 * swap.stop + (swap.stop == swap.start))
        if fused.swaps[swap] < FAINT or taken.intersection(span):
            continue
        merged: Place = {(): 1.0}
        for row in span:
            merged, rows[row] = _product(merged, rows[row]), {}
        merged[fused.label[swap.start : swap.stop]] = max(merged.values()) * 1.0001
        merged[swap.other] = max(merged.get(swap.other, 0.0), fused.swaps[swap] * max(merged.values()) * 0.9999)
        total = sum(merged.values())
        rows[span[0]] = {label: chance / total for label, chance in merged.items()}
        stretches[span[0]] = slice(swap.start, swap.stop)
        taken.update(span)
    return [(stretch, place) for stretch, place in zip(stretches, rows, strict=True) if any(place)]


def _product(first: Place, second: Place) -> Place:
    joined: Place = {}
    for head, chance in first.items():
        for tail, other in second.items():
            joined[head + tail] = joined.get(head + tail, 0.0) + chance * other
    return dict(sorted(joined.items(), key=lambda item: -item[1])[:KEPT])

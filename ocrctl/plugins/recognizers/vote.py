"""Several recognizers as one: a weighted mean of their probabilities, which any one's rejection vetoes.

Recognizers of single glyphs are fused crop by crop, so that the field is cut once, by what they think together. Any
others give whole readings. Those are aligned, place with place, and fused there.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Annotated, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, model_validator

from ocrctl import GlyphClassifier, GlyphScores, PluginOptions, Reading, Recognizer, nested
from ocrctl.vision.glyphs import GlyphRecognizer
from ocrctl.vision.ink import Ink

Place: TypeAlias = dict[str, float]
"""Rival strings, with probabilities that sum to 1."""

NOTHING: Place = {"": 1.0}
VETOED = 0.25  # what is left of a vetoed crop's chance of being whole, so that another cut is preferred
FLOOR = 1e-4  # of a rival
DISPUTED = "the recognizers disagree on whether it is blank"


class Options(PluginOptions):
    recognizers: list[Annotated[Callable[[], Recognizer], nested("recognizer")]] = Field(min_length=1)
    """The recognizers that vote."""
    weights: list[NonNegativeFloat] | None = None
    """One for each recognizer; equal if not given. With 0, a recognizer has its veto alone."""
    veto: bool = True
    """Whether a field goes to review when any one of them rejects it."""

    @model_validator(mode="after")
    def _weights_fit(self) -> Self:
        if self.weights is not None and (len(self.weights) != len(self.recognizers) or not any(self.weights)):
            raise ValueError(f"weights: give {len(self.recognizers)}, one for each recognizer, and not all 0")
        return self


def build(options: Options) -> Recognizer:
    weights = options.weights or [1.0] * len(options.recognizers)
    built = [(make(), weight) for make, weight in zip(options.recognizers, weights, strict=True)]
    voters = [voter for voter in built if not isinstance(voter[0], GlyphRecognizer)]
    if glyphs := [(each.classifier, weight) for each, weight in built if isinstance(each, GlyphRecognizer)]:
        voters.append((GlyphRecognizer(Panel(glyphs, options.veto)), sum(weight for _, weight in glyphs)))
    if len(voters) == 1 and glyphs:
        return voters[0][0]

    def read(images: Sequence[NDArray[np.uint8]]) -> list[Reading]:
        ballots = zip(*(voter(images) for voter, _ in voters), strict=True)
        return [fuse(readings, [weight for _, weight in voters], options.veto) for readings in ballots]

    return read


class Panel:
    """Glyph classifiers as one. A classifier has no say on a glyph that another gives to a class that it lacks."""

    def __init__(self, members: Sequence[tuple[GlyphClassifier, float]], veto: bool) -> None:
        self._members, self._veto = [member for member, _ in members], veto
        self._weights = np.array([weight for _, weight in members])[:, None] + 1e-9
        self.classes = tuple(dict.fromkeys(name for member in self._members for name in member.classes))
        self._columns = [[self.classes.index(name) for name in member.classes] for member in self._members]
        self._knows = np.array([[name in member.classes for name in self.classes] for member in self._members])

    def __call__(self, crops: Sequence[Ink], /) -> GlyphScores:
        scores = [member(crops) for member in self._members]
        chances = np.zeros((len(scores), len(crops), len(self.classes)))
        for chance, columns, each in zip(chances, self._columns, scores, strict=True):
            chance[:, columns] = each.probabilities
        among_knowers = (self._weights[:, None] * chances).sum(axis=0) / (self._weights * self._knows).sum(axis=0)
        competence = np.clip(1 - ~self._knows @ among_knowers.T, 1e-6, 1)  # by member and crop
        filled = competence[:, :, None] * chances + ~self._knows[:, None] * among_knowers
        probabilities = (self._weights[:, None] * filled).sum(axis=0)
        say = self._weights * competence
        whole = (say * [each.whole for each in scores]).sum(axis=0) / say.sum(axis=0)
        vetoed = self._veto & ((competence > 0.5) & [each.rejected for each in scores]).any(axis=0)
        return GlyphScores(
            (probabilities / probabilities.sum(axis=1, keepdims=True)).astype(np.float32),
            np.where(vetoed, VETOED * whole, whole).astype(np.float32),
            vetoed,
        )


def fuse(readings: Sequence[Reading], weights: Sequence[float], veto: bool) -> Reading:
    """Whole readings as one. Each is aligned with those before it, the weightiest first."""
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
        return list(_peaks(reading.ctc, reading.classes))
    if reading.alternatives is None:
        return [{char: 1.0} for char in reading.text]
    return [_normalised(slot) for slot in reading.alternatives if any(chance > 0 for _, chance in slot)]


def _peaks(frames: NDArray[np.float64], classes: Sequence[str]) -> Iterator[Place]:
    """A place for each run of frames with one best class, from the frame of the run that is least blank."""
    inked = frames[:, [bool(name) for name in classes]].sum(axis=1)
    best = [classes[column] for column in frames.argmax(axis=1)]
    for name, numbers in groupby(range(len(frames)), best.__getitem__):
        run = list(numbers)
        rivals = []
        for number in run:
            # Beside its own character, a frame only lengthens it.
            beside = {best[near] for near in (number - 1, number + 1) if 0 <= near < len(best)} - {name}
            likely = np.flatnonzero(frames[number] >= FLOOR).tolist()
            chances = zip([classes[column] for column in likely], frames[number, likely].tolist(), strict=True)
            rivals.append(_normalised([("" if not name and char in beside else char, p) for char, p in chances]))
        place = rivals[int(inked[run].argmax())] if name else min(rivals, key=lambda each: each.get("", 0))
        if place.get("", 0) < 1 - 10 * FLOOR:
            yield place


def _normalised(rivals: Sequence[tuple[str, float]]) -> Place:
    place: Place = defaultdict(float)
    total = sum(chance for _, chance in rivals)
    for text, chance in rivals:
        place[text] += chance / total
    return dict(place)


def _mixed(ours: Place, theirs: Place, share: float) -> Place:
    """Rivals that differ only in case are one, in the first spelling."""
    spellings = {text.casefold(): text for text in sorted(ours, key=ours.__getitem__)}
    respelt = {text: text if text in ours else spellings.get(text.casefold(), text) for text in theirs}
    kept = [(text, (1 - share) * chance) for text, chance in ours.items() if share < 1]
    return _normalised([*kept, *((respelt[text], share * chance) for text, chance in theirs.items())])


def _aligned(ours: Sequence[Place], theirs: Sequence[Place]) -> list[tuple[Place, Place]]:
    """The pairing, with gaps, under which the least probability differs."""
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

"""Combine recognizers by a weighted mean of their probabilities. A rejection by any one of them is a veto.

Glyph classifiers are combined crop by crop, so that the field is segmented once, by their joint scores. The readings of
any other recognizers are aligned and combined slot by slot.
"""

from collections.abc import Callable, Sequence
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, NonNegativeFloat, model_validator

from ocrctl import GlyphClassifier, GlyphScores, PluginOptions, Reading, Recognizer, nested
from ocrctl.toolkit.vision import GlyphRecognizer, Ink
from ocrctl.toolkit.vision._fusion import fuse

VETOED = 0.25  # what is left of a vetoed crop's chance of being whole, so that another cut is preferred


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
        voters.append((GlyphRecognizer(Ensemble(glyphs, options.veto)), sum(weight for _, weight in glyphs)))
    if len(voters) == 1 and glyphs:
        return voters[0][0]

    def read(images: Sequence[NDArray[np.uint8]]) -> list[Reading]:
        ballots = zip(*(voter(images) for voter, _ in voters), strict=True)
        return [fuse(readings, [weight for _, weight in voters], options.veto) for readings in ballots]

    return read


class Ensemble:
    """An ensemble of glyph classifiers. A member abstains on a glyph that the others put in a class that it lacks."""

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

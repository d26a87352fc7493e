"""Correct running text with a noisy-channel model: an error model, and a word bigram language model.

`layout` finds the spans of a text that may be one word. `finder` and `search` generate each span's candidates, and
`lattice` makes a word lattice of them. `rescoring` computes each edge's posterior from its `features`, and `rewriting`
turns the likely edges into changes. Before a run, `adaptation` fits the models to the collection of texts. `reviser`
runs these steps.

A line that comes with the recognizer's own lattice needs no error model, and goes through `lines` instead.
"""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any, Self

import pydantic

from ocrctl import Candidate, Change, Field, Lattice, Passage, PluginOptions, ProfilePaths, Share
from ocrctl.plugins.postprocessors.context.lines.confidence import SHIPPED, Curve
from ocrctl.plugins.postprocessors.context.lines.reviser import LineReviser
from ocrctl.plugins.postprocessors.context.reviser import Reviser
from ocrctl.toolkit.text.shipped import written_ngrams


class Options(PluginOptions):
    language: str = "en"
    """It chooses the shipped bigrams and the words that elide. Text that is plainly in another is left alone."""
    ngrams: ProfilePaths | None = None
    """Tables of `value,count` from text like yours. A value is a pair of words, such as `of the`, or one word."""
    beam: float = pydantic.Field(9, ge=4, le=16)
    """The width of the search for candidates. Each 3 more about doubles its time, and fixes more of the worst words."""
    rivals: Share | None = None
    """For a reviser that follows: pass on every alternative at least this likely, also for unchanged words."""
    lines: bool = False
    """Whether a recognizer's alternatives too are read line by line, with no error model. CTC frames always are."""
    calibration: Curve = SHIPPED
    """For such lines: the five weights of the logistic calibration of confidences. `ocrctl train` fits them."""


class Context:
    def __init__(self, options: Options) -> None:
        language = re.split("[-_]", options.language.lower())[0]
        self._reviser = cache(
            lambda field: Reviser(field, language, options.ngrams or [], options.beam, options.rivals)
        )
        tables = [*filter(None, [written_ngrams(language)]), *(options.ngrams or [])]
        self._line_reviser = cache(
            lambda field: LineReviser(field, language, tables, options.beam, options.calibration)
        )
        self._options = options

    def revise(self, passage: Passage, field: Field, /) -> Sequence[Change]:
        return (self._line_reviser if self._is_by_line(passage) else self._reviser)(field).revise(passage)

    def study(self, passages: Sequence[Passage], field: Field, /) -> Self:
        clone, adapted = copy(self), self._reviser(field).adapted(passages)[0]
        clone._reviser = cache(lambda _: adapted)
        return clone

    def learn(
        self, passages: Sequence[Passage], truths: Sequence[str] | None, field: Field, folder: Path, /
    ) -> Mapping[str, Any]:
        if 2 * sum(map(self._is_by_line, passages)) > len(passages):
            return self._line_reviser(field).learn(passages, truths, self._options.ngrams or [], folder)
        return self._reviser(field).learn(passages, truths, folder)

    def _is_by_line(self, passage: Passage) -> bool:
        return any(
            lattice.in_context or (self._options.lines and (lattice.cost or len(lattice.arcs) > len(lattice.text)))
            for _, _, lattice in passage.lines
        )

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]:
        return self._reviser(field).candidates(lattice, candidates)


def build(options: Options) -> Context:
    return Context(options)

"""Corrects running text through a noisy channel: the likeliest words under the error model and a word bigram.

`layout` finds the words of a text and the runs that may be one. `finder` and `search` give each its candidates, and
`lattice` makes edges of them. `weighing` gives each edge its probability, and `rewriting` turns the likely ones into
changes. Before a run, `studying` adapts all that to the collection. `reviser` leads the way.

A line that comes with the recognizer's own lattice needs no channel, and goes through `lines` instead.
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
    """The width of the search for candidates. Each 3 more about doubles its time, and mends more of the worst words."""
    rivals: Share | None = None
    """For a reviser that follows: hand on every rival that is at least this likely, also of the words that stay."""
    lines: bool = False
    """Whether a recognizer's alternatives too are read line by line, with no error model. CTC frames always are."""
    calibration: Curve = SHIPPED
    """For such lines: the five weights that make a confidence honest. `ocrctl train` fits them."""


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
        twin, studied = copy(self), self._reviser(field).studied(passages)[0]
        twin._reviser = cache(lambda _: studied)
        return twin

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

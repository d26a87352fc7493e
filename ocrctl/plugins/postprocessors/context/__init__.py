"""Corrects running text through a noisy channel: the likeliest words under the error model and a word bigram.

`layout` finds the words of a text and the runs that may be one. `finder` and `search` give each its candidates, and
`lattice` makes edges of them. `weighing` gives each edge its probability, and `rewriting` turns the likely ones into
changes. Before a run, `studying` adapts all that to the collection. `reviser` leads the way.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pydantic

from ocrctl import Candidate, Change, Field, Lattice, Passage, PluginOptions, ProfilePaths
from ocrctl.plugins.postprocessors.context.reviser import Reviser


class Options(PluginOptions):
    language: str = "en"
    """It chooses the shipped bigrams and the words that elide. Text that is plainly in another is left alone."""
    ngrams: ProfilePaths | None = None
    """Tables of `value,count` from text like yours. A value is a pair of words, such as `of the`, or one word."""
    beam: float = pydantic.Field(9, ge=4, le=16)
    """The width of the search for candidates. Each 3 more about doubles its time, and mends more of the worst words."""


class Context:
    def __init__(self, options: Options) -> None:
        language = re.split("[-_]", options.language.lower())[0]
        self._reviser = cache(lambda field: Reviser(field, language, options.ngrams or [], options.beam))

    def revise(self, passage: Passage, field: Field, /) -> Sequence[Change]:
        return self._reviser(field).revise(passage)

    def study(self, passages: Sequence[Passage], field: Field, /) -> Reviser:
        return self._reviser(field).studied(passages)[0]

    def learn(
        self, passages: Sequence[Passage], truths: Sequence[str] | None, field: Field, folder: Path, /
    ) -> Mapping[str, Any]:
        return self._reviser(field).learn(passages, truths, folder)

    def __call__(self, lattice: Lattice, candidates: Sequence[Candidate], field: Field, /) -> Sequence[Candidate]:
        return self._reviser(field).candidates(lattice, candidates)


def build(options: Options) -> Context:
    return Context(options)

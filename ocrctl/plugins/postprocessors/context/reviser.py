"""The way from a passage to its changes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, Self

from ocrctl import Candidate, Change, Field, Lattice, Passage, apply_changes
from ocrctl.plugins.postprocessors.context.adaptation import QUICK, THOROUGH, habits, with_words
from ocrctl.plugins.postprocessors.context.bigrams import counted_pairs, counted_words, shipped_pairs
from ocrctl.plugins.postprocessors.context.channel import Channel, Prior
from ocrctl.plugins.postprocessors.context.chunks import pieces_of
from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.edits import Edit, aligned_words, count_edits, write_edits
from ocrctl.plugins.postprocessors.context.engine import hints_of, words_of
from ocrctl.plugins.postprocessors.context.finder import Finder
from ocrctl.plugins.postprocessors.context.languages import Languages
from ocrctl.plugins.postprocessors.context.lattice import WordLattice, build_lattice
from ocrctl.plugins.postprocessors.context.layout import Layout, lay_out
from ocrctl.plugins.postprocessors.context.old_spelling import is_old, mends_long_s
from ocrctl.plugins.postprocessors.context.rewriting import changes_of
from ocrctl.plugins.postprocessors.context.trained_files import learned_ngrams, with_prior
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary
from ocrctl.plugins.postprocessors.context.weighing import weigh

TRAINED_BEAM = 13.0  # a fitted error model repays a wider search
UNJUDGED = 0.5  # the confidence of text in another language


class Reviser:
    """For one field. As it is built, it knows only the lists and the error model."""

    def __init__(
        self, field: Field, language: str, ngrams: Sequence[Path], beam: float, offered: float | None = None
    ) -> None:
        self._vocabulary = vocabulary = Vocabulary(field.constraint.entries(), language, counted_words(ngrams))
        self._prior, self._ngrams = Prior(field.error_model, vocabulary.alphabet), ngrams
        self._languages = Languages(vocabulary)
        channel = Channel(self._prior)
        pairs = shipped_pairs(language, vocabulary), counted_pairs(ngrams, vocabulary)
        self.collection = Collection(Finder(vocabulary, channel, beam), *pairs, channel.noise)
        self._studied: dict[str, tuple[Layout, list[Change]]] = {}
        self._all_old, self._offered = False, offered

    def revise(self, passage: Passage, _: Field | None = None, /) -> list[Change]:
        return self._revised(passage, self._offered)[0]

    def candidates(self, lattice: Lattice, candidates: Sequence[Candidate]) -> Sequence[Candidate]:
        """The best of some candidates, revised. If it is still the lattice's text, the lattice's other paths count."""
        if not candidates:
            return candidates
        read, confidence, doubt = candidates[0]
        is_first = read.split() == lattice.text.split()
        passage = Passage(lattice.text, words_of(lattice)) if is_first else Passage(read)
        changes, right = self._revised(passage)
        for word in passage.words:  # no list can judge digits
            right *= (word.confidence or 0.0) if any(map(str.isdigit, passage.text[word.start : word.end])) else 1
        right *= 1 if is_first else confidence
        doubt = doubt or next((change.doubt for change in changes if change.doubt), None)
        found = [Candidate(apply_changes(passage.text, changes).strip(), right, doubt)]
        for place, change in enumerate(changes):
            for rival, chance in change.rivals:
                other = [*changes[:place], change._replace(after=rival), *changes[place + 1 :]]
                found.append(
                    Candidate(apply_changes(passage.text, other).strip(), right * chance / change.confidence, doubt)
                )
        return [found[0], *sorted(found[1:], key=lambda each: -each.confidence)[:4]]

    def studied(self, passages: Sequence[Passage], rounds: Sequence[int] = QUICK) -> tuple[Self, dict[Edit, float]]:
        """A twin that knows these passages, and the edits that they seem to have."""
        twin, edits = copy(self), dict[Edit, float]()
        twin._languages = copy(self._languages)
        twin._languages.warned = set()
        twin._studied = {piece.text: twin._lay_out(piece.text) for each in passages for _, piece in pieces_of(each)}
        if layouts := [layout for layout, _ in twin._studied.values() if layout.reads]:
            twin._all_old = is_old((layout.text for layout in layouts), self._vocabulary)
            adapted, edits = habits(layouts, self.collection, self._prior, rounds)
            twin.collection = with_words(layouts, adapted)
        return twin, edits

    def learn(self, passages: Sequence[Passage], truths: Sequence[str] | None, folder: Path) -> Mapping[str, Any]:
        """Without truth, its own corrections stand for it, and only what recurs in them counts."""
        least = 1 if truths else 2
        if truths:
            pairs = zip(passages, truths, strict=True)
            edits = count_edits(Counter(pair for each, truth in pairs for pair in aligned_words(each.text, truth)))
        else:
            twin, edits = self.studied(passages, THOROUGH)
            truths = [apply_changes(each.text, twin.revise(each)) for each in passages]
        write_edits(with_prior(edits, self._prior), folder / "confusions.csv")
        options: dict[str, Any] = {"beam": max(self.collection.finder.beam, TRAINED_BEAM)}
        layouts = (self._lay_out(piece.text)[0] for text in truths for _, piece in pieces_of(Passage(text)))
        options |= learned_ngrams(layouts, least, self._ngrams, folder)
        return {"options": options, "error_model": {"use": "confusion", "path": folder / "confusions.csv"}}

    def lattices(self, passage: Passage) -> Iterator[tuple[int, WordLattice | None, list[Change]]]:
        """For each piece, its offset, its lattice if it has words, and the marks on its text in other languages."""
        for offset, piece in pieces_of(passage):
            layout, marks = self._studied.get(piece.text) or self._lay_out(piece.text)
            lattice = None
            if layout.reads:
                hints = hints_of(piece.words, layout, self._vocabulary)
                lattice = build_lattice(layout, self.collection, hints, studied=piece.text in self._studied)
            yield offset, lattice, marks

    def _revised(self, passage: Passage, offered: float | None = None) -> tuple[list[Change], float]:
        changes, right = [], 1.0
        for offset, lattice, marks in self.lattices(passage):
            own, chance = list[Change](), 1.0
            if lattice:
                own, chance = changes_of(lattice, weigh(lattice, self.collection).chances, self.collection, offered)
                if own and self._is_old(lattice.layout.text):
                    own = [change for change in own if mends_long_s(change, lattice.layout.text)]
            changes += [each._replace(start=each.start + offset, end=each.end + offset) for each in sorted(own + marks)]
            right *= chance * UNJUDGED ** len(marks)
        return changes, right

    def _is_old(self, text: str) -> bool:
        return self._all_old or is_old([text], self._vocabulary)

    def _lay_out(self, text: str) -> tuple[Layout, list[Change]]:
        """The layout without the text in other languages, and a mark on the first word of each such stretch."""
        marks, masks = [], []
        for start, end, language in self._languages.foreign(text):
            first = text[start:end].split(maxsplit=1)[0]
            reason = f"the text from here looks like {self._languages.warn(language)}"
            marks.append(Change(start, start + len(first), first, UNJUDGED, reason))
            masks.append(Change(start, end, "." * (end - start), 1.0))
        return lay_out(apply_changes(text, masks), self._vocabulary), marks

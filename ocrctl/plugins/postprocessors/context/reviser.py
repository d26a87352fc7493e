"""Correct running text: generate candidates, score them, and decode with forward-backward."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, Self

from ocrctl import Candidate, Change, Field, Lattice, Passage, apply_changes
from ocrctl.plugins.postprocessors.context.adaptation import QUICK, THOROUGH, adapt_channel, adapt_language_model
from ocrctl.plugins.postprocessors.context.bigrams import counted_pairs, counted_words, shipped_pairs
from ocrctl.plugins.postprocessors.context.channel import Channel, Prior
from ocrctl.plugins.postprocessors.context.chunks import chunks_of
from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.edits import Edit, aligned_words, count_edits, write_edits
from ocrctl.plugins.postprocessors.context.finder import Finder
from ocrctl.plugins.postprocessors.context.hints import hints_of, words_of
from ocrctl.plugins.postprocessors.context.languages import Languages
from ocrctl.plugins.postprocessors.context.lattice import WordLattice, build_lattice
from ocrctl.plugins.postprocessors.context.layout import Layout, lay_out
from ocrctl.plugins.postprocessors.context.old_spelling import is_old, restores_long_s
from ocrctl.plugins.postprocessors.context.rescoring import rescore
from ocrctl.plugins.postprocessors.context.rewriting import changes_of
from ocrctl.plugins.postprocessors.context.trained_files import learned_ngrams, with_prior
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary

TRAINED_BEAM = 13.0  # a fitted error model repays a wider search
UNJUDGED = 0.5  # the confidence of text in another language


class Reviser:
    """Corrects the passages of one field. Until it is `adapted`, it uses only the word lists and the error model."""

    def __init__(
        self, field: Field, language: str, ngrams: Sequence[Path], beam: float, offered: float | None = None
    ) -> None:
        self._vocabulary = vocabulary = Vocabulary(field.constraint.entries(), language, counted_words(ngrams))
        self._prior, self._ngrams = Prior(field.error_model, vocabulary.alphabet), ngrams
        self._languages = Languages(vocabulary)
        channel = Channel(self._prior)
        pairs = shipped_pairs(language, vocabulary), counted_pairs(ngrams, vocabulary)
        self.collection = Collection(Finder(vocabulary, channel, beam), *pairs, channel.noise)
        self._adapted: dict[str, tuple[Layout, list[Change]]] = {}
        self._all_old, self._offered = False, offered

    def revise(self, passage: Passage, _: Field | None = None, /) -> list[Change]:
        return self._revised(passage, self._offered)[0]

    def candidates(self, lattice: Lattice, candidates: Sequence[Candidate]) -> Sequence[Candidate]:
        """Revise the best candidate. If it is still the lattice's text, the lattice's other paths are hints."""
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

    def adapted(self, passages: Sequence[Passage], rounds: Sequence[int] = QUICK) -> tuple[Self, dict[Edit, float]]:
        """Return a copy that is adapted to these passages, and their expected edit counts."""
        clone, edits = copy(self), dict[Edit, float]()
        clone._languages = copy(self._languages)
        clone._languages.warned = set()
        clone._adapted = {chunk.text: clone._lay_out(chunk.text) for each in passages for _, chunk in chunks_of(each)}
        if layouts := [layout for layout, _ in clone._adapted.values() if layout.reads]:
            clone._all_old = is_old((layout.text for layout in layouts), self._vocabulary)
            collection, edits = adapt_channel(layouts, self.collection, self._prior, rounds)
            clone.collection = adapt_language_model(layouts, collection)
        return clone, edits

    def learn(self, passages: Sequence[Passage], truths: Sequence[str] | None, folder: Path) -> Mapping[str, Any]:
        """Train on passages. Without ground truth, self-train on the corrections, and count only n-grams that recur."""
        least = 1 if truths else 2
        if truths:
            pairs = zip(passages, truths, strict=True)
            edits = count_edits(Counter(pair for each, truth in pairs for pair in aligned_words(each.text, truth)))
        else:
            clone, edits = self.adapted(passages, THOROUGH)
            truths = [apply_changes(each.text, clone.revise(each)) for each in passages]
        write_edits(with_prior(edits, self._prior), folder / "confusions.csv")
        options: dict[str, Any] = {"beam": max(self.collection.finder.beam, TRAINED_BEAM)}
        layouts = (self._lay_out(chunk.text)[0] for text in truths for _, chunk in chunks_of(Passage(text)))
        options |= learned_ngrams(layouts, least, self._ngrams, folder)
        return {"options": options, "error_model": {"use": "confusion", "path": folder / "confusions.csv"}}

    def lattices(self, passage: Passage) -> Iterator[tuple[int, WordLattice | None, list[Change]]]:
        """Yield each chunk's offset, its lattice if it has words, and the marks on its text in other languages."""
        for offset, chunk in chunks_of(passage):
            layout, marks = self._adapted.get(chunk.text) or self._lay_out(chunk.text)
            lattice = None
            if layout.reads:
                hints = hints_of(chunk.words, layout, self._vocabulary)
                lattice = build_lattice(layout, self.collection, hints, adapted=chunk.text in self._adapted)
            yield offset, lattice, marks

    def _revised(self, passage: Passage, offered: float | None = None) -> tuple[list[Change], float]:
        changes, right = [], 1.0
        for offset, lattice, marks in self.lattices(passage):
            own, chance = list[Change](), 1.0
            if lattice:
                own, chance = changes_of(lattice, rescore(lattice, self.collection).chances, self.collection, offered)
                if own and self._is_old(lattice.layout.text):
                    own = [change for change in own if restores_long_s(change, lattice.layout.text)]
            changes += [each._replace(start=each.start + offset, end=each.end + offset) for each in sorted(own + marks)]
            right *= chance * UNJUDGED ** len(marks)
        return changes, right

    def _is_old(self, text: str) -> bool:
        return self._all_old or is_old([text], self._vocabulary)

    def _lay_out(self, text: str) -> tuple[Layout, list[Change]]:
        """Return the layout without the text in other languages, and a mark on the first word of each such span."""
        marks, masks = [], []
        for start, end, language in self._languages.foreign(text):
            first = text[start:end].split(maxsplit=1)[0]
            reason = f"the text from here looks like {self._languages.warn(language)}"
            marks.append(Change(start, start + len(first), first, UNJUDGED, reason))
            masks.append(Change(start, end, "." * (end - start), 1.0))
        return lay_out(apply_changes(text, masks), self._vocabulary), marks

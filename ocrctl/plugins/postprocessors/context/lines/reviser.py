"""Decode each line's lattice in a passage, and return a change for each line."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ocrctl import Change, Field, Passage, apply_changes
from ocrctl.plugins.postprocessors.context.bigrams import counted_pairs, counted_words, shipped_pairs
from ocrctl.plugins.postprocessors.context.languages import Languages
from ocrctl.plugins.postprocessors.context.layout import lay_out
from ocrctl.plugins.postprocessors.context.lines.confidence import Curve, LineFeatures, chance, fitted
from ocrctl.plugins.postprocessors.context.lines.language import LineLanguage, Weights
from ocrctl.plugins.postprocessors.context.lines.search import best_texts
from ocrctl.plugins.postprocessors.context.trained_files import learned_ngrams
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary

N_BEST = 4
FOREIGN_WORDS = 3  # of another language's commonest. A title that is quoted may have two.
_WORD = re.compile(r"[^\W_]+")


class Line(NamedTuple):
    """What the search found in one lattice."""

    texts: list[tuple[str, float]]
    """The n-best texts with their posteriors. Those with the same words are merged into the likeliest."""
    signs: LineFeatures


class LineReviser:
    def __init__(self, field: Field, language: str, ngrams: Sequence[Path], beam: float, curve: Curve) -> None:
        self._vocabulary = vocabulary = Vocabulary(field.constraint.entries(), language, counted_words(ngrams))
        self._pairs = shipped_pairs(language, vocabulary), counted_pairs(ngrams, vocabulary)
        self._languages, self._beam, self._curve = Languages(vocabulary), beam, curve
        self.set_weights(Weights())

    def set_weights(self, weights: Weights) -> None:
        self._language = LineLanguage(self._vocabulary, *self._pairs, weights)

    def revise(self, passage: Passage) -> list[Change]:
        """Return a change for every line. That of an unchanged line carries its confidence."""
        changes = []
        for (start, end, _), (((text, share), *others), signs) in zip(passage.lines, self.search(passage), strict=True):
            right = chance(self._curve, signs)
            scale = min((1 - right) / max(1 - share, 1e-4), right / share)
            changes.append(
                Change(start, end, text, right, None, [(other, own * scale) for other, own in others[:N_BEST]])
            )
        # A few misread words may look foreign, so the text must still look so when it is corrected.
        language = self._languages.other(passage.text, FOREIGN_WORDS)
        if language and language == self._languages.other(apply_changes(passage.text, changes), FOREIGN_WORDS):
            doubt = f"the text looks like {self._languages.warn(language)}"
            return [
                Change(start, end, passage.text[start:end], confidence / 2, doubt)
                for start, end, _, confidence, *_ in changes
            ]
        return changes

    def search(self, passage: Passage) -> Iterator[Line]:
        """Decode the lines in turn, each in the context of the best text of the one before."""
        before = ""
        for _, _, lattice in passage.lines:
            alike: dict[str, list[tuple[float, str]]] = defaultdict(list)
            for text, share in best_texts(lattice, self._language, self._language.starts(before), self._beam).items():
                alike[words_in(text)].append((share, text))
            texts = [(max(own)[1], sum(share for share, _ in own)) for own in alike.values()]
            texts.sort(key=lambda each: -each[1])
            before, share = texts[0]
            unlisted = sum(word not in self._vocabulary.index and word.isalpha() for word in words_in(before).split())
            yield Line(texts, LineFeatures(share, lattice.cost, len(before), unlisted))

    def learn(
        self, passages: Sequence[Passage], truths: Sequence[str] | None, earlier: Sequence[Path], folder: Path
    ) -> Mapping[str, Any]:
        """Train on passages. Without ground truth, self-train: count the n-grams that recur, and keep the curve."""
        texts = truths or [apply_changes(each.text, self.revise(each)) for each in passages]
        layouts = (lay_out(text, self._vocabulary) for text in texts)
        options = learned_ngrams(layouts, 1 if truths else 2, earlier, folder)
        if truths:
            options["calibration"] = list(fitted(self._curve, self.outcomes(passages, truths)))
        return {"options": options}

    def outcomes(self, passages: Sequence[Passage], truths: Sequence[str]) -> list[tuple[LineFeatures, bool]]:
        """Return each line's features, and whether its best text has the words of (a line of) the ground truth."""
        found = []
        for passage, truth in zip(passages, truths, strict=True):
            true, lines = words_in(truth), set(map(words_in, truth.splitlines()))
            is_unbroken = len(lines) == 1 < len(passage.lines)
            for texts, signs in self.search(passage):
                own = words_in(texts[0][0])
                found.append((signs, f" {own} " in f" {true} " if is_unbroken else own in lines))
        return found


def words_in(text: str) -> str:
    return " ".join(_WORD.findall(text.lower()))

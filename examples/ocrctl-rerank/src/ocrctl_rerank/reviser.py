"""The plugin: a reviser that runs after `context` and rescores its n-best alternatives."""

import math
from collections.abc import Iterator

import pydantic

import ocrctl
from ocrctl_rerank.evidence import Evidence, evidence_of, signs_of, weighed
from ocrctl_rerank.places import Place, places_of, variants, windows
from ocrctl_rerank.weights import CHOICE, CONFIDENCE


class Options(ocrctl.PluginOptions):
    model: str = pydantic.Field(min_length=1)
    """A causal language model with safetensors weights: its name on Hugging Face, or a folder."""
    weight: float = pydantic.Field(1, ge=0)
    """Multiplies the language model's weight. 1 suits distilgpt2 on English newspapers."""
    faintest: ocrctl.Share = 0.005
    """Leave out an alternative that is less likely than this. Higher is quicker."""
    language: str = "en"
    """Whose word frequencies count. The profile's by default."""


class Reranker:
    def __init__(self, options: Options) -> None:
        from ocrctl_rerank.model import LanguageModel  # torch is slow to import

        self._options, self._model = options, LanguageModel(options.model)
        self._weights = CHOICE | {name: CHOICE[name] * options.weight for name in ("model", "tokens", "frequency")}

    def revise(self, passage: ocrctl.Passage, field: ocrctl.Field, /) -> list[ocrctl.Change]:
        """Return a change for each doubtful word. One that keeps the text still updates the confidence."""
        changes = []
        for place, evidence in self.examine(passage):
            best, signs = signs_of(place, evidence, self._weights)
            confidence = 1 / (1 + math.exp(-weighed(signs, CONFIDENCE)))
            changes.append(ocrctl.Change(place.start, place.end, place.choices[best][0], confidence))
        return changes

    def examine(self, passage: ocrctl.Passage) -> Iterator[tuple[Place, list[Evidence]]]:
        for window in windows(list(places_of(passage, self._options.faintest))):
            for place, scores in zip(window, self._model.score(variants(passage.text, window)), strict=True):
                yield place, evidence_of(place, scores, self._options.language)


def build(options: Options) -> ocrctl.Reviser:
    return Reranker(options)

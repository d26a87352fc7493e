"""Corrects running text."""

from collections.abc import Sequence
from functools import lru_cache

from ocrctl import Change, Field, Passage, PluginOptions, ProfilePaths
from ocrctl.plugins.postprocessors.context.bigrams import counted_pairs, shipped_pairs
from ocrctl.plugins.postprocessors.context.channel import Channel, Prior
from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.finder import Finder
from ocrctl.plugins.postprocessors.context.lattice import build_lattice
from ocrctl.plugins.postprocessors.context.layout import lay_out
from ocrctl.plugins.postprocessors.context.rewriting import changes_of
from ocrctl.plugins.postprocessors.context.studying import study
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary
from ocrctl.plugins.postprocessors.context.weighing import weigh


class Options(PluginOptions):
    language: str = "en"
    ngrams: ProfilePaths | None = None


class Context:
    def __init__(self, options, collection=None):
        self.options, self.collection = options, collection
        self.start = lru_cache(None)(self._start)

    def _start(self, field):
        vocabulary = Vocabulary(field.constraint.entries(), self.options.language)
        prior = Prior(field.error_model, vocabulary.alphabet)
        pairs = shipped_pairs(self.options.language, vocabulary), counted_pairs(self.options.ngrams or (), vocabulary)
        return Collection(Finder(vocabulary, Channel(prior)), *pairs), prior

    def revise(self, passage: Passage, field: Field, /) -> Sequence[Change]:
        collection = self.collection or self.start(field)[0]
        layout = lay_out(passage.text, collection.vocabulary)
        if not layout.reads:
            return []
        lattice = build_lattice(layout, collection)
        return changes_of(lattice, weigh(lattice, collection).chances, collection)

    def study(self, passages, field, /):
        start, prior = self.start(field)
        layouts = [own for passage in passages if (own := lay_out(passage.text, start.vocabulary)).reads]
        return Context(self.options, study(layouts, start, prior)) if layouts else self

    def learn(self, passages, truths, field, folder, /):
        return {}

    def __call__(self, lattice, candidates, field, /):
        return candidates


def build(options: Options) -> Context:
    return Context(options)

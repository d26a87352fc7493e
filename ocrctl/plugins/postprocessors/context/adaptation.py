"""Adapt to a collection without ground truth: its error model by EM, and its word and bigram counts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ocrctl.plugins.postprocessors.context.channel import Channel, Prior
from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.edits import Edit, count_edits
from ocrctl.plugins.postprocessors.context.finder import SMALL, Finder
from ocrctl.plugins.postprocessors.context.lattice import AS_READ, CHANGED, build_lattice
from ocrctl.plugins.postprocessors.context.layout import FIXED, PLAIN, Layout
from ocrctl.plugins.postprocessors.context.rescoring import COLLECTION_WORDS, TRUSTED, rescore
from ocrctl.plugins.postprocessors.context.rewriting import written
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.trust import trust
from ocrctl.plugins.postprocessors.context.vocabulary import NAME, UNKNOWN

QUICK = (4_000, 8_000, 16_000)  # the spans that each EM iteration samples, before a run
THOROUGH = (8_000, 30_000, 100_000, 200_000)  # in training
LIKELY = 0.2  # a change with a lower posterior is not counted


class ReadingCounts(NamedTuple):
    """The distinct readings of some texts, with their `READING` records, their counts and the trusted share of each."""

    reads: list[str]
    table: Array
    counts: Array
    trusted: Array


def adapt_channel(
    layouts: Sequence[Layout], start: Collection, prior: Prior, rounds: Sequence[int]
) -> tuple[Collection, dict[Edit, float]]:
    """Re-estimate the error model and the word error rate by EM. Return the collection and the expected edit counts."""
    collection, edits = start, {}
    for size in rounds:
        sample = _sample(layouts, size)
        collection = Collection(collection.finder, start.shipped, start.pairs, collection.noise)
        reads, table, counts, trusted = _count_readings(sample, collection.finder)
        collection.count(reads, table["word"], counts, trusted)
        seen: dict[Edit, float] = defaultdict(float)
        wrong, words = np.sum([_expectation_step(layout, collection, seen) for layout in sample], axis=0)
        noise = (wrong + COLLECTION_WORDS * start.noise) / (words + COLLECTION_WORDS)
        edits = count_edits(seen)
        collection = Collection(
            Finder(start.vocabulary, Channel(prior, edits), start.finder.beam), start.shipped, start.pairs, noise
        )
    return collection, edits


def adapt_language_model(layouts: Sequence[Layout], start: Collection) -> Collection:
    """Return the collection with the counts of the texts' trusted words and bigrams added."""
    reads, table, counts, trusted = _count_readings(layouts, start.finder)
    classes = np.where(table["word"] != NONE, table["word"], np.where(table["shape"] == SMALL, UNKNOWN, NAME))
    numbers = dict(zip(reads, np.where(trusted > TRUSTED, classes, NONE).tolist(), strict=True))
    row = np.concatenate([_row(layout, numbers) for layout in layouts])
    both = (row[:-1] != NONE) & (row[1:] != NONE)
    pairs = start.pairs.plus(row[:-1][both], row[1:][both], np.ones(both.sum()))
    collection = Collection(start.finder, start.shipped, pairs, start.noise)
    collection.count(reads, table["word"], counts, trusted)
    return collection


def _row(layout: Layout, numbers: dict[str, int]) -> Array:
    """Return the number of each node's word or class, and `NONE` after the last."""
    spans = layout.spans[(layout.spans["kind"] == PLAIN) | (layout.spans["kind"] == FIXED)]
    words = np.array([numbers[read] for read in layout.reads]).take(spans["read"], mode="clip")
    return np.append(np.where(spans["kind"] == FIXED, spans["read"], words), NONE)


def _sample(layouts: Sequence[Layout], size: int) -> list[Layout]:
    """Take a systematic sample of the texts, with about `size` spans."""
    sample, room = [], 0.0
    share = size / sum(len(layout.spans) for layout in layouts)
    for layout in layouts:
        if room >= 0:
            sample.append(layout)
            room -= len(layout.spans)
        room += share * len(layout.spans)
    return sample


def _count_readings(layouts: Sequence[Layout], finder: Finder) -> ReadingCounts:
    occurrences: Counter[str] = Counter()
    parts = {}
    for layout in layouts:
        occurrences.update(dict(zip(layout.reads, layout.counts().tolist(), strict=True)))
        parts.update(layout.parts)
    reads, counts = list(occurrences), np.array(list(occurrences.values()))
    table = finder.describe(reads, parts)
    return ReadingCounts(reads, table, counts, trust(table, counts, finder.vocabulary))


def _expectation_step(layout: Layout, collection: Collection, seen: dict[Edit, float]) -> tuple[float, int]:
    """Add a text's expected (read, written) counts to `seen`. Return its expected word errors, and its word count."""
    lattice = build_lattice(layout, collection, adapted=True, names=False)
    chances, wrong, words, _ = rescore(lattice, collection)
    edges = lattice.edges
    spans = layout.spans[edges["span"]]
    kept = (edges["says"] == AS_READ) & (spans["kind"] == PLAIN)
    weights = np.bincount(spans["read"][kept], chances[kept], len(layout.reads))
    for read, weight in zip(layout.reads, weights.tolist(), strict=True):
        seen[read, read] += weight
    for place in np.flatnonzero((edges["says"] == CHANGED) & (chances > LIKELY)).tolist():
        read, edge = layout.reads[spans["read"][place]], edges[place]
        seen[read, written(read, edge["first"], edge["second"], False, lattice, collection)] += float(chances[place])
    return wrong, words

"""Learning a collection's channel, words and bigrams from its own text, by expectation and maximisation."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ocrctl.plugins.postprocessors.context.bigrams import Pairs
from ocrctl.plugins.postprocessors.context.channel import Channel, Prior
from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.edits import Edit, count_edits
from ocrctl.plugins.postprocessors.context.finder import Finder
from ocrctl.plugins.postprocessors.context.lattice import AS_READ, CHANGED, build_lattice
from ocrctl.plugins.postprocessors.context.layout import FIXED, HYPHENATED, PLAIN, Layout
from ocrctl.plugins.postprocessors.context.rewriting import written
from ocrctl.plugins.postprocessors.context.tally import trust
from ocrctl.plugins.postprocessors.context.tune import T
from ocrctl.plugins.postprocessors.context.weighing import weigh


def study(layouts: Sequence[Layout], start: Collection, prior: Prior) -> Collection:
    sightings: Counter[str] = Counter()
    parts = {}
    for layout in layouts:
        spans = layout.spans
        counts = np.bincount(spans["read"][np.isin(spans["kind"], (PLAIN, HYPHENATED))], minlength=len(layout.reads))
        sightings.update(dict(zip(layout.reads, counts.tolist(), strict=True)))
        parts.update(layout.parts)
    reads, counts = list(sightings), np.array(list(sightings.values()))
    finder, pairs, noise = start.finder, start.pairs, start.noise
    for turn in range(T.rounds + 1):
        collection = Collection(finder, start.book, pairs)
        table = finder.describe(reads, parts)
        collection.count(reads, table["word"], counts, trust(reads, table, counts, finder.vocabulary))
        collection.noise = noise
        seen: dict[Edit, float] = defaultdict(float)
        firsts, seconds = [], []
        wrong = words = 0.0
        for layout in layouts:
            lattice = build_lattice(layout, collection, names=False)
            weighed = weigh(lattice, collection)
            wrong, words = wrong + weighed.wrong, words + weighed.words
            edges, chances = lattice.edges, weighed.chances
            spans = layout.spans[edges["span"]]
            kept = edges["says"] == AS_READ
            sure = np.flatnonzero((kept & (chances > T.sure)) | ((edges["says"] == CHANGED) & (chances > T.csure)))
            next_to = spans["target"][sure[:-1]] == spans["source"][sure[1:]]
            firsts.append(edges["tail"][sure[:-1]][next_to])
            seconds.append(edges["head"][sure[1:]][next_to])
            if turn < T.rounds:
                free = kept & (spans["kind"] != FIXED)
                for read, weight in zip(layout.reads, np.bincount(spans["read"][free], chances[free], len(layout.reads)).tolist()):
                    seen[read, read] += weight
                likely = (edges["says"] == CHANGED) & (chances > T.soft)
                for read, first, second, chance in zip(spans["read"][likely].tolist(), edges["first"][likely].tolist(), edges["second"][likely].tolist(), chances[likely].tolist()):
                    text = layout.reads[read]
                    seen[text, written(text, first, second, False, lattice, collection)] += chance
        first, second = np.concatenate(firsts), np.concatenate(seconds)
        pairs = start.pairs.plus(first, second, np.ones(len(first)))
        noise = (wrong + 20 * start.noise) / (words + 20)
        if turn < T.rounds:
            finder = Finder(finder.vocabulary, Channel(prior, count_edits(seen)))
    collection.pairs, collection.noise = pairs, noise
    return collection

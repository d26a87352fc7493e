"""Weighing a lattice's edges in their context, and by how noisy the text around them is."""

from dataclasses import dataclass

import numpy as np

from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.decoding import lifts, neighbours, posteriors
from ocrctl.plugins.postprocessors.context.lattice import AS_READ, CHANGED, LOST, WordLattice
from ocrctl.plugins.postprocessors.context.layout import FIXED, HYPHENATED, JOINED, PLAIN
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.tune import T

NEAR = np.array([*(0.85 ** np.arange(15, 0, -1)), 0, *(0.85 ** np.arange(1, 16))])


@dataclass
class Weighed:
    chances: Array
    wrong: float
    words: int
    noise: Array


def weigh(lattice: WordLattice, collection: Collection) -> Weighed:
    edges = lattice.edges
    spans = lattice.layout.spans[edges["span"]]
    sources, targets, kinds = (np.ascontiguousarray(spans[name]) for name in ("source", "target", "kind"))
    says, head, tail = (np.ascontiguousarray(edges[name]) for name in ("says", "head", "tail"))

    def lift(firsts: Array, seconds: Array, counted: Array) -> Array:
        book, own = tuple(collection.book), tuple(collection.pairs)
        return T.lm * lifts(firsts, seconds, counted, collection.chances, book, collection.book_total, own, T.theta, T.d, T.unseen, T.cap)

    lefts, rights = neighbours(sources, targets)
    kept = (says == AS_READ) | ((edges["edits"] == 0) & (kinds == PLAIN))
    links = np.exp(lift(tail[lefts], head[rights], kept[lefts] & kept[rights]))
    changed = (says == CHANGED) & ~kept
    costs = edges["words"].astype(float) + T.case * edges["case"] + T.chan * edges["channel"] - spans["saved"] * changed
    costs += changed * (T.change - T.burst * (edges["edits"] - 1) + T.join * (kinds == JOINED) + T.hyph * (kinds == HYPHENATED))
    costs += changed * (lattice.table["shape"][np.where(kinds == FIXED, 0, spans["read"])] > 0) * T.capchange if len(lattice.table) else 0
    two = np.flatnonzero(edges["second"] != NONE)
    costs[two] -= lift(head[two], tail[two], np.zeros(len(two), bool))

    is_word = np.zeros(targets.max())
    is_word[sources[kinds == PLAIN]] = 1
    around = np.convolve(is_word, NEAR)[15:-15]
    noise = np.full(len(is_word), collection.noise)
    breaks = changed & (kinds == HYPHENATED) & (edges["edits"] == 1)
    slips = np.where(kept, 0, np.where(says == LOST, T.lostn, 1 + T.more * (edges["edits"] - 1)))
    slips = np.where(breaks, T.breakn, slips)
    for _ in range(T.passes):
        relative = np.log(noise / (1 - noise) * (1 - collection.finder.channel.noise) / collection.finder.channel.noise)
        scaled = costs - slips * np.where(says == LOST, np.log(noise / 0.15)[sources], relative[sources])
        chances = posteriors(sources, targets, scaled / T.temp, lefts, rights, links ** (1 / T.temp))
        wrong = np.bincount(sources, chances * (~kept & ~breaks), len(is_word))
        whole = (wrong.sum() + T.nk * collection.noise) / (is_word.sum() + T.nk)
        last, noise = noise, np.clip((np.convolve(wrong, NEAR)[15:-15] + T.lk * whole) / (around + T.lk), 0.001, 0.7)
    return Weighed(chances, float(wrong.sum()), int(is_word.sum()), last)

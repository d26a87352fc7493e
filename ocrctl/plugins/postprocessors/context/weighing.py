"""Weighing a lattice's edges in their context, and by how noisy the text around them is."""

from typing import NamedTuple

import numpy as np

from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.evidence import USUAL_NOISE, evidence_of, log_odds
from ocrctl.plugins.postprocessors.context.forward_backward import lifts, neighbours, posteriors
from ocrctl.plugins.postprocessors.context.lattice import AS_READ, WordLattice
from ocrctl.plugins.postprocessors.context.layout import FIXED, HYPHENATED, PLAIN
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.weights import WEIGHTS

REACH = 15  # the nodes on either side whose errors tell how noisy a place is
NEAR = np.array([*(0.85 ** np.arange(REACH, 0, -1)), 0, *(0.85 ** np.arange(1, REACH + 1))])
PASSES = 3
COLLECTION_WORDS, TEXT_WORDS = 20, 10  # what the collection's noise is worth in a text's, and the text's in a place's
TRUSTED = 0.8  # a reading over this counts in the collection's bigrams


class Links(NamedTuple):
    """The pairs of edges that follow each other."""

    lefts: Array
    rights: Array
    lifts: Array
    """The logarithm of how much likelier the left one makes the right one."""
    inner: Array
    """The same for each edge, between its own two words."""


class Weighed(NamedTuple):
    chances: Array
    """Of each edge."""
    wrong: float
    """The expected number of wrong words."""
    words: int
    noise: Array
    """At each edge, the log odds of an error beyond the usual."""


def links_of(lattice: WordLattice, collection: Collection) -> Links:
    edges = lattice.edges
    spans = lattice.layout.spans[edges["span"]]
    head, tail = edges["head"], edges["tail"]

    def lift(firsts: Array, seconds: Array, counted: Array) -> Array:
        book, own = tuple(collection.book), tuple(collection.pairs)
        return lifts(firsts, seconds, counted, collection.chances, book, collection.book_total, own)  # type: ignore[arg-type]

    lefts, rights = neighbours(spans["source"], spans["target"])
    counted = (spans["kind"] == FIXED) | (lattice.trusted.take(spans["read"], mode="clip") > TRUSTED)
    counted &= (edges["says"] == AS_READ) & lattice.studied
    two, inner = np.flatnonzero(edges["second"] != NONE), np.zeros(len(edges))
    inner[two] = lift(head[two], tail[two], np.zeros(len(two), bool))
    return Links(lefts, rights, lift(tail[lefts], head[rights], counted[lefts] & counted[rights]), inner)


def weigh(lattice: WordLattice, collection: Collection) -> Weighed:
    """Errors come in bursts, so each pass judges the noise by the errors that the last one found nearby."""
    edges = lattice.edges
    spans = lattice.layout.spans[edges["span"]]
    sources, targets, kinds = (np.ascontiguousarray(spans[name]) for name in ("source", "target", "kind"))
    lefts, rights, between, inner = links_of(lattice, collection)
    steady, noisy = map(_weighted, evidence_of(lattice, collection.finder.channel.noise))
    steady -= _bigram(inner)
    links = np.exp(_bigram(between))

    is_word = np.zeros(targets.max())
    is_word[sources[kinds == PLAIN]] = 1
    around = np.convolve(is_word, NEAR)[REACH:-REACH]
    is_error = (edges["says"] != AS_READ) & ((kinds != HYPHENATED) | (edges["edits"] > 1))
    share = np.full(len(is_word), collection.noise)
    for _ in range(PASSES):
        odds = np.log(share / (1 - share)) - log_odds(USUAL_NOISE)
        noise = (odds if lattice.doubts is None else odds + lattice.doubts)[sources]
        chances = posteriors(sources, targets, steady + noise * noisy, lefts, rights, links)
        wrong = np.bincount(sources, chances * is_error, len(is_word))
        whole = (wrong.sum() + COLLECTION_WORDS * collection.noise) / (is_word.sum() + COLLECTION_WORDS)
        nearby = np.convolve(wrong, NEAR)[REACH:-REACH]
        share = np.clip((nearby + TEXT_WORDS * whole) / (around + TEXT_WORDS), 0.001, 0.7)
    return Weighed(chances, float(wrong.sum()), int(is_word.sum()), noise)


def _weighted(evidence: dict[str, Array]) -> Array:
    return np.asarray(np.array([WEIGHTS[name] for name in evidence]) @ np.array([*evidence.values()], float))


def _bigram(logs: Array) -> Array:
    return np.asarray(logs * np.where(logs > 0, WEIGHTS["bigram, listed"], WEIGHTS["bigram, unlisted"]))

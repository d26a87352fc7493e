"""Compute a word lattice's posteriors from its features, the bigram, and the local word error rate."""

from typing import NamedTuple

import numpy as np

from ocrctl.plugins.postprocessors.context.collection import Collection
from ocrctl.plugins.postprocessors.context.features import USUAL_NOISE, features_of, log_odds
from ocrctl.plugins.postprocessors.context.forward_backward import lifts, neighbours, posteriors
from ocrctl.plugins.postprocessors.context.lattice import AS_READ, WordLattice
from ocrctl.plugins.postprocessors.context.layout import FIXED, HYPHENATED, PLAIN
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.weights import WEIGHTS

REACH = 15  # the nodes on either side from which the local word error rate is estimated
NEAR = np.array([*(0.85 ** np.arange(REACH, 0, -1)), 0, *(0.85 ** np.arange(1, REACH + 1))])
PASSES = 3
COLLECTION_WORDS, TEXT_WORDS = 20, 10  # pseudo-counts: of the collection's WER in a text's, and the text's locally
TRUSTED = 0.8  # a reading over this counts in the collection's bigrams


class Links(NamedTuple):
    """The pairs of edges that follow each other."""

    lefts: Array
    rights: Array
    lifts: Array
    """The pointwise mutual information of the left edge's last word and the right edge's first."""
    inner: Array
    """The same for each edge, between its own two words."""


class Posteriors(NamedTuple):
    chances: Array
    """The posterior of each edge."""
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
        shipped, own = tuple(collection.shipped), tuple(collection.pairs)
        return lifts(firsts, seconds, counted, collection.chances, shipped, collection.shipped_total, own)  # type: ignore[arg-type]

    lefts, rights = neighbours(spans["source"], spans["target"])
    counted = (spans["kind"] == FIXED) | (lattice.trusted.take(spans["read"], mode="clip") > TRUSTED)
    counted &= (edges["says"] == AS_READ) & lattice.adapted
    two, inner = np.flatnonzero(edges["second"] != NONE), np.zeros(len(edges))
    inner[two] = lift(head[two], tail[two], np.zeros(len(two), bool))
    return Links(lefts, rights, lift(tail[lefts], head[rights], counted[lefts] & counted[rights]), inner)


def rescore(lattice: WordLattice, collection: Collection) -> Posteriors:
    """Run forward-backward several times. Errors come in bursts, so each pass re-estimates the local error rate."""
    edges = lattice.edges
    spans = lattice.layout.spans[edges["span"]]
    sources, targets, kinds = (np.ascontiguousarray(spans[name]) for name in ("source", "target", "kind"))
    lefts, rights, between, inner = links_of(lattice, collection)
    static, noisy = map(_weighted, features_of(lattice, collection.finder.channel.noise))
    static -= _bigram(inner)
    links = np.exp(_bigram(between))

    is_word = np.zeros(targets.max())
    is_word[sources[kinds == PLAIN]] = 1
    around = np.convolve(is_word, NEAR)[REACH:-REACH]
    is_error = (edges["says"] != AS_READ) & ((kinds != HYPHENATED) | (edges["edits"] > 1))
    share = np.full(len(is_word), collection.noise)
    for _ in range(PASSES):
        odds = np.log(share / (1 - share)) - log_odds(USUAL_NOISE)
        noise = (odds if lattice.doubts is None else odds + lattice.doubts)[sources]
        chances = posteriors(sources, targets, static + noise * noisy, lefts, rights, links)
        wrong = np.bincount(sources, chances * is_error, len(is_word))
        whole = (wrong.sum() + COLLECTION_WORDS * collection.noise) / (is_word.sum() + COLLECTION_WORDS)
        nearby = np.convolve(wrong, NEAR)[REACH:-REACH]
        share = np.clip((nearby + TEXT_WORDS * whole) / (around + TEXT_WORDS), 0.001, 0.7)
    return Posteriors(chances, float(wrong.sum()), int(is_word.sum()), noise)


def _weighted(features: dict[str, Array]) -> Array:
    return np.asarray(np.array([WEIGHTS[name] for name in features]) @ np.array([*features.values()], float))


def _bigram(logs: Array) -> Array:
    return np.asarray(logs * np.where(logs > 0, WEIGHTS["bigram, listed"], WEIGHTS["bigram, unlisted"]))

"""The compiled parts of `context`, against slow and plain versions."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import ocrctl
from ocrctl.plugins.postprocessors.context.channel import Channel, Prior
from ocrctl.plugins.postprocessors.context.chunks import CHUNK_SIZE, chunks_of
from ocrctl.plugins.postprocessors.context.edits import aligned_words, count_edits
from ocrctl.plugins.postprocessors.context.finder import Finder
from ocrctl.plugins.postprocessors.context.forward_backward import neighbours, posteriors
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary


@pytest.mark.parametrize("seed", range(5))
def test_posteriors_are_the_shares_of_all_paths(seed):
    rng, last = np.random.default_rng(seed), 5
    pairs = [(node, node + step) for node in range(last) for step in (1, 1, 2, 3) if node + step <= last]
    sources, targets = (np.array(side, np.int32) for side in zip(*pairs, strict=True))
    costs, (lefts, rights) = rng.uniform(0, 5, len(pairs)), neighbours(sources, targets)
    links = rng.uniform(0.1, 9, len(lefts))
    link = dict(zip(zip(lefts, rights, strict=True), links, strict=True))

    def paths(node):
        own = [[edge, *rest] for edge in np.flatnonzero(sources == node) for rest in paths(targets[edge])]
        return own or [[]]

    through = np.zeros(len(pairs))
    for path in paths(0):
        through[path] += np.exp(-costs[path].sum()) * math.prod(map(link.get, pairwise(path)))
    assert posteriors(sources, targets, costs, lefts, rights, links) == pytest.approx(
        through / through[sources == 0].sum()
    )


class Slips:
    def probability(self, read, written):
        return 0.9 if read == written else 0.02 if read and written else 0.01

    def rules(self):
        return [("rn", "m", 0.05)]


@pytest.mark.parametrize("read", ["rnodem", "modrn", "moodern", "nodel", "orden"])
def test_the_search_finds_the_cheapest_word(read):
    words = {"modern": 5, "modem": 2, "model": 9, "node": 3, "order": 7, "rodent": 1}
    vocabulary = Vocabulary(words, "xx", {})
    finder = Finder(vocabulary, Channel(Prior(Slips(), vocabulary.alphabet)), 12.0)

    @cache
    def cost(seen, meant):
        edits = [(seen[:1], meant[:1]), (seen[:1], ""), ("", meant[:1]), ("rn", "m")]
        ways = [
            (a != b) * -math.log((0.05 if a == "rn" else Slips().probability(a, b)) / 0.9 ** len(a))
            + cost(seen[len(a) :], meant[len(b) :])
            for a, b in edits
            if (a or b) and seen.startswith(a) and meant.startswith(b)
        ]
        return min(ways, default=0)

    total, word = min((cost(read, word) - math.log(count / 27), word) for word, count in words.items())
    best = finder.describe([read], {})["candidates"][0, 0]
    assert (vocabulary.words[best["first"]], best["total"]) == (word, pytest.approx(total, abs=1e-3))


def test_edits_are_counted_from_aligned_words():
    pairs = list(aligned_words("a rnodern com mittee, ofthe 12 rnen", "a modern committee, of the 13 men"))
    assert pairs == [
        ("a", "a"),
        ("rnodern", "modern"),
        ("com mittee", "committee"),
        ("ofthe", "of the"),
        ("rnen", "men"),
    ]
    counts = count_edits(dict.fromkeys(pairs, 1))
    assert (counts["rn", "m"], counts[" ", ""], counts["", " "], counts["m", "m"]) == (2, 1, 1, 2)


def test_pieces_cover_a_passage_and_keep_its_words():
    text = "A bro-\nken word " * 3000
    words = [ocrctl.Word(start + 11, start + 15, 0.5) for start in range(0, len(text), 16)]
    pieces = [piece for _, piece in chunks_of(ocrctl.Passage(text, words))]
    assert "".join(piece.text for piece in pieces) == text
    assert all(len(piece.text) <= CHUNK_SIZE and not piece.text.endswith("-\n") for piece in pieces)
    assert [piece.text[word.start : word.end] for piece in pieces for word in piece.words] == ["word"] * 3000

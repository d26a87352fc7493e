"""Viterbi beam search through a prefix tree of the vocabulary, which yields a word graph of the line.

Within a token, a path carries the best unigram cost that it can still reach (unigram look-ahead). The bigram is applied
where the token ends.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ocrctl import kernel
from ocrctl.plugins.recognizers.hmm.bigram import KINDS, SPELT, Bigram, Table, cost_of
from ocrctl.plugins.recognizers.hmm.characters import Characters, Numbers
from ocrctl.plugins.recognizers.hmm.features import Floats

ENDINGS = 16  # the most tokens that are kept as ending at one frame
ENDING_BEAM = 0.6  # of the beam


class Tree(NamedTuple):
    """The prefix tree.

    A branch is a prefix of some tokens, and the first `KINDS` are roots. A node is an HMM state of one.
    """

    children: Numbers
    """For each branch, the first of its children, which lie together."""
    entries: Numbers
    """For each branch, its first node."""
    lookahead: Floats
    """For each branch, the look-ahead cost: the least unigram cost of a token with that prefix."""
    tokens: Numbers
    """The token that each branch spells, or -1."""
    states: NDArray[np.int32]
    """The HMM state of each node."""
    exits: NDArray[np.int32]
    """For each node, the branch that it is the last of, or -1."""


class Graph(NamedTuple):
    """A word graph, with its arcs in the order of their end frames. Arc 0 is the start of the line."""

    tokens: Numbers
    starts: Numbers
    ends: Numbers
    costs: NDArray[np.float64]
    """The cost of each arc's frames under the character HMMs."""


def tree_of(bigram: Bigram, characters: Characters) -> Tree:
    table = bigram.table
    spellings = [chr(kind) + token.removesuffix(SPELT) for kind, token in zip(table.kinds, bigram.tokens, strict=True)]
    outlooks = dict.fromkeys(map(chr, range(KINDS)), 0.0)
    for number in np.argsort(-table.alone, kind="stable").tolist():
        spelling, cost = spellings[number], -float(np.log(table.alone[number]))
        while spelling not in outlooks:
            outlooks[spelling], spelling = cost, spelling[:-1]
    branches = sorted(sorted(outlooks), key=len)
    numbers = {branch: number for number, branch in enumerate(branches)}
    parents = [numbers[branch[:-1]] for branch in branches[KINDS:]]
    tokens = np.full(len(branches), -1)
    tokens[[numbers[spelling] for spelling in spellings]] = np.arange(len(spellings))
    letters = "".join(branch[-1] for branch in branches[KINDS:])
    lengths = characters.lengths[[characters.alphabet.index(letter) for letter in letters]]
    exits = np.full(lengths.sum(), -1, np.int32)
    exits[lengths.cumsum() - 1] = np.arange(KINDS, len(branches))
    return Tree(
        children=KINDS + np.searchsorted(parents, np.arange(len(branches) + 1)),
        entries=np.r_[np.zeros(KINDS, np.int64), lengths.cumsum() - lengths],
        lookahead=np.array([outlooks[branch] for branch in branches], np.float32),
        tokens=tokens,
        states=characters.states_of(letters).astype(np.int32),
        exits=exits,
    )


@kernel
def search(
    costs: Floats, transitions: Floats, tree: Tree, table: Table, weight: float, penalty: float, beam: float, paths: int
) -> Graph:
    """Return the graph of the tokens that end within the beam.

    A token costs `weight` times its bigram cost, plus `penalty`.

    The beam narrows while more than `paths` hypotheses are active.
    """
    frames, room = len(costs), 8 * paths
    size = ENDINGS * frames + 1
    graph = Graph(np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size))
    totals = np.zeros(size)  # of the best path to the end of each arc
    arcs = np.ones(frames + 2, np.int64)  # those that end before frame n are arcs[n]:arcs[n + 1]
    arcs[0] = 0
    openings = np.full((frames, KINDS), np.inf)  # what a path has cost as it enters each root
    # The paths of this frame and of the last: the node of each, its cost, and the frame at which its token began.
    nodes, spent, began = np.zeros((2, room), np.int64), np.zeros((2, room)), np.zeros((2, room), np.int64)
    slots = np.zeros(len(tree.states), np.int32)  # where a node is among this frame's paths, if it is
    children, entries, lookahead, spelt, states, exits = tree
    alive, bound, width = 0, np.inf, beam
    for frame in range(frames):
        new, old, count, best = frame % 2, 1 - frame % 2, 0, np.inf
        for arc in range(arcs[frame], arcs[frame + 1]):
            for kind in range(KINDS):
                cost = totals[arc] - weight * np.log(table.leading[graph.tokens[arc], kind]) + penalty
                openings[frame, kind] = min(openings[frame, kind], cost)
        for path in range(alive + KINDS):
            if path < alive:
                node, cost, start = nodes[old, path], spent[old, path], began[old, path]
                branch = exits[node]
            else:
                node, cost, start, branch = -1, openings[frame, path - alive], frame, path - alive
            if cost >= bound:
                continue
            leaving = cost + transitions[states[node], 1] if node >= 0 else cost
            first, last = (children[branch], children[branch + 1]) if branch >= 0 else (0, 1)
            for way in range(first - (node >= 0), last):  # the first way is to stay
                if way < first:
                    target, total = node, cost + transitions[states[node], 0]
                elif branch < 0:
                    target, total = node + 1, leaving
                else:
                    target, total = entries[way], leaving + weight * (lookahead[way] - lookahead[branch])
                total += costs[frame, states[target]]
                if total >= best + width:
                    continue
                best, slot = min(best, total), slots[target]
                if slot < count and nodes[new, slot] == target:
                    if total < spent[new, slot]:
                        spent[new, slot], began[new, slot] = total, start
                elif count < room:
                    nodes[new, count], spent[new, count], began[new, count] = target, total, start
                    slots[target], count = count, count + 1
        alive, bound, within = count, best + width, 0
        low = high = arcs[frame + 1]
        for path in range(alive):
            node, start = nodes[new, path], began[new, path]
            within += spent[new, path] < bound
            token = spelt[exits[node]] if exits[node] >= 0 else -1
            if token < 0 or (token == 0) != (frame == frames - 1):
                continue
            if token and spent[new, path] > best + ENDING_BEAM * width:
                continue
            own = spent[new, path] + transitions[states[node], 1] - weight * lookahead[exits[node]]
            own -= openings[start, table.kinds[token]]
            total = np.inf
            for arc in range(arcs[start], arcs[start + 1]):
                total = min(total, totals[arc] + weight * cost_of(table, graph.tokens[arc], token) + penalty + own)
            arc = high if high - low < ENDINGS else low + int(np.argmax(totals[low:high]))
            if arc == high or total < totals[arc]:
                graph.tokens[arc], graph.starts[arc], graph.ends[arc], graph.costs[arc] = token, start, frame + 1, own
                totals[arc], high = total, max(high, arc + 1)
        arcs[frame + 2] = high
        width = min(beam, width * min((paths / (within + 1)) ** 0.15, 1.05))
    kept = arcs[frames + 1]
    return Graph(graph.tokens[:kept], graph.starts[:kept], graph.ends[:kept], graph.costs[:kept])

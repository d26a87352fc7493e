"""Find the words, or pairs of words, that readings may stand for, by a beam search of a trie under the error model."""

import numpy as np

from ocrctl import kernel
from ocrctl.plugins.postprocessors.context.trie import ELIDED, LENGTHS, SPACE, STEPS, Array

LOWER, UPPER, LIKELY_LOWER, LIKELY_UPPER = range(4)  # the case that a letter was written in
KEPT = 10  # candidates of one reading
BEAM = 9.0  # how much more than the best of them a candidate may cost
MOST = 400  # prefixes kept at each position
SLOTS = 1024  # of their hash table
NONE = -1
CANDIDATE = np.dtype([("first", "i4"), ("second", "i4"), ("channel", "f4"), ("edits", "f4"), ("total", "f4")])
RULE = np.dtype(
    [("read", "i4", (3,)), ("written", "i4", (3,)), ("reads", "i4"), ("writes", "i4"), ("cost", "f4", (4,))]
)
_STATE = np.dtype([("node", "i4"), ("before", "i4"), ("cost", "f4"), ("edits", "i2"), ("slot", "i2"), ("bound", "f4")])


@kernel
def search(
    text: Array,
    borders: Array,
    cases: Array,
    ceilings: Array,
    width: float,
    nodes: Array,
    ends: Array,
    replaced: Array,
    added: Array,
    dropped: Array,
    rules: Array,
    first_rules: Array,
    found: Array,
) -> None:
    """Fill each row of `found` with a reading's n-best candidates, none of which costs more than its ceiling.

    A candidate's cost is that of its words and its edits. `cases` has the case of each reading's first letter, and of
    the rest. A prefix is pruned when its bound is `width` over that of the best one at the same position.
    """
    longest = np.max(borders[1:] - borders[:-1]) + 1
    states = np.empty((longest, MOST), _STATE)
    slots = np.full((longest, SLOTS), NONE, np.int16)
    counts, limits = np.zeros(longest, np.int32), np.empty(longest)

    def offer(place: int, left: int, node: int, before: int, cost: float, edits: int) -> None:
        bound = cost + nodes[node]["bounds"][min(left, LENGTHS - 1)] / STEPS
        if bound > limits[place]:
            return
        slot = (node * 40503 + before * 7919) % SLOTS
        while slots[place, slot] != NONE:
            state = states[place, slots[place, slot]]
            if state["node"] == node and state["before"] == before:
                if state["cost"] <= cost:
                    return
                break
            slot = (slot + 1) % SLOTS
        if slots[place, slot] == NONE:
            if counts[place] == MOST:
                return
            slots[place, slot] = counts[place]
            counts[place] += 1
        state = states[place, slots[place, slot]]
        state["node"], state["before"], state["cost"], state["edits"] = node, before, cost, edits
        state["slot"], state["bound"] = slot, bound
        limits[place] = min(limits[place], bound + width)

    for reading in range(len(ceilings)):
        read = text[borders[reading] : borders[reading + 1]]
        limits[:] = ceilings[reading]
        offer(0, len(read), 0, NONE, 0.0, 0)
        for place in range(len(read) + 1):
            left = len(read) - place
            char = read[place] if left else 0
            order = np.argsort(states[place, : counts[place]]["bound"])  # the best first, so that limits fall soon
            turn = 0
            while turn < counts[place]:
                state = states[place, order[turn] if turn < len(order) else turn]
                turn += 1
                if state["bound"] > limits[place]:
                    continue
                node, before, cost, edits = state["node"], state["before"], state["cost"], state["edits"]
                case = cases[reading, 0 if node == 0 and before == NONE else 1]
                end, children = ends[node], nodes[node]["children"]

                for child in range(children, children + nodes[node]["count"]):
                    symbol = nodes[child]["symbol"]
                    if left:
                        price = replaced[case, char, symbol]
                        offer(place + 1, left - 1, child, before, cost + price, edits + (price > 0))
                    offer(place, left, child, before, cost + dropped[symbol], edits + 1)
                if not left:
                    if end["word"] >= 0 and (before == NONE or end["part"]):
                        _keep(found[reading], ends, before, node, cost, edits)
                    continue
                offer(place + 1, left - 1, node, before, cost + added[char], edits + 1)

                if end["word"] >= 0 and end["part"] and before == NONE:
                    spent = cost + end["cost"]
                    if end["part"] == ELIDED:
                        offer(place, left, 0, node, spent, edits)
                    else:
                        offer(place, left, 0, node, spent + dropped[SPACE], edits + 1)
                        if replaced[LOWER, char, SPACE] > 0:
                            offer(place + 1, left - 1, 0, node, spent + replaced[LOWER, char, SPACE], edits + 1)

                for number in range(first_rules[char], first_rules[char + 1]):
                    rule = rules[number]
                    reads = rule["reads"]
                    if reads > left or (reads > 1 and read[place + 1] != rule["read"][1]):
                        continue
                    if cost + rule["cost"][case] < limits[place + reads]:
                        target = _follow(rule, read, place, nodes, node)
                        if target != NONE:
                            offer(place + reads, left - reads, target, before, cost + rule["cost"][case], edits + 1)
            for turn in range(counts[place]):
                slots[place, states[place, turn]["slot"]] = NONE
            counts[place] = 0


@kernel
def _follow(rule: Array, read: Array, place: int, nodes: Array, node: int) -> int:
    """Return the node that a rule leads to, or `NONE` unless it matches both the reading and the trie."""
    for step in range(1, rule["reads"]):
        if read[place + step] != rule["read"][step]:
            return NONE
    for step in range(rule["writes"]):
        first, last = nodes[node]["children"], nodes[node]["children"] + nodes[node]["count"]
        node = first
        while node < last and nodes[node]["symbol"] != rule["written"][step]:
            node += 1
        if node == last:
            return NONE
    return node


@kernel
def _keep(kept: Array, ends: Array, before: int, node: int, cost: float, edits: int) -> None:
    """Insert a candidate into the sorted n-best list, unless it is there already at a lower cost."""
    first, second = (ends[node]["word"], NONE) if before == NONE else (ends[before]["word"], ends[node]["word"])
    total, place = cost + ends[node]["cost"], KEPT - 1
    for other in range(KEPT):
        if kept[other]["first"] == first and kept[other]["second"] == second:
            place = other
    if total >= kept[place]["total"] or total > kept[0]["total"] + BEAM:
        return
    while place and kept[place - 1]["total"] > total:
        kept[place] = kept[place - 1]
        place -= 1
    new = kept[place]
    new["first"], new["second"], new["edits"], new["total"] = first, second, edits, total
    new["channel"] = cost if before == NONE else cost - ends[before]["cost"]

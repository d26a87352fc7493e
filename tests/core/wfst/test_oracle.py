"""The lazy search against pynini's own composition, on seeded random lattices, error models and acceptors."""

import math
import random
from dataclasses import dataclass, field

import pytest

from ocrctl import AcceptorBuilder, Composer, Constraint, Lattice, SearchSettings

pynini = pytest.importorskip("pynini")

WRITTEN, READ = "abcd", "abcde"
EXACT = {"width": math.inf, "ngram_width": math.inf, "active": 10**6}


@dataclass
class Table:
    chances: dict
    many: list = field(default_factory=list)

    def probability(self, read, written):
        return self.chances.get((read, written), 0.0)

    def rules(self):
        return self.many


def word(rng, letters, shortest, longest):
    return "".join(rng.choices(letters, k=rng.randint(shortest, longest)))


def random_errors(rng, rules=True):
    chances = {(char, char): rng.uniform(0.5, 1) for char in WRITTEN}
    for read in ["", *READ]:
        for written in ["", *WRITTEN]:
            if read != written and rng.random() < 0.7:
                chances[read, written] = rng.uniform(0.001, 0.1) ** rng.choice([1, 2])
    many = {(word(rng, READ, 1, 3), word(rng, WRITTEN, 0, 3)) for _ in range(rng.randint(0, 6) * rules)}
    return Table(chances, [(*edit, rng.uniform(0.01, 0.4)) for edit in sorted(many) if max(map(len, edit)) > 1])


def random_lattice(rng, longest=7):
    last = rng.randint(1, longest)
    spans = [(node, node + 1) for node in range(last)]
    spans += [sorted(rng.sample(range(last + 1), 2)) for _ in range(rng.randint(0, 2 * last))]
    return [(source, target, rng.choice(["", *READ, *READ]), rng.uniform(0, 4)) for source, target in spans]


def random_graph(rng):
    """Arcs (with cycles and epsilons), back-offs and final costs."""
    count = rng.randint(1, 8)
    pairs = [(state, state + 1) for state in range(count - 1)]
    pairs += [(rng.randrange(count), rng.randrange(count)) for _ in range(rng.randint(0, 3 * count))]
    arcs = [(source, target, rng.choice(["", *WRITTEN, *WRITTEN]), rng.uniform(0.1, 6)) for source, target in pairs]
    backoffs = {state: (rng.randrange(state), rng.uniform(0, 2)) for state in range(1, count) if rng.random() < 0.3}
    finals = {state: rng.uniform(-1, 3) for state in (count - 1, rng.randrange(count))}
    return count, arcs, backoffs, finals


def random_list(rng):
    """A weighted list of up to 20 letters a word, perhaps with a loop back to the start."""
    arcs, finals, count = [], {1: 0.0}, 2
    for _ in range(rng.randint(1, 25)):
        state = 0
        for char in word(rng, WRITTEN, 1, rng.choice([4, 8, 20])):
            arcs.append((state, count, char, 0.0))
            state, count = count, count + 1
        arcs.append((state, 1, "", rng.uniform(0, 12)))
    if rng.random() < 0.5:
        arcs.append((1, 0, rng.choice(WRITTEN), rng.uniform(0, 3)))
    return count, arcs, {}, finals


def ours(count, arcs, backoffs, finals):
    builder = AcceptorBuilder()
    for _ in range(count - 1):
        builder.state()
    for arc in arcs:
        builder.arc(*arc)
    for state, backoff in backoffs.items():
        builder.backoff(state, *backoff)
    for state, cost in finals.items():
        builder.final(state, cost)
    return Constraint(builder.build())


def machine(arcs, finals, scale, kind):
    """An FST of (source, target, input, output, cost)."""
    fst = pynini.Fst(kind)
    fst.add_states(1 + max([*finals, *(state for arc in arcs for state in arc[:2])]))
    fst.set_start(0)
    for source, target, above, below, cost in arcs:
        labels = (ord(char) if char else 0 for char in (above, below))
        fst.add_arc(source, pynini.Arc(*labels, pynini.Weight(fst.weight_type(), scale * cost), target))
    for state, cost in finals.items():
        fst.set_final(state, pynini.Weight(fst.weight_type(), scale * cost))
    return fst


def composed(lattice, errors, graph, weights=(1, 1, 1), kind="standard"):
    _, arcs, backoffs, finals = graph
    arcs = list(arcs)
    for state, (shorter, extra) in sorted(backoffs.items()):  # a back-off spelled out as ordinary arcs
        own = {"", *(char for source, _, char, _ in arcs if source == state)}
        arcs += [(state, to, char, cost + extra) for at, to, char, cost in arcs if at == shorter and char not in own]
    edits, free = [(0, 0, *edit, -math.log(chance)) for edit, chance in errors.chances.items()], 1
    for read, written, chance in errors.many:
        steps = [(char, "") for char in read] + [("", char) for char in written]
        states = [0, *range(free, free + len(steps) - 1), 0]
        edits += [(*states[at : at + 2], *step, 0 if at else -math.log(chance)) for at, step in enumerate(steps)]
        free += len(steps)
    last = max(arc[1] for arc in lattice)
    hypothesis = machine([(*arc[:3], *arc[2:]) for arc in lattice], {last: 0}, weights[0], kind)
    constraint = machine([(*arc[:3], *arc[2:]) for arc in arcs], finals, weights[2], kind)
    return (hypothesis @ machine(edits, {0: 0}, weights[1], kind) @ constraint).project("output")


def best_of(fst, n):
    paths = pynini.shortestpath(fst.rmepsilon(), nshortest=n, unique=True, delta=1e-6)
    return sorted((float(cost), string) for _, string, cost in paths.paths().items()) if paths.num_states() else []


@pytest.mark.parametrize("make", [random_graph, random_list])
def test_the_n_best_strings_and_costs_are_those_of_pynini(make):
    compared = 0
    for seed in range(300):
        rng = random.Random(seed)
        lattice, errors, graph = random_lattice(rng, rng.choice([5, 5, 20])), random_errors(rng), make(rng)
        weights = [rng.choice([1, rng.uniform(0.5, 2.5)]) for _ in range(3)]
        beam = rng.choice([1, 6, 30])
        settings = SearchSettings(
            hypothesis_weight=weights[0], error_weight=weights[1], constraint_weight=weights[2], beam=beam, **EXACT
        )
        found = Composer(errors, ours(*graph)).search(Lattice.from_arcs(lattice), 4, settings).best
        expected = best_of(composed(lattice, errors, graph, weights), 5)
        within = [entry for entry in expected[:4] if entry[0] < expected[0][0] + beam]
        assert [match.cost for match in found] == pytest.approx([cost for cost, _ in within], abs=2e-3), seed
        for match, (cost, string) in zip(found, within, strict=True):
            if sum(abs(other - cost) < 1e-2 for other, _ in expected) == 1:  # ties may fall either way
                assert match.string == string, seed
                compared += 1
    assert compared > 500


def test_shares_are_the_sums_over_alignments_that_pynini_finds():
    compared = 0
    for seed in range(60):
        rng = random.Random(seed)
        lattice = [(place, place + 1, char, 0.0) for place, char in enumerate(word(rng, READ, 1, 6))]
        errors, graph = random_errors(rng, rules=False), random_list(rng)
        graph = (graph[0], [arc for arc in graph[1] if arc[1]], *graph[2:])
        whole = composed(lattice, errors, graph, kind="log64")
        found = Composer(errors, ours(*graph)).search(Lattice.from_arcs(lattice), 3, SearchSettings(beam=60, **EXACT))
        if not whole.num_states():
            assert found.best == []
            continue
        assert found.cost == pytest.approx(total(whole), abs=1e-3), seed
        for match in found.best:
            own = total(whole @ pynini.accep(match.string, arc_type="log64"))
            assert match.share == pytest.approx(math.exp(total(whole) - own), rel=1e-2), seed
            compared += 1
    assert compared > 100


def total(fst):
    return float(pynini.shortestdistance(fst, reverse=True, delta=1e-9)[fst.start()])

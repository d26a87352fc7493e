"""The search under a prefix, against the thesis and against plain enumeration."""

import math
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ocrctl
from ocrctl import AcceptorBuilder, Constraint, Lattice, SearchSettings
from ocrctl.completion import language, product
from ocrctl.completion.language import EXACT_TYPIST, Language

EXACT = SearchSettings(beam=60, width=math.inf)


class Chances:
    def __init__(self, chances):
        self.chances = chances

    def probability(self, read, written):
        return self.chances.get((read, written), 0.0)

    def rules(self):
        return ()


def listed(weights):
    builder = AcceptorBuilder()
    builder.final(end := builder.state())
    builder.values(0, end, weights)
    return Constraint(builder.build(), outside=0)


ANIMALS = dict.fromkeys(["cat", "cow", "bat", "goat"], 1)
MISREADINGS = Chances({("a", "c"): 0.1, ("a", "a"): 0.7, ("t", "t"): 0.7, ("a", "o"): 0.2, ("", "g"): 0.1})
SLOTS = [[("a", 1)], [("a", 0.6), ("o", 0.4)], [("t", 0.8), ("d", 0.2)]]


class Thesis:
    @ocrctl.hookimpl
    def ocrctl_error_models(self):
        return [ocrctl.Plugin("thesis", lambda _: MISREADINGS)]

    @ocrctl.hookimpl
    def ocrctl_constraints(self):
        return [ocrctl.Plugin("animals", lambda _: listed(ANIMALS))]


@pytest.mark.parametrize("keyboard", ["qwerty", None])
def test_the_thesis_example_gives_cat_and_then_goat(keyboard):
    keys = {"fields.animal.constraint": "animals", "fields.animal.error_model": "thesis"}
    completer = ocrctl.load_profile("forms", keys, plugins=[Thesis()]).completer(
        "animal", {"alternatives": SLOTS}, keyboard=keyboard
    )
    assert completer.complete("")[0].value == "cat"
    assert completer.complete("g")[0].value == "goat"


def test_goat_has_the_probability_of_the_thesis():
    """Navarro Cerdán 2015, table 3.2."""
    animals = Language(listed(ANIMALS), MISREADINGS)
    seen = animals.compose_reading(Lattice.from_slots(SLOTS), EXACT)
    (goat,) = animals.search(seen, "g", EXACT_TYPIST, 5, EXACT, math.inf).best
    assert (goat.string, math.exp(-goat.cost - seen.cost)) == ("goat", pytest.approx(0.025 * 0.2 * 0.42 * 0.56))


def mild(same, other, dropped, added):
    chances = {(a, b): same if a == b else other for a in "abc" for b in "abc"}
    return Chances(chances | {("", a): dropped for a in "abc"} | {(a, ""): added for a in "abc"})


READER, TYPIST = mild(0.8, 0.05, 0.03, 0.02), mild(0.9, 0.2, 0.15, 0.1)


def edit_cost(model, seen, written):
    @cache
    def cost(i, j):
        steps = [(1, 0), (0, 1), (1, 1)]
        ways = [
            cost(i - a, j - b) - math.log(model.probability(seen[i - a : i], written[j - b : j]))
            for a, b in steps
            if a <= i and b <= j
        ]
        return min(ways, default=0.0)

    return cost(len(seen), len(written))


WORDS = st.text("abc", min_size=1, max_size=4)


@settings(max_examples=40)
@given(st.dictionaries(WORDS, st.integers(1, 9), max_size=6), st.none() | WORDS, st.text("abc", max_size=3))
def test_the_costs_are_those_of_enumeration(weights, read, typed):
    """The misreadings are too mild to be softened."""
    weights |= {"abc": 1}
    assert -math.log(0.02) < product.SOFT
    own = Language(listed(weights), READER)
    seen = own.compose_reading(Lattice.from_text(read), EXACT) if read else None
    found = own.search(seen, typed, TYPIST, 10, EXACT, math.inf)

    def expected(word):
        keys = min(edit_cost(TYPIST, typed, word[:length]) for length in range(len(word) + 1))
        reading = edit_cost(READER, read, word) - seen.cost if read else 0.0
        return (language.TYPO_WEIGHT if read else 1) * keys + reading - math.log(weights[word] / sum(weights.values()))

    costs = {match.string: match.cost for match in found.best}
    assert costs == pytest.approx({word: expected(word) for word in weights}, abs=1e-3)


def test_a_share_counts_the_values_that_the_search_never_visits():
    weights = {f"{first}{number:04}": 1 for first in "ab" for number in range(5000)} | {"a": 1000}
    found = Language(listed(weights), READER).search(None, "a", EXACT_TYPIST, 1, SearchSettings(beam=2), math.inf)
    assert (found.best[0].string, found.best[0].share) == ("a", pytest.approx(1000 / 6000, rel=1e-3))

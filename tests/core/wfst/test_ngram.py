"""The character n-gram's two views, against the textbook recursion."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrctl import AcceptorBuilder, CharacterNgram

WEIGHTS = st.dictionaries(st.text("abcé😀", max_size=6), st.floats(0.01, 50), min_size=1, max_size=8)
ORDERS = st.integers(1, 4)


def slow_cost(text, weights, order, size, smoothing=6.0, fractional=False):
    """Witten-Bell interpolation, one count at a time. `$` is the boundary."""

    def events(string):
        padded = "$" * (order - 1) + string + "$"
        return [(padded[at : at + order - 1], padded[at + order - 1]) for at in range(len(string) + 1)]

    def probability(history, char):
        lower = probability(history[1:], char) if history else 1 / size
        seen = Counter()
        for string, weight in weights:
            for before, after in events(string):
                if before.endswith(history):
                    seen[after] += weight
        if not seen:
            return lower
        k = smoothing * sum(min(count, 1) for count in seen.values()) + 1 if fractional else smoothing * len(seen)
        return (seen[char] + k * lower) / (seen.total() + k)

    return -sum(math.log(probability(*event)) for event in events(text))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(WEIGHTS, ORDERS, st.lists(st.text("abcz😀", max_size=6), max_size=4), st.floats(0.5, 8), st.booleans())
def test_the_table_matches_the_recursion(weights, order, texts, smoothing, fractional):
    def pooled(text):
        return "".join(char if char in "ab😀" else "?" for char in text)

    options = {"smoothing": smoothing, "fractional": fractional}
    tables = CharacterNgram.fit(weights, list(weights.values()), "$ab😀", 6, order, **options)
    assert len(tables) == order
    counted = [(pooled(string), weight) for string, weight in weights.items()]
    for n, table in enumerate(tables, 1):
        assert np.allclose(table.sum(-1), 1)
        model = CharacterNgram("$ab😀", -np.log(table))
        expected = [slow_cost(pooled(text), counted, n, 6, **options) for text in texts]
        assert model.costs(texts).tolist() == pytest.approx(expected)
        for text, cost in zip(texts, expected, strict=True):
            history, total = 0, 0.0
            for char in text:
                history, step = model.step(history, char)
                total += step
            assert [model.cost(text), total + model.end(history)] == pytest.approx([cost, cost])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(WEIGHTS, ORDERS, st.text("abcé😀", max_size=6))
def test_the_acceptor_matches_the_recursion(weights, order, text):
    seen = set("".join(weights))
    text = "".join(char for char in text if char in seen)
    builder = AcceptorBuilder()
    builder.final(end := builder.state())
    builder.ngram(0, end, weights, order)
    expected = slow_cost(text, weights.items(), order, len(seen) + 2)
    assert builder.build().cost(text) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("strings", "weights", "alphabet", "order", "message"),
    [
        ([], [], "$a", 2, "at least one string"),
        (["a"], [0], "$a", 2, "positive weight"),
        (["a"], [1], "$ab", 2, "alphabet of 1 to 2"),
        (["a"], [1], "$a", 0, "order of at least 1"),
        (["a"], [1], "$a", 40, "table of at most"),
    ],
)
def test_bad_arguments_are_refused(strings, weights, alphabet, order, message):
    with pytest.raises(ValueError, match=message):
        CharacterNgram.fit(strings, weights, alphabet, 3, order)

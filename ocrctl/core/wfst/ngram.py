"""The character n-gram language model, with Witten-Bell interpolation.

    P(c | h) = (count(h c) + k · P(c | h')) / (count(h) + k)

where h' is the history h without its oldest character, and k is a multiple of the number of distinct characters seen
after h. Below the unigram lies a uniform distribution.

`estimate` is the one estimator. `graphs.ngram` lays its result out as a back-off automaton, for the search, and
`CharacterNgram` as a dense table, for scoring given strings.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

BOUNDARY = 0x110000  # one past the last code point: pads the start of a string, and ends it
RADIX = BOUNDARY + 1  # for packing a state and a symbol into one integer
SMOOTHING = 6.0  # held-out surnames are likeliest at 4 to 8, whether the list has 5 entries or 160,000
MAX_TABLE_SIZE = 1 << 26


class Level(NamedTuple):
    """The estimate for one length of history. All but `states` have an entry for each distinct n-gram."""

    states: NDArray[Any]
    """For each event, the number of its history. Numbers rise from one level to the next; the empty history is 0."""
    events: NDArray[Any]
    """The first event that is this n-gram. The n-grams are ordered by history, and then by symbol."""
    probabilities: NDArray[Any]
    backoffs: NDArray[Any]
    """The weight k / (count(h) + k) that the n-gram's history gives to the shorter history."""


def estimate(
    columns: Iterable[NDArray[Any]], counts: NDArray[Any], size: int, smoothing: float, fractional: bool = False
) -> list[Level]:
    """Estimate each order from weighted events, the unigram first.

    `columns` holds each event's symbol, then the symbol before it, and so on. The uniform distribution is over `size`
    symbols. See `CharacterNgram.fit` for `smoothing` and `fractional`.
    """
    symbols, *earlier = columns
    states, lower = np.zeros(len(symbols), np.int64), np.full(len(symbols), 1 / size)
    levels = []
    for length in range(len(earlier) + 1):
        if length:
            states = states.max() + 1 + np.unique(states * RADIX + earlier[length - 1], return_inverse=True)[1]
        _, events, index = np.unique(states * RADIX + symbols, return_index=True, return_inverse=True)
        histories, seen = states[events], np.bincount(index, counts)
        totals = np.bincount(histories, seen)[histories]
        if fractional:
            k = smoothing * np.bincount(histories, np.minimum(seen, 1))[histories] + 1
        else:
            k = smoothing * np.bincount(histories)[histories]
        backoffs = k / (totals + k)
        probabilities = (1 - backoffs) * seen / totals + backoffs * lower[events]
        levels.append(Level(states, events, probabilities, backoffs))
        lower = probabilities[index]
    return levels


def encode(strings: Collection[str]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return the code points of all the strings, concatenated, and the length of each string."""
    codes = np.frombuffer("".join(strings).encode("utf-32-le", "surrogatepass"), np.uint32).astype(np.int64)
    return codes, np.fromiter(map(len, strings), np.int64, len(strings))


def checked_counts(weights: ArrayLike) -> NDArray[Any]:
    """Return the weights as an array. Raises `ValueError` unless there are some, and all are finite and positive."""
    counts = np.asarray(weights, np.float64)
    if not len(counts) or not (np.isfinite(counts) & (counts > 0)).all():
        raise ValueError("expected at least one string, and a positive weight for each")
    return counts


def event_columns(symbols: NDArray[Any], lengths: NDArray[Any], order: int, boundary: int) -> Iterator[NDArray[Any]]:
    """Yield the columns for `estimate`, with an event for each symbol and for the end of each string."""
    column = np.full(len(symbols) + len(lengths), boundary)
    column[np.arange(len(symbols)) + np.repeat(np.arange(len(lengths)), lengths)] = symbols
    starts = np.cumsum(lengths + 1) - lengths - 1
    yield column
    for _ in range(order - 1):
        column = np.concatenate([column[-1:], column[:-1]])
        column[starts] = boundary
        yield column


class CharacterNgram:
    """A character n-gram language model as a dense table, for scoring strings over a small alphabet.

    It has the estimator of `AcceptorBuilder.ngram`, which suits a search, and alphabets of any size.

    Args:
        alphabet: The character of each symbol. The first stands for the boundary of a string. The table's last symbol
            stands for any character that is not listed.
        costs: Negative log probabilities, float32 or float64 of shape `(size,) * order`, such as those of a table
            from `fit`. The last axis is the predicted symbol.

    Raises:
        ValueError: If the alphabet is empty, or leaves no symbol for the unlisted characters.
    """

    def __init__(self, alphabet: str, costs: NDArray[Any]) -> None:
        self._alphabet = _Alphabet(alphabet, len(costs))
        self._order, self._size, self._histories = costs.ndim, len(costs), costs.size // len(costs)
        self._costs = costs.ravel()
        self._items = self._costs.data  # quicker to index from Python

    @staticmethod
    def fit(
        strings: Collection[str],
        weights: ArrayLike,
        alphabet: str,
        size: int,
        order: int,
        *,
        smoothing: float = SMOOTHING,
        fractional: bool = False,
    ) -> list[NDArray[np.float64]]:
        """Estimate the probabilities of every order up to `order`, with Witten-Bell interpolation.

        Args:
            strings: The training data.
            weights: The count of each string, of shape `(len(strings),)`.
            alphabet: As for the constructor.
            size: The number of symbols, more than `len(alphabet)`.
            order: The length of the longest n-gram.
            smoothing: The pseudo-count that each distinct successor of a history gives to the shorter history.
            fractional: Whether a successor whose count is below 1 counts only as that fraction of one. Each history
                then has a further pseudo-count of 1, so that a faint one still backs off.

        Returns:
            The unigram, the bigram and so on: float64 of shape `(size,) * n`, summing to 1 along the last axis.

        Raises:
            ValueError: If there are no strings, a weight is not positive, the alphabet does not fit `size`, `order` is
                below 1, or the table would have more than 2²⁶ entries.
        """
        if order < 1 or size**order > MAX_TABLE_SIZE:
            raise ValueError(f"expected an order of at least 1, and a table of at most {MAX_TABLE_SIZE:,} entries")
        indices, lengths = _Alphabet(alphabet, size).indices(strings, order)
        counts = np.bincount(indices, np.repeat(checked_counts(weights), lengths + 1))
        seen = np.flatnonzero(counts)
        columns = [seen // size**back % size for back in range(order)]
        tables = [np.full(size, 1 / size)]
        for length, level in enumerate(estimate(columns, counts[seen], size, smoothing, fractional), 1):
            ngrams = seen[level.events] % size**length
            backoffs = np.ones((size,) * (length - 1) + (1,))
            backoffs.flat[ngrams // size] = level.backoffs
            tables.append(backoffs * tables[-1])
            tables[-1].flat[ngrams] = level.probabilities
        return tables[1:]

    def step(self, history: int, char: str) -> tuple[int, float]:
        """Return the history after `char`, and the cost of `char`. The history at the start of a string is 0."""
        index = history * self._size + self._alphabet.symbols.get(char, self._size - 1)
        return index % self._histories, self._items[index]

    def end(self, history: int) -> float:
        """Return the cost of ending the string after `history`."""
        return self._items[history * self._size]

    def cost(self, string: str) -> float:
        """Return the negative log probability of a whole string, its end included."""
        size, histories, symbols, items = self._size, self._histories, self._alphabet.symbols, self._items
        index, total = 0, 0.0
        for char in string:
            index = index % histories * size + symbols.get(char, size - 1)
            total += items[index]
        return total + self.end(index % histories)

    def costs(self, strings: Collection[str]) -> NDArray[np.float64]:
        """Return the `cost` of many strings at once, as float64 of shape `(len(strings),)`."""
        indices, lengths = self._alphabet.indices(strings, self._order)
        return np.add.reduceat(self._costs[indices].astype(np.float64), np.cumsum(lengths + 1) - lengths - 1)


class _Alphabet:
    """Maps characters to the symbols of a dense table."""

    def __init__(self, chars: str, size: int) -> None:
        if not 0 < len(chars) < size:
            raise ValueError(f"expected an alphabet of 1 to {size - 1} characters, not {len(chars)}")
        self.symbols, self._size = {char: symbol for symbol, char in enumerate(chars)}, size

    @cached_property
    def _by_code(self) -> NDArray[Any]:
        table = np.full(ord(max(self.symbols)) + 2, self._size - 1, np.int32)
        table[list(map(ord, self.symbols))] = list(self.symbols.values())
        return table

    def indices(self, strings: Collection[str], order: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return each event's index in the flattened table, and the length of each string."""
        codes, lengths = encode(strings)
        columns = event_columns(self._by_code.take(codes, mode="clip"), lengths, order, 0)
        return np.asarray(sum(column * self._size**back for back, column in enumerate(columns))), lengths

"""A pruned character n-gram model in a file, and its back-off automaton.

The file is an `.npz` with `version`, `alphabet` (code points) and four uint8 arrays, with an entry for each n-gram:

- `symbols`: its last symbol. 0 is the boundary of a string, and 1 is the first character of the alphabet.
- `costs`: the negative log probability of that symbol after the others, in steps of `STEP`.
- `children`: how many n-grams have it as their history.
- `backoffs`: the cost of backing off from it as a history, in the same steps.

The n-grams are sorted by length and then by their symbols, and the empty one is first. Every prefix and every suffix of
an n-gram is stored too.
"""

import zipfile
import zlib
from pathlib import Path

import numpy as np

from ocrctl.core.base.errors import ProfileError
from ocrctl.core.wfst.graphs import ANY_OTHER, BACKOFF, EXIT, MIN_UNSEEN, NO_CHARACTER, Graph, arc_table

VERSION = 1
STEP = 1 / 12  # nats
COLUMNS = ("symbols", "costs", "children", "backoffs")
_RADIX = 256


def load_graph(path: Path) -> Graph:
    """Read a model as an automaton with a state for each history. Raises `ProfileError` if the file is no model."""
    try:
        with np.load(path) as stored:
            if stored["version"] > VERSION:
                raise ProfileError(f"{path}: this ocrctl reads spelling models up to version {VERSION}; upgrade it")
            return _graph(stored["alphabet"], *(stored[name].astype(np.int64) for name in COLUMNS))
    except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise ProfileError(f"{path}: not a spelling model") from None


def _graph(
    alphabet: np.ndarray, symbols: np.ndarray, costs: np.ndarray, children: np.ndarray, backoffs: np.ndarray
) -> Graph:
    count = len(symbols)
    parents = np.append(0, np.repeat(np.arange(count), children))
    keys = parents[1:] * _RADIX + symbols[1:]
    is_history = children > 0
    is_last = (symbols == 0) & (np.arange(count) > 0)
    suffixes = np.zeros(count, np.int64)  # each n-gram without its first symbol
    reached = np.zeros(count, np.int64)  # its longest suffix that is a history
    endings = np.full(count, -1)  # the cost of ending the string after it
    endings[parents[is_last]] = costs[is_last]

    start, stop = 1, 1 + children[0]
    while start < stop:  # one length at a time
        level = np.arange(start, stop)
        if start > 1:
            suffixes[level] = 1 + np.searchsorted(keys, suffixes[parents[level]] * _RADIX + symbols[level])
        reached[level] = np.where(is_history[level], level, reached[suffixes[level]])
        endings[level] = np.where(endings[level] < 0, backoffs[level] + endings[suffixes[level]], endings[level])
        start, stop = stop, stop + children[level].sum()

    states, histories, steps = np.cumsum(is_history) - 1, np.flatnonzero(is_history), np.flatnonzero(symbols)
    parts = [
        arc_table(states[parents[steps]], states[reached[steps]], alphabet[symbols[steps] - 1], costs[steps] * STEP),
        arc_table(states[histories[1:]], states[suffixes[histories[1:]]], BACKOFF, backoffs[histories[1:]] * STEP),
        arc_table(states[histories], EXIT, NO_CHARACTER, endings[histories] * STEP),
        arc_table([0], 0, ANY_OTHER, -np.log(MIN_UNSEEN)),
    ]
    return Graph(len(histories), int(states[1]), np.concatenate(parts))

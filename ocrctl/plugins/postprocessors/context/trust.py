"""Estimate which readings are real words, so that the engine's systematic errors are not counted as vocabulary."""

import numpy as np

from ocrctl.plugins.postprocessors.context.finder import MIXED, UNLISTED
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary

ERROR_RATIO = 10.0  # a reading is half trusted when it is this many times as common as misreadings would make it
REPEATED = 30.0  # each further occurrence multiplies its odds by this


def trust(table: Array, counts: Array, vocabulary: Vocabulary) -> Array:
    """Return, for each distinct reading, the share of its occurrences that are taken to be right.

    A reading is trusted when it is much commoner than the misreadings of other words would make it. An unlisted word
    that is seen only once must also be likelier than its candidates.
    """
    candidates = table["candidates"]
    listed = table["word"] != NONE
    words, places = np.unique(np.append(table["word"][listed], len(vocabulary)), return_inverse=True)
    occurrences = np.bincount(places, np.append(counts[listed], 0))
    place = np.searchsorted(words, candidates["first"])
    seen = np.where((words[place] == candidates["first"]) & (candidates["second"] == NONE), occurrences[place], 0)
    other = (candidates["first"] != table["word"][:, None]) | (candidates["second"] != NONE)
    chances = np.exp(-candidates["total"].astype(float)) * other
    expected = np.maximum(seen * other * np.exp(-candidates["channel"]), counts.sum() * chances).sum(1)
    beyond = 1 / (1 + (ERROR_RATIO * expected / np.maximum(counts, 1)) ** 2)

    unlisted = UNLISTED + table["spelling"] + MIXED * table["mixed"]
    own = np.exp(-unlisted.astype(float)) + np.where(listed, vocabulary.chances[table["word"]], 0)
    odds = own / (chances.sum(1) + np.exp(-table["garbled"].astype(float) - UNLISTED) + 1e-300)
    odds *= REPEATED ** np.clip(counts - 1, 0, 8)
    return np.asarray(beyond * odds / (1 + odds))

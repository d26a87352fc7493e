"""The features of a log-linear model over a word lattice. An edge's cost is the weighted sum of its features."""

import math

import numpy as np

from ocrctl.plugins.postprocessors.context.finder import CAPITALS, SMALL, TITLE
from ocrctl.plugins.postprocessors.context.lattice import AS_READ, CHANGED, LOST, STRAY, UNLISTED_COST, WordLattice
from ocrctl.plugins.postprocessors.context.layout import FIXED, HYPHENATED, JOINED, PLAIN, WIDENED
from ocrctl.plugins.postprocessors.context.search import NONE
from ocrctl.plugins.postprocessors.context.trie import Array
from ocrctl.plugins.postprocessors.context.vocabulary import NUMBER

USUAL_NOISE = 0.15  # the word error rate at which the noise features are zero
LINE = 200  # a text keeps its line breaks if it has one in so many characters
RARE_COST = 12.0


def log_odds(chance: float) -> float:
    return math.log(chance / (1 - chance))


def features_of(lattice: WordLattice, channel_noise: float) -> tuple[dict[str, Array], dict[str, Array]]:
    """Return each edge's features by name: the static ones, and those to be multiplied by the local noise."""
    edges, text = lattice.edges, lattice.layout.text
    spans = lattice.layout.spans[edges["span"]]
    kinds, says, words = spans["kind"], edges["says"], edges["words"]
    places = np.where(kinds == FIXED, 0, spans["read"])
    shape, length, odd = (lattice.table[name][places] for name in ("shape", "length", "odd"))
    small, title, capitals = shape == SMALL, shape == TITLE, shape == CAPITALS

    kept, lost, stray = (says == AS_READ) & (kinds == PLAIN), says == LOST, says == STRAY
    changed = (says == CHANGED) & ((edges["edits"] > 0) | (kinds != PLAIN))
    unlisted = edges["listed"] > UNLISTED_COST - 0.01
    known, unknown = kept & ~unlisted, kept & unlisted
    rarity = np.clip(edges["listed"] - RARE_COST, 0, 6) * ~unlisted
    doubt = -np.log(lattice.trusted[places] + 0.01)
    joined, hyphenated = changed & (kinds == JOINED), changed & (kinds == HYPHENATED)
    split, further = changed & (edges["second"] != NONE), changed * np.maximum(edges["edits"] - 1, 0)
    own = np.zeros(len(lattice.layout.spans))
    own[edges["span"][kept]] = edges["listed"][kept]
    own = own[edges["span"]]
    numbers = min(float(np.sum((kinds == FIXED) & (spans["read"] == NUMBER)) / (kept.sum() + 20)), 0.5)
    expected = log_odds(USUAL_NOISE) - log_odds(channel_noise)

    static = {
        "words": words * ~lost,
        "case": edges["case"],
        "channel": edges["channel"],
        "punctuation": spans["saved"] * changed,
        "kept, rare": known * rarity,
        "kept, rare and short": known * (length <= 3) * np.clip(edges["listed"] - 7, 0, 8),
        "kept, rare and small": known * small * rarity,
        "kept, like a habitual error": known * doubt,
        "kept, one small letter": kept & small & (length == 1),
        "kept, one capital": kept & title & (length == 1),
        "kept, mixed case": kept & lattice.table["mixed"][places],
        "kept, compound": (says == AS_READ) & (kinds == HYPHENATED),
        "unknown": unknown,
        "unknown, name": unknown & title,
        "unknown, capitals": unknown & capitals,
        "unknown, with signs": unknown & odd,
        "unknown, spelling": unknown * (words - 20),
        "unknown, length": unknown * (length - 7),
        "unknown, like a habitual error": unknown * doubt,
        "changed": changed,
        "changed, further edits": further,
        "changed, name": changed & title,
        "changed, capitals": changed & capitals,
        "changed, to a rare word": changed * rarity,
        "changed, to a rare small word": changed * small * rarity,
        "changed, to an unknown word": changed & unlisted,
        "changed, among numbers": changed * numbers,
        "changed, capitals among numbers": changed * capitals * numbers,
        "changed, capitals with further edits": further * capitals,
        "changed, name with further edits": further * title,
        "changed, a common word": changed * (kinds == PLAIN) * np.clip(RARE_COST - own, 0, 6),
        "changed, with signs": changed & (kinds == WIDENED),
        "changed, by the channel's noise": changed * expected,
        "changed, further edits by the channel's noise": further * expected,
        "split": split,
        "split, further edits": split * further,
        "joined": joined,
        "joined, whole words": joined & spans["whole"],
        "joined, across lines": (joined | hyphenated) & spans["edge"],
        "unhyphenated": hyphenated,
        "unhyphenated, whole words": hyphenated & spans["whole"],
        "unhyphenated, inside a line": hyphenated & ~spans["edge"] & (text.count("\n") * LINE > len(text)),
        "lost": lost,
        "lost, spelling": words * lost,
        "lost, name": lost & ~small,
        "lost, length": lost * (length - 5),
        "stray": stray,
        "stray, small": stray & small,
    }
    noisy = {
        "noise, changed": changed,
        "noise, further edits": further,
        "noise, unhyphenated": hyphenated,
        "noise, lost": lost,
        "noise, stray": stray,
    }
    return static, noisy

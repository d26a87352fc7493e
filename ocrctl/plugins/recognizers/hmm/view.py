"""Describe an HMM model, and plot the states of its characters."""

import numpy as np

from ocrctl import ModelView
from ocrctl.plugins.recognizers.hmm.bigram import SPELT
from ocrctl.plugins.recognizers.hmm.features import CELLS
from ocrctl.plugins.recognizers.hmm.model import Model
from ocrctl.toolkit.vision._contact_sheets import Tile, contact_sheet
from ocrctl.toolkit.vision._ink import resized

DRAWN = 13  # the most states of one character


def view_of(model: Model) -> ModelView:
    characters, history = model.characters, model.history
    words = {token.strip().lower() for token in model.bigram.tokens if token[-1] != SPELT and token[-1].isalpha()}
    steps = [f"size (body: {model.framing.body})" if step == "size" else step for step in model.framing.steps]
    facts = {
        "classes": characters.alphabet.strip() + " and the space",
        "preprocessors": ", ".join(steps) or "none",
        "states": f"{len(characters.staying):,}, with {len(characters.owners):,} Gaussians",
        "bigram": f"{len(words):,} words and {len(model.bigram.pairs):,} pairs, at weight {model.tuning.weight:.1f}",
        "learnt from": f"{history['lines']:,} lines",
    }
    if "word_error" in history:
        facts["held-out word error"] = "{word_error:.1%} on {held_out:,} lines, with case and punctuation".format_map(
            history
        )
    tiles = []
    for char, first, length in zip(characters.alphabet, characters.firsts, characters.lengths, strict=True):
        greys = characters.greys[first : first + min(length, DRAWN)].T
        if char != " " and greys.any():
            ink = np.repeat(np.pad(greys / greys.max(), ((0, 0), (0, DRAWN - greys.shape[1]))), 2, axis=1)
            tiles.append(Tile(char, f"{length} states", resized(ink, 80 / CELLS)))
    return ModelView(facts, contact_sheet("The mean grey levels of each character's states, from left to right", tiles))

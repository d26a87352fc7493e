"""What there is to see of a model."""

import numpy as np

from ocrctl import ModelView
from ocrctl.plugins.recognizers.hmm.bigram import SPELT
from ocrctl.plugins.recognizers.hmm.features import CELLS
from ocrctl.plugins.recognizers.hmm.model import Model
from ocrctl.vision.ink import resized
from ocrctl.vision.sheets import Tile, sheet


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
    widest, tiles = int(characters.lengths.max()), []
    for char, first, length in zip(characters.alphabet, characters.firsts, characters.lengths, strict=True):
        greys = np.pad(characters.greys[first : first + length].T, ((0, 0), (0, widest - length)))
        ink = np.repeat(greys / max(greys.max(), 1e-6), 2, axis=1).astype(np.float32)
        tiles += [Tile(char, f"{length} states", resized(ink, 80 / CELLS))] * (char != " ")
    return ModelView(facts, sheet("The mean grey levels of each character's states, from left to right", tiles))

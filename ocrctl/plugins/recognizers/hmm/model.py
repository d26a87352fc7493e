"""The HMM recognizer's model and its file format."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from ocrctl.plugins.recognizers.hmm.bigram import EDGE, SPELT, Bigram
from ocrctl.plugins.recognizers.hmm.characters import Characters
from ocrctl.plugins.recognizers.hmm.features import BESIDE, FEATURES, Framing, Step
from ocrctl.toolkit.vision._archives import Arrays, pack, unpack

KIND, VERSION = "hmm", 1
_ARRAYS = [field.name for field in fields(Characters) if field.name != "alphabet"]
_FORMS = {  # the type and the dimensions of each array
    **dict.fromkeys(("lengths", "owners"), ("int64", 1)),
    **dict.fromkeys(("staying", "weights", "listed"), ("float32", 1)),
    **dict.fromkeys(("axes", "means", "variances", "greys"), ("float32", 2)),
    "pairs": ("int64", 2),
}


class Tuning(NamedTuple):
    """The decoding parameters that are fitted on held-out lines."""

    weight: float = 9.0
    """The language model weight: the scale of the bigram's costs against the characters'."""
    penalty: float = 0.0
    """The insertion penalty for each token."""
    trust: tuple[float, ...] = (0.0, 0.7, -0.1, -0.3, 0.4, -1.4, 0.5)
    """The logistic regression coefficients that turn a word's confidence features into its log odds."""


class Model(NamedTuple):
    framing: Framing
    characters: Characters
    bigram: Bigram
    tuning: Tuning
    history: dict[str, Any]
    """The number of training `lines` and `passes`, and of `held_out` lines with their WER (`word_error`)."""

    def to_bytes(self) -> bytes:
        about = {"framing": self.framing, "tuning": self.tuning, "history": self.history}
        about |= {"alphabet": self.characters.alphabet, "tokens": self.bigram.tokens}
        arrays = {name: getattr(self.characters, name) for name in _ARRAYS}
        arrays |= {"listed": self.bigram.listed, "pairs": self.bigram.pairs}
        return pack(KIND, VERSION, {"about": np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays})


def load_model(path: Path) -> Model:
    return unpack(path, KIND, VERSION, _make)


def _make(arrays: Arrays) -> Model:
    if any((arrays[name].dtype.name, arrays[name].ndim) != form for name, form in _FORMS.items()):
        raise ValueError
    about = json.loads(arrays["about"].tobytes())
    (steps, body, rate), (weight, penalty, trust) = about["framing"], about["tuning"]
    model = Model(
        Framing(tuple(steps), body, float(rate)),
        Characters(about["alphabet"], *(arrays[name] for name in _ARRAYS)),
        Bigram(about["tokens"], arrays["listed"], arrays["pairs"]),
        Tuning(float(weight), float(penalty), tuple(map(float, trust))),
        dict(about["history"]),
    )
    if not (_is_sound(model) and set(steps) <= set(get_args(Step))):
        raise ValueError
    return model


def _is_sound(model: Model) -> bool:
    """Return whether the arrays are consistent. The kernels check no index."""
    characters, bigram = model.characters, model.bigram
    states, gaussians = len(characters.staying), (len(characters.owners), characters.axes.shape[-1])
    return bool(
        len(characters.lengths) == len(characters.alphabet)
        and characters.lengths.min() > 0
        and characters.lengths.sum() == states
        and np.array_equal(np.unique(characters.owners), np.arange(states))
        and len(characters.axes) == FEATURES * len(BESIDE)
        and characters.means.shape == characters.variances.shape == gaussians
        and characters.weights.shape == gaussians[:1]
        and all(np.isfinite(getattr(characters, name)).all() for name in _ARRAYS)
        and min(characters.variances.min(), characters.weights.min(), model.framing.rate, model.tuning.weight) > 0
        and 0 < characters.staying.min() <= characters.staying.max() < 1
        and len(characters.greys) == states
        and np.isfinite([model.framing.rate, *model.tuning[:2], *model.tuning.trust]).all()
        and bigram.tokens[0] == EDGE
        and all(bigram.tokens)
        and bigram.listed.min() >= 0
        and bigram.pairs.shape[1] == 3
        and bigram.pairs[:, 2].min() > 0
        and len(bigram.tokens) == len(bigram.listed)
        and set("".join(token.removesuffix(SPELT) for token in bigram.tokens)) <= set(characters.alphabet)
        and 0 <= bigram.pairs.min() <= bigram.pairs[:, :2].max() < len(bigram.tokens)
        and len(model.tuning.trust) == len(Tuning().trust)
    )

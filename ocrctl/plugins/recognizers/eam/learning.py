"""Fill a memory from labelled crops. Nothing is optimised by gradient: each crop is encoded and counted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ocrctl.plugins.recognizers.eam.memory import Calibration, Choice, Memory, open_encoder
from ocrctl.plugins.recognizers.eam.tables import Tables, Tolerance
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._glyph_augmentation import rescanned, restyled
from ocrctl.toolkit.vision._glyph_samples import class_mean, numbered
from ocrctl.toolkit.vision._glyphs import Floats, GlyphNetwork

Crops = Mapping[str, Sequence[Ink]]
Progress = Callable[[int, int, str], None]

VARIANTS, REPEATS = 200, 10  # a label has at least so many crops encoded, and so many times as many cues
DOUBT = 1.0  # how far other people's glyphs may lie from a single sample, in spreads
UNGRADED: dict[Choice, Calibration] = {"likelihood": Calibration(0.3, 1.0), "entropy": Calibration(20.0, 1.0)}


def create_memory(encoder: bytes, crops: Crops, levels: int, rng: Generator, progress: Progress) -> Memory:
    """Create a memory with a table for each label. The features' bounds come from these crops alone."""
    features = _features(open_encoder(encoder), crops, rng, progress)
    spread = np.sqrt(np.mean([each.var(axis=0) for each in features.values()], axis=0)) + 1e-3
    everything = np.concatenate(list(features.values()))
    memory = Memory(
        encoder=encoder,
        low=everything.min(axis=0) - spread,
        high=everything.max(axis=0) + spread,
        spread=spread,
        tables=Tables.empty(0, len(spread), levels),
        labels=(),
        added=(),
        gradings=UNGRADED,
    )
    for label, each in features.items():
        memory = _registered(memory, label, _with_noise(each, len(crops[label]), spread, rng), added=False)
    return memory


def extend(memory: Memory, crops: Crops, rng: Generator, progress: Progress) -> Memory:
    """Register the crops in added tables, since a few would count for nothing among an original table's thousands."""
    for label, each in _features(memory.network, crops, rng, progress).items():
        memory = _registered(memory, label, _with_noise(each, len(crops[label]), memory.spread, rng), added=True)
    return memory


def calibrate(memory: Memory, held_out: Crops, tolerance: Tolerance) -> Memory:
    """Fit the calibration by maximum likelihood on held-out glyphs, with every class weighted equally."""
    from scipy.optimize import minimize

    crops, truth = numbered(held_out, memory.classes)
    cues = memory.cues(memory.network.encode(crops).features)
    accepted, right = memory.tables.recognise(cues, tolerance), memory.membership.T[truth]

    def best(choice: Choice) -> Calibration:
        evidence, usual = memory.evidence(cues, choice), np.array(UNGRADED[choice])

        def surprise(change: Floats) -> float:
            shares = memory.shares(evidence, accepted, Calibration(*usual * np.exp(change)))
            caution = float(change @ change) / len(
                truth
            )  # a few glyphs, all read right, must not make it overconfident
            return class_mean(-np.log((shares * right).sum(axis=1) + 1e-9), truth) + caution

        start = {"initial_simplex": [[0, 0], [0.5, 0], [0, 0.5]], "xatol": 0.01}
        change = minimize(surprise, np.zeros(2), method="Nelder-Mead", options=start).x
        return Calibration(*np.round(usual * np.exp(change), 3).tolist())

    return replace(memory, gradings={choice: best(choice) for choice in UNGRADED})


def _features(network: GlyphNetwork, crops: Crops, rng: Generator, progress: Progress) -> dict[str, Floats]:
    """Encode each label's crops, and at least as many augmented copies."""
    features = {}
    for done, (label, each) in enumerate(crops.items(), 1):
        originals = [each[number % len(each)] for number in range(max(len(each), VARIANTS))]
        features[label] = network.encode([*each, *(rescanned(restyled(crop, rng), rng) for crop in originals)]).features
        progress(done, len(crops), f"registered {len(each):,} of {label}")
    return features


def _with_noise(features: Floats, samples: int, spread: Floats, rng: Generator) -> Floats:
    """Add Gaussian noise to the features of a label with few samples: the fewer, the more."""
    if samples >= VARIANTS:
        return features
    repeated = np.repeat(features, REPEATS, axis=0)
    return np.asarray(rng.normal(repeated, DOUBT * spread / samples**0.25), np.float32)


def _registered(memory: Memory, label: str, features: Floats, *, added: bool) -> Memory:
    keys = list(zip(memory.labels, memory.added, strict=True))
    if (label, added) not in keys:
        keys.append((label, added))
    tables = memory.tables.register(keys.index((label, added)), memory.cues(features))
    return replace(memory, tables=tables, labels=tuple(key[0] for key in keys), added=tuple(key[1] for key in keys))

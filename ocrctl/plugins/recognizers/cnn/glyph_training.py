"""Train the glyph network. It needs the `train` extra.

The features are trained on four tasks at once: the class, whole glyph or missegmented crop, the accent, and
reconstruction. The last two keep in them what an associative memory needs to learn a class that the network never saw.
"""

import copy
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy, mse_loss

from ocrctl import TrainingData
from ocrctl.plugins.recognizers.cnn.glyph_layers import FEATURES, Layers, load_layers
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision import _glyph_augmentation as augmentation
from ocrctl.toolkit.vision._glyph_samples import class_mean, crops_by_label, numbered, training_crops
from ocrctl.toolkit.vision._glyphs import SIDE, GlyphNetwork, class_of, squares, trimmed
from ocrctl.toolkit.vision._network import MODELS, load_network
from ocrctl.toolkit.vision._onnx_export import export
from ocrctl.toolkit.vision._training_loop import fit

STEPS, RATE = 5000, 0.004
TUNING_STEPS, TUNING_RATE = 200, 0.0004
GLYPHS, MISCUTS = 100, 28  # in a batch
MOST = 2000  # samples used of each label
NOISE = 0.3  # added to the features, so that nothing rests on finer differences than a memory's tables keep
DRAWING, ACCENT, ANCHOR = 6.0, 0.5, 3.0  # the weights of those losses against that of the class
KEPT, STEP = 16, 0.125  # the file keeps the features of so many glyphs of each label, rounded to this step
IGNORED = -100


class Batch(NamedTuple):
    squares: Tensor
    """The glyphs, and then the miscut crops."""
    classes: Tensor
    accents: Tensor
    replayed: Tensor
    """Whether each glyph is a replayed one, drawn by the decoder."""


def train(data: TrainingData, *, steps: int | None, rate: float | None, seed: int) -> bytes:
    """Train the network and return its ONNX file."""
    crops = training_crops(data.samples, MOST)
    start = None if data.from_scratch else data.start or MODELS / "glyphs.onnx"
    known, replay = _replay_set(start) if start else ([], {})
    classes = known + sorted(set(map(class_of, crops)) - set(known))
    torch.manual_seed(seed)
    layers = load_layers(start, len(classes)) if start else Layers(len(classes))
    layers.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    before = copy.deepcopy(layers).eval() if start else None
    source = _Sampler(crops, replay, classes)
    if before and len(classes) > len(known):
        _introduce(layers.eval(), len(known), source)
    held_out, truth = numbered(crops_by_label(data.held_out, 60), classes)

    def check() -> str:
        read = layers.class_head(_encoded(layers, held_out)).argmax(dim=1).numpy()
        return f"{class_mean(read == truth, truth):.1%} right"

    fit(
        layers,
        lambda step: _loss(layers, source.batch(np.random.default_rng([seed, step])), before),
        data,
        steps=steps or (TUNING_STEPS if start else STEPS),
        rate=rate or (TUNING_RATE if start else RATE),
        check=check if held_out else None,
    )
    layers.to(memory_format=torch.contiguous_format)  # type: ignore[call-overload]
    kept = {
        label: (_encoded(layers, found[:: max(len(found) // KEPT, 1)][:KEPT]) / STEP).round().int().tolist()
        for label, found in sorted({**crops, **replay}.items())
    }
    about = {"reads": "glyphs", "classes": classes, "features": FEATURES, "kept": kept, "step": STEP}
    return export(layers, torch.zeros(2, SIDE * SIDE + FEATURES), [0], about)


def _replay_set(path: Path) -> tuple[list[str], dict[str, list[Ink]]]:
    """Return a network's classes and its decoder's drawings of them, to replay against catastrophic forgetting."""
    network = load_network(path)
    glyphs = GlyphNetwork(network)
    drawings = {
        label: [
            trimmed(np.clip(1.5 * ink - 0.25, 0, 1)) for ink in glyphs.decode(np.array(rows) * network.about["step"])
        ]
        for label, rows in network.about["kept"].items()
    }
    return list(glyphs.classes), drawings


@torch.no_grad()
def _encoded(layers: Layers, crops: Sequence[Ink]) -> Tensor:
    return torch.cat([layers.encoder(part) for part in torch.split(torch.from_numpy(squares(crops))[:, None], 256)])


class _Sampler:
    """Samples classes uniformly, then cases within a class, and new glyphs as often as replayed ones."""

    def __init__(self, samples: Mapping[str, list[Ink]], replay: Mapping[str, list[Ink]], classes: list[str]) -> None:
        self._groups = [*samples.items(), *replay.items()]
        self._replayed = np.arange(len(self._groups)) >= len(samples)
        self._classes = np.array([classes.index(class_of(label)) for label, _ in self._groups])
        shares = 1 / np.bincount(self._classes)[self._classes]
        self._shares = shares / shares.sum()
        # A letter that the training data has with an accent (Ñ) gets no synthetic one: it would be labelled N.
        self._plain = {label[0] for name in classes if len(label := unicodedata.normalize("NFD", name)) > 1}

    def batch(self, rng: np.random.Generator) -> Batch:
        groups = rng.choice(len(self._groups), GLYPHS, p=self._shares)
        glyphs, crops, accents = [], [], []
        for label, found in (self._groups[group] for group in groups):
            original = found[rng.integers(len(found))]
            glyphs.append(glyph := augmentation.restyled(original, rng))
            accent, roll = 0 if label.isascii() else IGNORED, rng.random()
            if roll < 0.12 and label.isascii() and label.isalpha() and class_of(label) not in {"I", "J", *self._plain}:
                accent = 1 + int(rng.integers(len(augmentation.ACCENTS)))
                glyph = augmentation.accented(glyph, accent - 1, rng)
            elif roll < 0.25 and label in "IJ":
                glyph = augmentation.dotted(glyph, rng)
            elif roll > 0.93:
                glyph = augmentation.crowded(glyph, glyphs[rng.integers(len(glyphs))], rng)
            crops.append(original if 0.3 < roll < 0.5 else augmentation.rescanned(glyph, rng))
            accents.append(accent)
        for _ in range(MISCUTS):
            crops.append(augmentation.rescanned(augmentation.miscut(lambda: glyphs[rng.integers(GLYPHS)], rng), rng))
        arrays = squares(crops)[:, None], self._classes[groups], np.array(accents), self._replayed[groups]
        return Batch(*map(torch.from_numpy, arrays))


def _introduce(layers: Layers, known: int, source: _Sampler) -> None:
    """Fit the new classes' weights on frozen features, which would take long at the fine-tuning learning rate."""
    batches = [source.batch(np.random.default_rng(number)) for number in range(8)]
    classes = torch.cat([batch.classes for batch in batches])
    with torch.no_grad():
        features = torch.cat([layers.encoder(batch.squares[:GLYPHS]) for batch in batches])
        old = layers.class_head(features)[:, :known]
    new = torch.zeros(layers.class_head.out_features - known, FEATURES + 1, requires_grad=True)
    optimiser = torch.optim.Adam([new], lr=0.05)
    for _ in range(200):
        optimiser.zero_grad()
        logits = torch.cat([old, features @ new[:, 1:].T + new[:, 0]], dim=1)
        torch.autograd.backward(cross_entropy(logits, classes) + 1e-3 * new[:, 1:].square().sum())
        optimiser.step()
    with torch.no_grad():
        layers.class_head.bias[known:], layers.class_head.weight[known:] = new[:, 0], new[:, 1:]


def _loss(layers: Layers, batch: Batch, before: Layers | None) -> Tensor:
    if before:
        layers.eval()  # a few samples must not move the statistics of the norms
    features = layers.encoder(batch.squares)
    noisy = features + NOISE * torch.randn_like(features)
    whole = (torch.arange(GLYPHS + MISCUTS) < GLYPHS).float()
    loss = (
        cross_entropy(layers.class_head(noisy[:GLYPHS]), batch.classes, label_smoothing=0.005)
        + binary_cross_entropy_with_logits(layers.form_head(noisy)[:, 0], whole)
        + ACCENT * cross_entropy(layers.accent_head(noisy[:GLYPHS]), batch.accents, reduction="sum") / GLYPHS
        + DRAWING * binary_cross_entropy_with_logits(layers.decoder(noisy), batch.squares.flatten(1))
    )
    if before:
        steady = torch.cat([batch.replayed, torch.ones(MISCUTS, dtype=torch.bool)])
        with torch.no_grad():
            anchors = before.encoder(batch.squares[steady])
        loss = loss + ANCHOR * mse_loss(features[steady], anchors)
    return loss

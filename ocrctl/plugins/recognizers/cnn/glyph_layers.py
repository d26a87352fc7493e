"""The glyph network in torch. `ocrctl.toolkit.vision._glyphs.GlyphNetwork` runs what is exported from it."""

from pathlib import Path

import torch
from torch import Tensor, nn

from ocrctl.toolkit.vision._glyph_augmentation import ACCENTS
from ocrctl.toolkit.vision._glyphs import SIDE
from ocrctl.toolkit.vision._onnx_export import read_weights

FEATURES = 64


def _convolution(before: int, after: int, pool: bool) -> list[nn.Module]:
    pooling = [nn.MaxPool2d(2)] if pool else []
    return [nn.Conv2d(before, after, 3, padding=1, bias=False), *pooling, nn.BatchNorm2d(after), nn.ReLU(inplace=True)]


class Layers(nn.Module):
    """An autoencoder: five convolutions encode a square as a few features, which are the only input of every head."""

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.encoder = nn.Sequential(
            *_convolution(1, 16, pool=True),
            *_convolution(16, 32, pool=True),
            *_convolution(32, 48, pool=False),
            *_convolution(48, 64, pool=True),
            *_convolution(64, 64, pool=False),
            nn.Flatten(),
            nn.Linear(64 * (SIDE // 8) ** 2, 128, bias=False),
            nn.BatchNorm1d(128),
            nn.ReLU(),
            nn.Linear(128, FEATURES, bias=False),
            nn.BatchNorm1d(FEATURES, affine=False),
        )
        self.class_head = nn.Linear(FEATURES, classes)
        self.form_head = nn.Sequential(nn.Linear(FEATURES, 64), nn.ReLU(), nn.Linear(64, 1))
        self.accent_head = nn.Linear(FEATURES, 1 + len(ACCENTS))
        self.decoder = nn.Sequential(nn.Linear(FEATURES, 128), nn.ReLU(), nn.Linear(128, SIDE * SIDE))

    def forward(self, rows: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Return the features, the class logits, the logits of being whole and of the accents, and the pixel logits."""
        features = self.encoder(rows[:, : SIDE * SIDE].reshape(-1, 1, SIDE, SIDE))
        form = torch.cat([self.form_head(features), self.accent_head(features)], dim=1)
        return features, self.class_head(features), form, self.decoder(rows[:, SIDE * SIDE :])


def load_layers(path: Path, classes: int) -> Layers:
    """Load the network from a file, with its classifier widened to `classes` classes."""
    layers, stored = Layers(classes), read_weights(path)
    for name, weight in layers.state_dict().items():
        if weight.ndim:
            weight[: len(stored[name])] = stored[name]
    return layers

"""The layers of the handwriting network: a BiLSTM head over RapidOCR's frozen features. It needs the `train` extra."""

import string
import unicodedata
from collections.abc import Sequence

import torch
from torch import Tensor, nn

FEATURES, WIDTH, DEPTH = 504, 256, 2
UPSAMPLING = 2  # output frames for each of the engine's: cramped writing has nearly a character in every one
ACCENTED = "àáâãäåçèéêëíîïñòóôõöøùúûüæœ"
CLASSES = (
    "",
    *f" {string.digits}{string.ascii_letters}{ACCENTED}{ACCENTED.upper()}ß",
    *"!\"#$%&'()*+,-./:;=?@[]_|£€°«»¿¡",
)
MARKS = "\u0300\u0301\u0302\u0303\u0308\u030a\u0327"


class Head(nn.Module):
    """Maps features (batch, frames, `FEATURES`) to CTC logits (batch, `UPSAMPLING` × frames, classes).

    An accented letter's weights are the sum of its own, its base letter's and its accent's, so that a rare one such
    as Û is learned from U and from ê.
    """

    mean: Tensor
    scale: Tensor
    parts: Tensor

    def __init__(self, classes: Sequence[str], dropout: float = 0.0) -> None:
        super().__init__()
        self.classes = tuple(classes)
        self.register_buffer("mean", torch.zeros(FEATURES))
        self.register_buffer("scale", torch.ones(FEATURES))
        self.register_buffer("parts", _parts(classes), persistent=False)
        self.projection = nn.Linear(FEATURES, WIDTH)
        self.norms = nn.ModuleList(nn.LayerNorm(WIDTH) for _ in range(DEPTH + 2))
        self.layers = nn.ModuleList(nn.LSTM(WIDTH, WIDTH // 2, bidirectional=True) for _ in range(DEPTH))
        self.head = nn.Parameter(0.02 * torch.randn(len(MARKS) + len(classes), UPSAMPLING, WIDTH))
        self.head_bias = nn.Parameter(torch.tensor([[3.0 if not char else 0.0] * UPSAMPLING for char in classes]))
        self._dropout = dropout

    def forward(self, features: Tensor) -> Tensor:
        hidden = ((features - self.mean) * self.scale).transpose(0, 1)
        hidden = nn.functional.gelu(self.norms[0](self.projection(self._dropped(hidden))))
        for depth, layer in enumerate(self.layers, 1):
            hidden = hidden + layer(self._dropped(self.norms[depth](hidden)))[0]
        weights = (self.parts @ self.head.flatten(1)).view(-1, UPSAMPLING, WIDTH).transpose(0, 1).flatten(0, 1)
        logits = self._dropped(self.norms[-1](hidden)).transpose(0, 1) @ weights.T + self.head_bias.T.flatten()
        return logits.reshape(features.shape[0], -1, len(self.classes))

    def _dropped(self, hidden: Tensor) -> Tensor:
        """Dropout with one mask for all of a line's frames, which is cheaper and suits a recurrent layer."""
        if not self.training:
            return hidden
        return hidden * nn.functional.dropout(torch.ones(1, *hidden.shape[1:]), self._dropout)


def _parts(classes: Sequence[str]) -> Tensor:
    """A row for each class, with ones at the rows of `head` that it sums: first the accents, then the classes."""
    parts = torch.cat([torch.zeros(len(classes), len(MARKS)), torch.eye(len(classes))], dim=1)
    for row, char in enumerate(classes):
        base, *marks = list(unicodedata.normalize("NFD", char)) or [""]
        if len(marks) == 1 and marks[0] in MARKS and base in classes:
            parts[row, MARKS.index(marks[0])] = parts[row, len(MARKS) + classes.index(base)] = 1
    return parts

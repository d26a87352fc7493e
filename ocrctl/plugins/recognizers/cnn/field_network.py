"""The network that reads whole fields. It needs the `train` extra."""

from torch import Tensor, nn

FINE, MIDDLE, COARSE, WIDE = 32, 80, 128, 160  # channels


def _layer(inputs: int, outputs: int, size: int = 3, stride: int = 1, pool: tuple[int, int] | None = None) -> nn.Module:
    """Return a convolutional block.

    It has no batch norm, since a batch holds fields of one size and so mostly of one kind.
    """
    convolution = nn.Conv2d(inputs, outputs, size, stride, size // 2)
    nn.init.kaiming_normal_(convolution.weight)
    nn.init.zeros_(convolution.get_parameter("bias"))
    return nn.Sequential(convolution, nn.MaxPool2d(pool) if pool else nn.Identity(), nn.ReLU(inplace=True))


class _ContextBlock(nn.Module):
    """A dilated convolution along the line, which gives each frame context from its neighbours."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(WIDE)
        self.spread = nn.Conv1d(WIDE, WIDE, 3, padding=dilation, dilation=dilation)
        self.mix = nn.Sequential(nn.ReLU(), nn.Linear(WIDE, WIDE))

    def forward(self, frames: Tensor) -> Tensor:
        change: Tensor = self.mix(self.spread(self.norm(frames).transpose(1, 2)).transpose(1, 2))
        return frames + change


class FieldNetwork(nn.Module):
    """Maps images of any size to CTC logits, with one frame for every four columns.

    A crop may hold captions and parts of other lines. So each column attends over its rows, with a summary of each
    whole row as context.
    """

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.strokes = nn.Sequential(_layer(1, 32, 5, 2), _layer(32, FINE, pool=(2, 2)), _layer(FINE, MIDDLE))
        self.parts = _layer(MIDDLE, MIDDLE)
        self.letters = nn.Sequential(nn.MaxPool2d((2, 1)), _layer(MIDDLE, COARSE))
        self.rows = nn.Conv2d(COARSE, WIDE, (5, 1), padding=(2, 0))
        self.cells = nn.Conv2d(COARSE, WIDE, 1)
        self.choice = nn.Conv2d(WIDE, 1, 1)
        self.along = nn.Sequential(_ContextBlock(1), _ContextBlock(2), _ContextBlock(4), nn.LayerNorm(WIDE))
        self.head = nn.Linear(WIDE, classes)

    def forward(self, images: Tensor) -> Tensor:
        strokes = self.strokes(images)
        letters = self.letters(strokes + self.parts(strokes))
        cells = (self.cells(letters) + 0.2 * self.rows(letters.amax(3, keepdim=True))).relu()
        frames = (cells * self.choice(cells).softmax(2)).sum(2)
        logits: Tensor = self.head(self.along(frames.transpose(1, 2)))
        return logits

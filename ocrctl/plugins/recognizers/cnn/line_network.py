"""The network that reads cursive lines. It needs the `train` extra."""

from torch import Tensor, nn

FINE, MIDDLE, COARSE, WIDE = 32, 64, 96, 160  # channels
DROPOUT = 0.1

Pair = tuple[int, int]


def _layer(inputs: int, outputs: int, size: Pair = (3, 3), stride: Pair = (1, 1), padding: Pair = (1, 1)) -> nn.Module:
    convolution = nn.Conv2d(inputs, outputs, size, stride, padding, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class _ContextBlock(nn.Module):
    """A dilated convolution along the line, which gives each frame context from its neighbours."""

    def __init__(self, dilation: int) -> None:
        super().__init__()
        self.norm = nn.BatchNorm2d(WIDE)
        self.spread = nn.Conv2d(WIDE, WIDE, (1, 3), padding=(0, dilation), dilation=(1, dilation))
        self.mix = nn.Sequential(nn.ReLU(inplace=True), nn.Dropout(DROPOUT), nn.Conv2d(WIDE, WIDE, 1))

    def forward(self, frames: Tensor) -> Tensor:
        change: Tensor = self.mix(self.spread(self.norm(frames)))
        return frames + change


class LineNetwork(nn.Module):
    """Maps normalised lines, 48 rows high, to CTC logits, with one frame for every six columns.

    A frame's receptive field is about five letters to each side. The spelling of whole words is left to the corrector,
    whose language can be changed without training anything.
    """

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.strokes = nn.Sequential(_layer(1, FINE, (7, 7), (3, 3), (2, 2)), _layer(FINE, MIDDLE, (4, 4), (2, 2)))
        self.parts = _layer(MIDDLE, MIDDLE)
        self.shapes = _layer(MIDDLE, COARSE, (4, 3), (2, 1))
        self.letters = _layer(COARSE, COARSE)
        self.columns = _layer(COARSE, WIDE, (4, 1), padding=(0, 0))
        self.near = _ContextBlock(1)
        self.far = nn.Sequential(_ContextBlock(2), _ContextBlock(3), _ContextBlock(1))
        self.head = nn.Sequential(nn.LayerNorm(WIDE), nn.Linear(WIDE, classes))

    def forward(self, images: Tensor) -> Tensor:
        return self.logits(self.far(self.frames(images)))

    def frames(self, images: Tensor) -> Tensor:
        """Return each frame's features before the context layers. Training puts an auxiliary CTC loss on them."""
        strokes = self.strokes(images)
        shapes = self.shapes(strokes + self.parts(strokes))
        frames: Tensor = self.near(self.columns(shapes + self.letters(shapes)))
        return frames

    def logits(self, frames: Tensor) -> Tensor:
        logits: Tensor = self.head(frames[:, :, 0].transpose(1, 2))
        return logits

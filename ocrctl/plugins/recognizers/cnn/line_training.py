"""Train the line network with CTC on transcribed lines. It needs the `train` extra."""

import logging
import string
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein
from torch import Tensor
from torch.nn import functional

from ocrctl import InputError, Sample, TrainingData
from ocrctl.plugins.recognizers.cnn.line_augmentation import add_clutter, distorted, typeset
from ocrctl.plugins.recognizers.cnn.line_framing import HEIGHT, STRIDE, CentreLine, trace_line
from ocrctl.plugins.recognizers.cnn.line_network import LineNetwork
from ocrctl.plugins.recognizers.cnn.synthesis.hands import font_hand
from ocrctl.toolkit.vision import Ink, page_ink, split_lines, to_ink
from ocrctl.toolkit.vision._network import MODELS, load_network
from ocrctl.toolkit.vision._onnx_export import export, read_weights
from ocrctl.toolkit.vision._training_loop import fit

log = logging.getLogger("ocrctl")
CLASSES = ["", " ", *string.ascii_letters, *string.digits, *"!\"$%&'()+,-./:;=?[]£€"]
QUOTES = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")  # a pen makes no difference between these
BATCH = 12  # lines of like length, so that little of a batch is padding
ROUND = 40  # steps whose lines are drawn together and sorted into batches
LITTERED = 0.2  # the share of lines that are put on other paper
EARLY = 0.3  # the weight of the auxiliary loss, on the frames before the context layers
MOST_CHECKED = 250


class _Example(NamedTuple):
    ink: Ink
    label: str


class _Batches:
    """Supplies each step's batch, which depends only on the seed and the step's number."""

    def __init__(
        self, real: Sequence[_Example], classes: Sequence[str], fonts: Sequence[str], composed: float, seed: int
    ) -> None:
        self._real = [(trace_line(ink), label) for ink, label in real]
        self._classes, self._fonts = classes, [font_hand(name) for name in fonts]
        self._composed, self._seed = composed if fonts else 0.0, seed
        self._round = lru_cache(maxsize=1)(self._draw_round)
        self._order = lru_cache(maxsize=2)(self._shuffle)

    def batch(self, step: int) -> list[_Example]:
        number, place = divmod(step, ROUND)
        return self._round(number)[place]

    def _draw_round(self, number: int) -> list[list[_Example]]:
        rng, size = np.random.default_rng([self._seed, 0, number]), BATCH * ROUND
        real = round(size * (1 - self._composed))
        lines = [self._next(number * real + place) for place in range(real)]
        for _ in range(size - real):
            ink, label = typeset(self._fonts[rng.integers(len(self._fonts))], self._classes, rng)
            lines.append((trace_line(ink), label))
        examples = [_Example(distorted(self._on_paper(course, rng), rng), label) for course, label in lines]
        examples.sort(key=lambda example: example.ink.shape[1])
        return [examples[first : first + BATCH] for first in rng.permutation(range(0, size, BATCH))]

    def _shuffle(self, epoch: int) -> list[int]:
        return list(np.random.default_rng([self._seed, 1, epoch]).permutation(len(self._real)))

    def _next(self, count: int) -> tuple[CentreLine, str]:
        epoch, place = divmod(count, len(self._real))
        return self._real[self._order(epoch)[place]]

    def _on_paper(self, course: CentreLine, rng: np.random.Generator) -> CentreLine:
        if rng.random() > LITTERED:
            return course
        neighbours = [self._real[place][0].ink for place in rng.integers(len(self._real), size=2)]
        found = trace_line(add_clutter(course.ink, neighbours, rng))
        # A line that could not be traced among the clutter would only train the network to guess.
        return found if 0.7 < len(found.columns) / len(course.columns) < 1.6 else course


def train(
    data: TrainingData,
    *,
    steps: int | None,
    rate: float | None,
    seed: int,
    composed: float | None,
    fonts: Sequence[str],
) -> bytes:
    start = None if data.from_scratch else data.start or MODELS / "lines.onnx"
    lines = _lines(data.samples)
    if not lines:
        raise InputError("no page splits into as many lines as its transcription has. Give images of single lines.")
    classes = list(load_network(start).about["classes"] if start else CLASSES)
    classes += sorted({char for line in lines for char in line.label} - set(classes))
    torch.manual_seed(seed)
    network = _network(len(classes), start)
    curriculum = _Batches(lines, classes, fonts, 0.07 if composed is None else composed, seed)
    checked = _lines(data.held_out[:: len(data.held_out) // MOST_CHECKED + 1])
    held_out = [_Example(trace_line(ink).sampled(), label) for ink, label in checked]
    steps = steps or (min(max(len(lines), 100), 2000) if start else 9000)
    fit(
        network,
        lambda step: _loss(network, curriculum.batch(step), classes),
        data,
        steps=steps,
        rate=rate or (0.0007 if start else 0.003),
        check=(lambda: _check(network, held_out, classes)) if held_out else None,
    )
    about = {"reads": "lines", "classes": classes, "steps": steps, "lines": len(lines)}
    network.to(memory_format=torch.contiguous_format)  # type: ignore[call-overload]
    return export(network, torch.zeros(1, 1, HEIGHT, 96), (3,), about)


def _network(classes: int, start: Path | None) -> LineNetwork:
    network = LineNetwork(classes)
    with torch.no_grad():
        bias = network.get_parameter("head.1.bias")
        bias[0] = 4.0  # most frames are blank
        if start:
            bias.fill_(-4.0)  # a new class starts as an unlikely one
            stored = read_weights(start)
            for name, weight in network.state_dict().items():
                if weight.ndim:
                    weight[: len(stored[name])] = stored[name]
    network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    return network


def _loss(network: LineNetwork, batch: Sequence[_Example], classes: Sequence[str]) -> Tensor:
    columns = {char: column for column, char in enumerate(classes)}
    targets = torch.tensor([columns[char] for example in batch for char in example.label], dtype=torch.long)
    frames, lengths = torch.tensor([(each.ink.shape[1] // STRIDE, len(each.label)) for each in batch]).T

    def spelling(seen: Tensor) -> Tensor:
        logs = network.logits(seen).log_softmax(2).transpose(0, 1)
        return functional.ctc_loss(logs, targets, frames, lengths, reduction="sum", zero_infinity=True)

    early = network.frames(_stacked(batch))
    return ((1 - EARLY) * spelling(network.far(early)) + EARLY * spelling(early)) / (45 * BATCH)


def _stacked(batch: Sequence[_Example]) -> Tensor:
    """Pad a batch into one tensor. Its width is rounded up, since torch plans each convolution anew for each size."""
    width = -(-max(example.ink.shape[1] for example in batch) // 24) * 24
    images = np.stack([np.pad(example.ink, ((0, 0), (0, width - example.ink.shape[1]))) for example in batch])
    return torch.from_numpy(images[..., None]).permute(0, 3, 1, 2)


def _check(network: LineNetwork, held_out: Sequence[_Example], classes: Sequence[str]) -> str:
    errors = 0
    for example in held_out:
        best = network(_stacked([example]))[0].argmax(1).unique_consecutive()
        errors += Levenshtein.distance("".join(classes[column] for column in best).strip(), example.label)
    return f"{errors / max(sum(len(each.label) for each in held_out), 1):.1%} of the held-out characters wrong"


def _lines(samples: Sequence[Sample]) -> list[_Example]:
    """Return the samples' lines.

    A sample with a multi-line label is a page, used only if it splits into as many lines.
    """
    lines, lost = list[_Example](), 0
    for sample in samples:
        rows = unicodedata.normalize("NFC", sample.label).translate(QUOTES).splitlines()
        labels = [" ".join(row.split()) for row in rows if row.strip()]
        inks = [to_ink(sample.image)] if len(labels) == 1 else split_lines(page_ink(sample.image))
        if len(inks) == len(labels):
            lines += map(_Example, inks, labels)
        else:
            lost += 1
    if lost:
        log.warning("Pages left out, since they do not split into the lines of their transcriptions: %d.", lost)
    return lines

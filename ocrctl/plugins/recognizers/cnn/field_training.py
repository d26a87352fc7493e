"""Train the field network with CTC on real fields mixed with synthetic ones. It needs the `train` extra."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ocrctl import Sample, TrainingData, read_lexicon
from ocrctl.plugins.recognizers.cnn.field_network import FieldNetwork
from ocrctl.plugins.recognizers.cnn.fields import SCRIBBLE
from ocrctl.plugins.recognizers.cnn.framing import LETTER, framed, letter_height, network_input, padded_height, trimmed
from ocrctl.plugins.recognizers.cnn.synthesis.forms import Forms
from ocrctl.plugins.recognizers.cnn.synthesis.values import ACCENTED
from ocrctl.toolkit.vision import Ink, to_ink
from ocrctl.toolkit.vision._degradation import repenned, warped
from ocrctl.toolkit.vision._ink import resized
from ocrctl.toolkit.vision._network import MODELS, load_network
from ocrctl.toolkit.vision._onnx_export import export, read_weights
from ocrctl.toolkit.vision._pen import SHAPES
from ocrctl.toolkit.vision._training_loop import fit

CLASSES = ["", " ", *SHAPES, *ACCENTED, SCRIBBLE]
BATCH, BATCHES = 8, 4  # fields of like size, so that little of a batch is padding, and such batches a step
ROUND = 24  # steps whose fields are drawn together and sorted into batches
MOST_CHECKED = 1000
PITCH, LARGEST = 21, 24  # the columns that a character should have, and the rows that letters may be enlarged to for it


class _Example(NamedTuple):
    ink: Ink
    label: str
    accents: bool
    """Whether the label tells the accents. If not, a letter is right with any accent or none."""


class _Batches:
    """Supplies each step's batches, which depend only on the seed and the step's number."""

    def __init__(self, real: Sequence[Sample], forms: Forms, composed: float, seed: int, letter: int) -> None:
        self._real = [(ink := to_ink(sample.image), letter_height(ink), _label(sample)) for sample in real]
        self._accents = any(_bare(char) != char for sample in real for char in sample.label)
        self._forms, self._composed, self._seed = forms, composed if real else 1.0, seed
        self._letter = letter
        self._round = lru_cache(maxsize=1)(self._draw_round)
        self._order = lru_cache(maxsize=2)(self._shuffle)

    def batches(self, step: int) -> list[list[_Example]]:
        number, place = divmod(step, ROUND)
        return self._round(number)[place::ROUND]

    def _draw_round(self, number: int) -> list[list[_Example]]:
        rng, size = np.random.default_rng([self._seed, 0, number]), BATCH * BATCHES * ROUND
        real = round(size * (1 - self._composed))
        examples = [self._varied(number * real + place, rng) for place in range(real)]
        examples += [self._invented(rng) for _ in range(size - real)]
        examples.sort(key=_snaking)
        return [examples[first : first + BATCH] for first in rng.permutation(range(0, size, BATCH))]

    def _shuffle(self, epoch: int) -> list[int]:
        return list(np.random.default_rng([self._seed, 1, epoch]).permutation(len(self._real)))

    def _varied(self, count: int, rng: np.random.Generator) -> _Example:
        epoch, place = divmod(count, len(self._real))
        ink, height, label = self._real[self._order(epoch)[place]]
        scale = self._letter / height * np.exp(rng.normal(0, 0.1))
        ink = warped(ink, rng, scale, self._letter, rng.uniform(0.3, 1.2))
        return _Example(trimmed(repenned(ink, rng)), label, self._accents)

    def _invented(self, rng: np.random.Generator) -> _Example:
        image, label, _ = self._forms.compose(rng)
        ink = to_ink(image)
        ink = resized(ink, self._letter / letter_height(ink) * np.exp(rng.normal(0, 0.06)))
        return _Example(trimmed(repenned(ink, rng)), label, True)


def _snaking(example: _Example) -> tuple[int, int]:
    """Return a sort key: by height, then by width up and down in turn, so that neighbours always have similar sizes."""
    height, width = example.ink.shape
    rank = padded_height(height) // 8
    return rank, width if rank % 2 else -width


def train(
    data: TrainingData,
    *,
    steps: int | None,
    rate: float | None,
    seed: int,
    composed: float | None,
    hand_fonts: Sequence[str],
    print_fonts: Sequence[str],
) -> bytes:
    glyphs = [sample for sample in data.samples if _is_glyph(sample)]
    real = [sample for sample in data.samples if not _is_glyph(sample)]
    start = None if data.from_scratch else data.start or MODELS / "fields.onnx"
    classes = list(load_network(start).about["classes"] if start else CLASSES)
    classes += sorted({char for sample in data.samples for char in _label(sample)} - set(classes))
    torch.manual_seed(seed)
    network = _network(len(classes), start)
    words = sorted(read_lexicon(MODELS.parent / "us" / "surnames.csv.gz"))[::4]
    forms = Forms(glyphs, [word.upper() for word in words], hand_fonts, print_fonts)
    letter = _letter_for(real)
    curriculum = _Batches(real, forms, (0.2 if start else 0.5) if composed is None else composed, seed, letter)
    held_out = [(network_input(to_ink(each.image), letter), _label(each)) for each in data.held_out[:MOST_CHECKED]]
    steps = steps or (min(max(2 * len(real) // 3, 100), 2000) if start else 6400)
    fit(
        network,
        lambda step: torch.stack([_loss(network, each, classes) for each in curriculum.batches(step)]).mean(),
        data,
        steps=steps,
        rate=rate or (0.0015 if start else 0.003),
        check=(lambda: _check(network, held_out, classes)) if held_out else None,
    )
    about = {"reads": "fields", "classes": classes, "steps": steps, "fields": len(real), "glyphs": len(glyphs)}
    about["letter"] = letter
    network.to(memory_format=torch.contiguous_format)  # type: ignore[call-overload]
    return export(network, torch.zeros(1, 1, 32, 96), (2, 3), about)


def _letter_for(real: Sequence[Sample]) -> int:
    """Choose the input's letter height. Cramped writing is enlarged, or its characters would have too few frames."""
    some = real[:: len(real) // MOST_CHECKED + 1]
    pitches = [network_input(to_ink(sample.image)).shape[1] / max(len(sample.label), 1) for sample in some]
    return int(np.clip(round(LETTER * PITCH / np.median(pitches or [PITCH])), LETTER, LARGEST))


def _network(classes: int, start: Path | None) -> FieldNetwork:
    network = FieldNetwork(classes)
    with torch.no_grad():
        network.head.bias[0] = 4.0  # most frames are blank
        if start:
            network.head.bias.fill_(-4.0)  # a new class starts as an unlikely one
            stored = read_weights(start)
            for name, weight in network.state_dict().items():
                if weight.ndim:
                    weight[: len(stored[name])] = stored[name]
    network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    return network


def _loss(network: FieldNetwork, batch: Sequence[_Example], classes: Sequence[str]) -> Tensor:
    columns = {char: column for column, char in enumerate(classes)}
    logs = network(torch.from_numpy(framed([example.ink for example in batch]))).log_softmax(2)
    merging = torch.eye(len(classes))[[columns.get(_bare(char), column) for char, column in columns.items()]]
    tells = torch.tensor([example.accents for example in batch])[:, None, None]
    logs = torch.where(tells, logs, (logs.exp() @ merging + 1e-30).log())
    targets = torch.tensor([columns[char] for example in batch for char in example.label], dtype=torch.long)
    frames, lengths = torch.tensor([(logs.shape[1], len(example.label)) for example in batch]).T
    losses = functional.ctc_loss(logs.transpose(0, 1), targets, frames, lengths, reduction="none", zero_infinity=True)
    return losses.mean() / 6


def _check(network: FieldNetwork, held_out: Sequence[tuple[Ink, str]], classes: Sequence[str]) -> str:
    right = 0
    for ink, label in held_out:
        best = network(torch.from_numpy(framed([ink])))[0].argmax(1).unique_consecutive()
        read, truth = ([*filter(str.isalnum, map(_bare, text))] for text in ([classes[c] for c in best], label))
        right += read == truth
    return f"{right / len(held_out):.1%} of the held-out fields right"


def _is_glyph(sample: Sample) -> bool:
    return len(sample.label) == 1 and sample.image.shape[1] < 2 * len(sample.image)


def _label(sample: Sample) -> str:
    return " ".join(unicodedata.normalize("NFC", sample.label.upper()).split())


def _bare(char: str) -> str:
    return unicodedata.normalize("NFD", char)[:1]

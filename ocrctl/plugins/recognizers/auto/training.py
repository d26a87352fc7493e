"""Train the handwriting network on cached features, with CTC. It needs the `train` extra."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, groupby, islice
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein
from torch import Tensor, nn

from ocrctl import Lesson, fold
from ocrctl.plugins.recognizers.auto.layers import FEATURES, UPSAMPLING, Head
from ocrctl.toolkit.vision._training_loop import fit

DROPOUT = 0.15
JITTER = 0.25  # the spread of the offset that each line's features get, in standard deviations
STRETCH = 0.85, 1.2


class Example(NamedTuple):
    """One line's features with its label."""

    features: NDArray[np.float16]
    label: str


def train(
    head: Head,
    examples: Sequence[Example],
    held_out: Mapping[str, Sequence[Example]],
    data: Lesson,
    *,
    steps: int,
    rate: float,
    batch_frames: int,
    seed: int = 0,
) -> None:
    """Fit the head for so many steps, on batches of about `batch_frames` frames."""
    batches = list(islice(_batches([len(each.features) for each in examples], batch_frames, seed), steps))
    columns = {char: column for column, char in enumerate(head.classes)}

    def loss_at(step: int) -> Tensor:
        batch = [examples[place] for place in batches[step]]
        features, lengths = _augmented(batch, head)
        scores = head(features).log_softmax(-1)
        labels = torch.tensor([columns[char] for each in batch for char in each.label], dtype=torch.long)
        sizes = torch.tensor([len(each.label) for each in batch])
        total = nn.functional.ctc_loss(scores.transpose(0, 1), labels, lengths, sizes, 0, "sum", zero_infinity=True)
        return total / (sizes.sum() + len(batch))

    def check() -> str:
        return ", ".join(f"{name} {_scores(head, some)}".strip() for name, some in held_out.items())

    fit(head, loss_at, data, steps=steps, rate=rate, check=check if held_out else None)


def standardise(head: Head, examples: Sequence[Example]) -> None:
    """Set the head's input scaling from a sample of the examples."""
    some = np.concatenate([each.features for each in examples[:: len(examples) // 2000 + 1]], dtype=np.float32)
    head.mean.copy_(torch.from_numpy(some.mean(axis=0)))
    head.scale.copy_(torch.from_numpy(1 / (some.std(axis=0) + 1e-2)))


def _batches(lengths: Sequence[int], frames: int, seed: int) -> Iterator[list[int]]:
    """Endless batches of lines of nearly equal length, so that little is padding."""
    for epoch in count():
        rng = np.random.default_rng([seed, epoch])
        order = np.argsort(np.log(lengths) + rng.uniform(0, 0.06, len(lengths)))
        numbers = np.cumsum(np.take(lengths, order) + 4) // frames
        batches = np.split(order, np.flatnonzero(np.diff(numbers)) + 1)
        yield from (batches[place].tolist() for place in rng.permutation(len(batches)))


def _augmented(batch: Sequence[Example], head: Head) -> tuple[Tensor, Tensor]:
    """The batch's features, resampled in time and each line's shifted at random, with the lengths of the output."""
    longest = max(len(each.features) for each in batch)
    length = max(round(longest * float(torch.empty(()).uniform_(*STRETCH))), 2) if torch.rand(()) < 0.4 else longest
    features, lengths = head.mean.repeat(len(batch), length, 1), []
    for row, example in enumerate(batch):
        own = torch.from_numpy(np.array(example.features)).float()
        if length != longest:  # frames are dropped or repeated, never blended: the engine's features are peaky
            own = own[torch.linspace(0, len(own) - 1, max(len(own) * length // longest, 1)).round().long()]
        features[row, : len(own)] = own
        lengths.append(UPSAMPLING * len(own))
    return features + JITTER * torch.randn(len(batch), 1, FEATURES) / head.scale, torch.tensor(lengths)


def _scores(head: Head, examples: Sequence[Example]) -> str:
    pairs = []
    for _, group in groupby(sorted(examples, key=lambda each: len(each.features)), lambda each: len(each.features)):
        batch = list(group)
        paths = head(torch.from_numpy(np.array([each.features for each in batch], np.float32))).argmax(-1).tolist()
        for path, example in zip(paths, batch, strict=True):
            read = "".join(head.classes[column] for column, _ in groupby(path))
            pairs.append(["".join(filter(str.isalnum, fold(text))) for text in (read, example.label)])
    errors = sum(Levenshtein.distance(*pair) for pair in pairs) / max(sum(len(label) for _, label in pairs), 1)
    return f"{np.mean([read == label for read, label in pairs]):.1%} right ({errors:.1%} of characters wrong)"

"""Fine-tune the handwriting network on a user's fields. It needs the `train` extra."""

import logging
from collections.abc import Sequence

import numpy as np
import torch

from ocrctl import InputError, Lesson, Sample
from ocrctl.plugins.recognizers.auto.exporting import to_file
from ocrctl.plugins.recognizers.auto.framing import frame_line, full_contrast
from ocrctl.plugins.recognizers.auto.layers import CLASSES, Head
from ocrctl.plugins.recognizers.auto.network import SHIPPED, engine_for, load_head
from ocrctl.plugins.recognizers.auto.reader import line_images
from ocrctl.plugins.recognizers.auto.training import DROPOUT, Example, standardise, train
from ocrctl.toolkit.vision import to_grey
from ocrctl.toolkit.vision._degradation import repenned, warped
from ocrctl.toolkit.vision._onnx_export import read_weights
from ocrctl.toolkit.vision._ppocr import Engine, Grey, load_engine

COPIED_FRAMES = 25_000  # the default number of copies adds at most about so many frames: half a minute's work
BATCH_FRAMES = 600
EPOCHS, RATE = 5, 0.0008
FROM_SCRATCH = 12, 0.004
MOST_CLASSES = 1000

log = logging.getLogger("ocrctl")


def fine_tune(data: Lesson, *, steps: int | None, rate: float | None, copies: int | None, seed: int) -> bytes:
    """The file of a head that has learned the samples. The engine's own weights never change."""
    start = None if data.from_scratch else load_head(data.start)
    engine = engine_for(start, data.start) if start else load_engine()
    samples = _lines(data.samples)
    labels = [sample.label for sample in samples]
    if not samples:
        raise InputError("there is nothing to learn from: no image splits into as many lines as its label has")
    known = start.about["classes"] if start else CLASSES
    classes = [*known, *sorted(set("".join(labels)).difference(known))]
    if len(classes) > MOST_CLASSES:
        raise InputError(f"the labels have {len(classes):,} different characters; the limit is {MOST_CLASSES:,}")
    examples = _examples(engine, data, samples)
    frames = sum(len(each.features) for each in examples)
    for copy in range(min(COPIED_FRAMES // frames, 3) if copies is None else copies):
        examples += _examples(engine, data, samples, np.random.default_rng([seed, copy]))
    held_out = {"held out": _examples(engine, data, _lines(data.held_out))} if data.held_out else {}

    torch.manual_seed(seed)
    head = Head(classes, DROPOUT)
    if start:
        stored = read_weights(data.start or SHIPPED)
        for name, weight in head.state_dict().items():  # the rows of new classes come last, and stay as they are
            weight[: len(stored[name])] = stored[name]
    else:
        standardise(head, examples)
    epochs, usual_rate = (EPOCHS, RATE) if start else FROM_SCRATCH
    steps = steps or max(epochs * sum(len(each.features) + 4 for each in examples) // BATCH_FRAMES, 30)
    train(head, examples, held_out, data, steps=steps, rate=rate or usual_rate, batch_frames=BATCH_FRAMES, seed=seed)
    return to_file(head, engine.digest, {"steps": steps, "lines": len(labels)})


def _examples(
    engine: Engine, data: Lesson, samples: Sequence[Sample], rng: np.random.Generator | None = None
) -> list[Example]:
    """The features of each sample or, given `rng`, of a distorted copy."""
    examples = []
    for done, sample in enumerate(samples):
        features = engine(frame_line(_distorted(sample.image, rng) if rng else sample.image)).features
        assert features is not None
        examples.append(Example(features.astype(np.float16), sample.label))
        data.progress(0, 1, f"features of {done + 1:,} of {len(samples):,} {'copies' if rng else 'samples'}")
    return examples


def _distorted(image: Grey, rng: np.random.Generator) -> Grey:
    ink = np.pad(1 - full_contrast(image).astype(np.float32) / np.float32(255), 3)
    return to_grey(repenned(warped(ink, rng, float(np.clip(56 / len(ink), 0.25, 2)), 26, 0.8), rng))


def _lines(samples: Sequence[Sample]) -> list[Sample]:
    """Split each page into samples of one line. A page with another number of lines than its label is left out."""
    lines, left_out = list[Sample](), 0
    for sample in samples:
        labels = [" ".join(line.split()) for line in sample.label.splitlines() if line.strip()]
        images = [image for image, _ in line_images(sample.image)] if len(labels) > 1 else [sample.image]
        if len(images) == len(labels):
            lines += map(Sample, images, labels)
        else:
            left_out += 1
    if left_out:
        log.warning("Pages left out, since they do not split into as many lines as their labels have: %d.", left_out)
    return lines

"""The contracts of preprocessors and recognizers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from ocrctl.core.base.errors import BreachError
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.training import Sample, TrainingData
from ocrctl.core.contracts.validation import check_reading
from ocrctl.core.io.images import load_image
from ocrctl.testing.cases import SLACK, Case, Fixture, require, require_probability, require_type
from ocrctl.training.models.trainers import blamed, trainer_of

WORDS = "the quick brown fox jumps over a lazy dog GARCIA 90210".split()  # noqa: SIM905
TRAINING_LINES = 24


def printed(text: str) -> Image:
    font = ImageFont.load_default(32)
    page = Pillow.new("L", (round(font.getlength(text)) + 24, 56), 255)
    ImageDraw.Draw(page).text((12, 8), text, 0, font)
    return np.array(page)


def _images(fixture: Fixture) -> Iterator[tuple[str, Image, bool]]:
    yield from ((path.name, load_image(path), False) for path in fixture.files)
    yield from ((f"an image of {text!r}", printed(text), False) for text in (*fixture.texts, "GARCIA", "90210"))
    yield "a blank image", np.full((48, 160), 255, np.uint8), False
    yield "a black image", np.zeros((48, 160), np.uint8), True
    yield "an image of one pixel", np.zeros((1, 1), np.uint8), True
    yield "an image that is one pixel high", printed("GARCIA")[28:29], True
    yield "an image of noise", np.random.default_rng(0).integers(0, 256, (24, 40), np.uint8), True


def preprocessor(fixture: Fixture) -> Iterator[Case]:
    def run(image: Image, built: Any) -> object:
        made = built(given := image.copy())
        require_type(made, np.ndarray, "an array")
        require(made.ndim == 2 and made.size, f"the array has the shape {made.shape}, not rows and columns")
        require(made.dtype == np.uint8, f"the array holds {made.dtype}, not uint8")
        require(np.array_equal(given, image), "it changed the image that it was given")
        return made.shape, made.tobytes()

    for name, image, odd in _images(fixture):
        yield Case("gives a grey image, and leaves its input as it was", name, partial(run, image), odd)


def recognizer(fixture: Fixture) -> Iterator[Case]:
    def read(images: Sequence[Image], built: Any) -> list[str]:
        found = built(given := [image.copy() for image in images])
        require_type(found, Sequence, "a list")
        require(len(found) == len(images), f"it gave {len(found)} readings for {len(images)} images")
        require(all(map(np.array_equal, given, images)), "it changed an image that it was given")
        return [_validated(reading).text for reading in found]

    def together(built: Any) -> object:
        texts, alone = read(usual, built), [read([image], built)[0] for image in usual]
        require(texts == alone, f"it read {texts} together, and {alone} one at a time")
        return texts

    images = list(_images(fixture))
    usual = [image for _, image, odd in images if not odd]
    for name, image, odd in images:
        yield Case("gives a sound Reading for each image", name, partial(read, [image]), odd)
    yield Case("reads an image alike, alone or in a batch", f"{len(usual)} images", together)


def _validated(reading: Any) -> Any:
    require_type(reading, Reading, "a Reading")
    try:
        with suppress(TypeError):  # `check_reading` reports a wrong shape; here the value may be quoted
            for pair in (pair for slot in reading.alternatives or () for pair in slot):
                if isinstance(pair, tuple | list) and len(pair) == 2:
                    require_probability(pair[1], "an alternative's probability")
        check_reading(reading)
    except BreachError as error:
        require(False, f"in its Reading, {error}")
    for slot in reading.alternatives or ():
        require(sum(chance for _, chance in slot) <= 1 + SLACK, "the alternatives of one place sum to more than 1")
    if reading.ctc is not None:
        require((reading.ctc.sum(1) <= 1 + SLACK).all(), "ctc must hold probabilities")
    require((reading.ink is None) == (reading.classifier is None), "ink and classifier go together")
    return reading


def train_small_model(fixture: Fixture) -> Path:
    """Train a small model on printed lines, for a recognizer that ships none."""
    rng, trainer = np.random.default_rng(0), trainer_of(fixture.entry)
    lines = [" ".join(rng.choice(WORDS, 3)) for _ in range(TRAINING_LINES)]
    data = TrainingData(samples=[Sample(printed(line), line) for line in lines], from_scratch=True)
    path = fixture.folder / f"model{trainer.suffix}"
    with blamed(fixture.entry):
        path.write_bytes(trainer.teach(data, trainer.options()))
    return path

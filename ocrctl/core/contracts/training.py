"""The interface of a trainable recognizer, which `ocrctl model` calls through its `Trainer`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pydantic import BaseModel

    from ocrctl.core.contracts.protocols import Image


class Sample(NamedTuple):
    """A labelled image."""

    image: Image
    label: str
    writer: str = ""
    """An identifier of the person who wrote it, if that is known."""


@dataclass(frozen=True, kw_only=True)
class TrainingData:
    """The samples and the settings of one training run."""

    samples: Sequence[Sample]
    held_out: Sequence[Sample] = ()
    """The validation set: for measuring progress and for tuning, never for fitting."""
    start: Path | None = None
    """The model to fine-tune, if not the recognizer's own."""
    from_scratch: bool = False
    """Whether to start from no model at all."""
    checkpoint: Path | None = None
    """Where to save checkpoints. If the file exists, it is from this same run: resume from it."""
    progress: Callable[[int, int, str], None] = lambda done, total, remark: None
    """Call it with the steps done, the steps in all, and a remark such as the loss."""


class ModelView(NamedTuple):
    """A description of a model, for `ocrctl model show`: facts by name, and perhaps a picture."""

    facts: Mapping[str, str]
    picture: Image | None = None
    """A uint8 array of shape `(height, width)`, or `(height, width, 3)` for RGB."""


@dataclass(frozen=True, kw_only=True)
class Trainer:
    """Trains and describes a recognizer's models. Each model is one file."""

    teach: Callable[[TrainingData, Any], bytes]
    """Trains a model on the data, with an instance of `options`, and returns the content of its file."""
    options: type[BaseModel]
    suffix: str
    """The usual ending of the file's name."""
    show: Callable[[Path | None], ModelView]
    """Describes a model file or, given None, the recognizer's own model. It raises `InputError` for any other file."""


Lesson = TrainingData
"""An older name of `TrainingData`."""

Teacher = Trainer
"""An older name of `Trainer`."""

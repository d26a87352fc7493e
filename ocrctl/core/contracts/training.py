"""What a recognizer that can learn takes and gives. `ocrctl model` calls it through its `Trainer`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from pydantic import BaseModel

    from ocrctl.core.contracts.protocols import Image


class Sample(NamedTuple):
    """An image, and what is written in it."""

    image: Image
    label: str
    writer: str = ""
    """The same for images in one hand, if that is known."""


@dataclass(frozen=True, kw_only=True)
class TrainingData:
    """What to learn a model from."""

    samples: Sequence[Sample]
    held_out: Sequence[Sample] = ()
    """For measuring progress and for tuning, never for fitting."""
    start: Path | None = None
    """The model to build on, if not the recognizer's own."""
    from_scratch: bool = False
    """Whether to build on no model at all."""
    checkpoint: Path | None = None
    """Where to save work in progress. If the file exists, it is from this same lesson, and work goes on from it."""
    progress: Callable[[int, int, str], None] = lambda done, total, remark: None
    """To be told the steps done, the steps in all, and a remark such as the loss."""


class ModelView(NamedTuple):
    """What there is to see of a model."""

    facts: Mapping[str, str]
    picture: Image | None = None
    """Grey, or red, green and blue along a third axis."""


@dataclass(frozen=True, kw_only=True)
class Trainer:
    """Makes and shows a recognizer's models, each of which is one file."""

    teach: Callable[[TrainingData, Any], bytes]
    """Takes an instance of `options` too, and gives the content of the file."""
    options: type[BaseModel]
    suffix: str
    """The usual ending of the file's name."""
    show: Callable[[Path | None], ModelView]
    """For None, shows the recognizer's own model. It raises `InputError` for a file that is not one of its models."""


Lesson = TrainingData
"""An older name of `TrainingData`."""

Teacher = Trainer
"""An older name of `Trainer`."""

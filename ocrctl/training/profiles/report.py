"""The report of a training run."""

from dataclasses import dataclass, field

from ocrctl.core.correction.calibration import Calibration
from ocrctl.core.profiles.settings import Settings


@dataclass(frozen=True)
class FieldTraining:
    """The training report for one field."""

    values: int
    """The number of training examples."""
    right_as_read: float | None = None
    """The accuracy of the held-out readings before correction; None without ground truth."""
    right: float | None = None
    """Their accuracy after correction."""
    left_alone: bool = False
    """Whether correction did harm, so that the profile keeps this field as read."""
    calibration: str | None = None
    """What its confidences were calibrated on."""
    is_running: bool = False
    """Whether it is running text. `values` are then documents, and none is held out."""


@dataclass(frozen=True)
class Training:
    """The report that `train` returns, with a `FieldTraining` for each trained field."""

    fields: dict[str, FieldTraining]
    added: list[str] = field(default_factory=list)
    """The columns that had no field type, and now have a lexicon."""
    joint: list[str] = field(default_factory=list)
    """The columns of groups and checks."""
    unreadable: int = 0
    """The cells that were left out because they could not be read."""


@dataclass(frozen=True)
class Trained:
    """One field, ready to be put in a profile."""

    settings: Settings
    calibration: Calibration | None
    account: FieldTraining
    trials: dict[int, Settings] = field(default_factory=dict)
    """For each fold, the same settings with the counts of the other folds alone."""
    joint_calibration: Calibration | None = None
    on_images: bool = False
    """Whether it learned mostly from images, so that `calibration` is for those."""

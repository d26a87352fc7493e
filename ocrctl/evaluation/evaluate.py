"""Evaluate one profile against ground truth."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

from ocrctl.batch.inputs import StrPath, as_names
from ocrctl.core.base.pool import usable_cores
from ocrctl.evaluation.columns import Column, score_columns
from ocrctl.evaluation.json_report import report_json
from ocrctl.evaluation.sample import Sample
from ocrctl.evaluation.scores import Scores, score
from ocrctl.evaluation.trial import Trial
from ocrctl.evaluation.units import FIELD
from ocrctl.profile import Profile, plan_of


@dataclass(frozen=True)
class Evaluation:
    """How a profile did on some records."""

    profile: str | None
    """Its name; None for no correction."""
    profile_hash: str | None
    records: int
    overall: Scores
    fields: dict[str, Scores]
    """By the input's name for the column."""
    as_read: tuple[str, ...]
    """The scored columns that the profile does not know."""
    unscored: tuple[str, ...]
    """The input's columns for which the truth has no value."""
    failures: int
    """Values with the status `error`. They are scored as read."""
    seconds: float
    """The time spent correcting, without compiling, loading and reading the input."""
    unit: str = "fields"
    """The unit that is counted: `fields`, or `words` for running text."""

    @classmethod
    def of(cls, profile: Profile | None, sample: Sample, trial: Trial, columns: Mapping[str, Column]) -> Self:
        return cls(
            profile=profile.name if profile else None,
            profile_hash=plan_of(profile).hash if profile else None,
            records=len(sample.records),
            overall=score(list(columns.values())),
            fields={name: score([column]) for name, column in columns.items()},
            as_read=tuple(name for name in columns if name not in trial.results),
            unscored=tuple(sample.unscored),
            failures=trial.failures,
            seconds=trial.seconds,
            unit=next((own.reference.unit for own in columns.values() if own.reference.unit is not FIELD), FIELD).name,
        )

    def as_json(self) -> dict[str, Any]:
        """Return what `ocrctl evaluate --json` prints."""
        return report_json(self)


def evaluate(
    profile: Profile,
    inputs: StrPath | Iterable[StrPath],
    truth: StrPath,
    *,
    input_format: str | None = None,
    field: str | None = None,
    jobs: int = 1,
    progress: Callable[[int], None] | None = None,
    adapt: bool = True,
) -> Evaluation:
    """Correct some files as one batch, and score the results against ground truth.

    Args:
        profile: The profile to evaluate.
        inputs: The files or folders to correct.
        truth: The ground truth, with the same ids as the inputs.
        input_format: The inputs' format, if their names do not tell.
        field: The field of images and bare lines.
        jobs: The number of cores; 0 for all.
        progress: Called with the number of records done so far.
        adapt: Whether to adapt to the batch first, as `Profile.correct_files` does.

    Raises:
        InputError: A file cannot be read, or the inputs and the ground truth differ in ids or share no column.
    """
    plan = plan_of(profile)
    sample = Sample.read([plan], as_names(inputs), os.fspath(truth), input_format, field, jobs or usable_cores())
    trial = Trial.run(plan.adapting(adapt), sample, jobs or usable_cores(), progress)
    (columns,) = score_columns(sample, [plan], [trial])
    return Evaluation.of(profile, sample, trial, columns)

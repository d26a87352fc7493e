"""Compare several profiles on the same records, with no correction as the baseline."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ocrctl.batch.inputs import StrPath, as_names
from ocrctl.core.base.errors import ProfileError
from ocrctl.core.base.pool import usable_cores
from ocrctl.evaluation.columns import Column, score_columns
from ocrctl.evaluation.differences import NO_CORRECTION, Difference, Strategies, differences, share_right, verdict
from ocrctl.evaluation.evaluate import Evaluation
from ocrctl.evaluation.json_report import report_json
from ocrctl.evaluation.sample import Sample
from ocrctl.evaluation.scores import Level, level
from ocrctl.evaluation.statistics import Estimate
from ocrctl.evaluation.trial import Trial
from ocrctl.evaluation.units import Output
from ocrctl.profile import Profile, plan_of

CURVE = np.geomspace(0.0001, 0.5, 48).round(6).tolist()  # error targets


@dataclass(frozen=True)
class Strategy:
    """The results of one profile, or of no correction, in a comparison."""

    evaluation: Evaluation
    right: Estimate
    """The share of fields right."""
    curve: tuple[Level, ...]
    """The risk-coverage curve: the gate at targets from 0.01% to 50%, with the lowest target for each number accepted.
    """


@dataclass(frozen=True)
class Answer:
    """What one strategy gave for a field or word."""

    value: str
    confidence: float | None
    """None for a value that is scored as read."""
    right: bool


@dataclass(frozen=True)
class Disagreement:
    """A field of a record for which the profiles give different values, or for which a lone one changes the reading.

    In running text it is one word of the truth.
    """

    id: str
    field: str
    truth: str
    answers: dict[str, Answer]
    """By strategy."""


@dataclass(frozen=True)
class Comparison:
    """How some strategies did on the same records."""

    verdict: str
    records: int
    strategies: dict[str, Strategy]
    """By name. The first is "no correction"."""
    differences: tuple[Difference, ...]
    """For each pair of strategies, over all the fields."""
    field_differences: tuple[Difference, ...]
    disagreements: tuple[Disagreement, ...]

    def as_json(self) -> dict[str, Any]:
        """Return what `ocrctl compare --json` prints. It omits the disagreements, which hold the records' values."""
        return report_json(self, without="disagreements")

    def as_html(self) -> str:
        """Return the report as one self-contained HTML page."""
        from ocrctl.evaluation.html_report import render

        return render(self)


def compare(
    profiles: Mapping[str, Profile],
    inputs: StrPath | Iterable[StrPath],
    truth: StrPath,
    *,
    input_format: str | None = None,
    field: str | None = None,
    jobs: int = 1,
    progress: Callable[[int], None] | None = None,
    adapt: bool = True,
) -> Comparison:
    """Evaluate several profiles on the same records, and test the differences between them.

    In each column, the first profile that knows it decides what was read and which values count as equal. Differences
    get a paired bootstrap interval and McNemar's exact test with Holm's correction.

    Args:
        profiles: The profiles, each under a name of your choice.
        inputs: The files or folders to correct.
        truth: The ground truth, with the same ids as the inputs.
        input_format: The inputs' format, if their names do not tell.
        field: The field of images and bare lines.
        jobs: The number of cores; 0 for all.
        progress: Called with the number of records that the current profile has done.
        adapt: Whether to adapt to the batch first, as `Profile.correct_files` does.

    Raises:
        InputError: A file cannot be read, or the inputs and the ground truth differ in ids or share no column.
        ProfileError: There is no profile, or one is called "no correction".
    """
    if not isinstance(profiles, Mapping):
        raise TypeError("profiles must be a mapping from names to profiles")
    if not profiles or NO_CORRECTION in profiles:
        raise ProfileError(f"a comparison needs at least one profile, and none may be called '{NO_CORRECTION}'")
    plans = [plan_of(profile).adapting(adapt) for profile in profiles.values()]
    sample = Sample.read(plans, as_names(inputs), os.fspath(truth), input_format, field, jobs or usable_cores())
    trials = {
        name: Trial.run(plan, sample, jobs or usable_cores(), progress)
        for name, plan in zip(profiles, plans, strict=True)
    }
    marked = score_columns(sample, plans, list(trials.values()))
    untouched = {name: Column(column.reference) for name, column in marked[0].items()}
    columns = {NO_CORRECTION: untouched, **dict(zip(profiles, marked, strict=True))}
    strategies = {
        name: Strategy(
            Evaluation.of(profiles.get(name), sample, trials.get(name, Trial({}, {}, 0.0)), own),
            share_right(own.values()),
            _curve(list(own.values())),
        )
        for name, own in columns.items()
    }
    overall = differences(columns, [None])
    shares = {name: strategy.right for name, strategy in strategies.items()}
    return Comparison(
        verdict=verdict(shares, overall, len(sample.records), strategies[NO_CORRECTION].evaluation.unit),
        records=len(sample.records),
        strategies=strategies,
        differences=overall,
        field_differences=differences(columns, list(sample.truth)),
        disagreements=tuple(_disagreements(sample, columns)),
    )


def _curve(columns: list[Column]) -> tuple[Level, ...]:
    by_count: dict[float, Level] = {}
    for found in (level(columns, max_error) for max_error in CURVE):
        by_count.setdefault(found.accepted.count, found)
    return tuple(found for count, found in by_count.items() if count)


def _disagreements(sample: Sample, strategies: Strategies) -> Iterator[Disagreement]:
    first = 1 if len(strategies) > 2 else 0  # "no correction" counts only beside a lone profile
    compared = list(strategies.values())[first:]
    for place, record in enumerate(sample.records):
        for field, truth in sample.truth.items():
            if not truth[place] or len({columns[field].corrected.values[place] for columns in compared}) < 2:
                continue
            reference = compared[0][field].reference
            cell = [_output(columns[field], place) for columns in strategies.values()]
            for true, outputs in reference.unit.split(truth[place], cell):
                if reference.unit.differ({each.value for each in outputs[first:]}, reference.key):
                    answers = {name: Answer(*each) for name, each in zip(strategies, outputs, strict=True)}
                    yield Disagreement(record.id, field, true, answers)


def _output(column: Column, place: int) -> Output:
    is_rated = column.results and column.results[place].status in ("accepted", "review")
    confidence = column.results[place].confidence if is_rated else None
    return Output(column.corrected.values[place], confidence, bool(column.corrected.right[place]))

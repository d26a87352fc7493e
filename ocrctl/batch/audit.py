"""Set a batch's thresholds from the true values of a random sample of its records: `correct --audit`."""

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from scipy.special import bdtrc

from ocrctl.batch.inputs import Inputs
from ocrctl.batch.truth import SampleError, Truth, describe_ids
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.overwriting import is_same_output
from ocrctl.core.contracts.options import parse_share
from ocrctl.core.contracts.records import FieldResult
from ocrctl.core.contracts.summary import AuditSummary
from ocrctl.core.pipeline.gate import EVEN, batch_threshold
from ocrctl.core.pipeline.guarantee import Label, ThresholdTests
from ocrctl.core.pipeline.kinds import SHORT_VALUE
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.spool import Row, unpack

log = logging.getLogger("ocrctl")


class FieldAudit:
    """Chooses one field's threshold from a sample. The arguments are those of `ThresholdTests`."""

    def __init__(self, confidences: Counter[float], records: int, max_error: float, assurance: float) -> None:
        self._max_error, self._assurance = max_error, assurance
        self._estimate = batch_threshold(confidences, max_error)
        acceptable = Counter({level: count for level, count in confidences.items() if level >= EVEN})
        self._tests = ThresholdTests(acceptable, records, max_error, assurance) if acceptable else None

    def judge(self, size: int, labels: Sequence[Label], blank: int = 0) -> AuditSummary:
        """Judge a sample of `size` records. `labels` are for those of their values that a threshold could accept."""
        if self._tests is None:
            return AuditSummary("estimated", self._assurance, self._estimate, size, blank=blank)
        threshold = self._tests.lowest_threshold(size, labels)
        if threshold < math.inf:
            checked, wrong = _counts(labels, threshold)
            return AuditSummary("guaranteed", self._assurance, threshold, size, checked, wrong, blank)
        checked, wrong = _counts(labels, self._estimate if self._estimate < math.inf else EVEN)
        needed = self._tests.size_needed(size, labels)
        more = None if needed is None else needed - size
        is_refuted = wrong > 0 and bdtrc(wrong - 1, checked, self._max_error) <= 1 - self._assurance
        if is_refuted or self._tests.can_pass(size):
            return AuditSummary("unproven", self._assurance, math.inf, size, checked, wrong, blank, more)
        return AuditSummary("estimated", self._assurance, self._estimate, size, checked, wrong, blank, more)


def _counts(labels: Sequence[Label], threshold: float) -> tuple[int, int]:
    accepted = [is_wrong for confidence, is_wrong in labels if confidence >= threshold]
    return len(accepted), sum(accepted)


@dataclass
class _Column:
    """One column of the batch, and its part of the sample."""

    records: int = 0
    sample: list[tuple[FieldResult, str | None]] = field(default_factory=list)
    """Each result with its true text, or with None if the truth has no such column."""


class Audit:
    """A ground truth for some of a batch's records. It is read at once, so that its faults are told before the work."""

    def __init__(self, plan: Plan, name: str, inputs: Inputs, assurance: float | str) -> None:
        self.name, self._plan, self._assurance = name, plan, _parse_assurance(assurance)
        if any(is_same_output(name, each) for each in inputs.names):
            raise InputError(f"{name} is named as both an input and the audit's truth")
        self._truth = Truth.read(plan, name, inputs.field)
        if self._truth.has_certainties:
            raise InputError(
                f"{name} has _certainty columns, as the truth from a review does. An audit needs a random sample "
                "whose every value a person has checked."
            )

    def judge(self, rows: Iterable[Row], confidences: dict[str, Counter[float]]) -> dict[str, AuditSummary]:
        """Judge each column of short values that the sample has a true value for, given the batch's ungated rows."""
        summaries = {}
        columns = self._columns(rows)
        for name, column in columns.items():
            if any(true for _, true in column.sample):
                floor = self._plan.change_floor(name)
                pairs = [
                    (result, true) for result, true in column.sample if any(SHORT_VALUE.confidences(result, floor))
                ]
                labels = [(result.confidence, self._is_wrong(name, result.value, true)) for result, true in pairs]
                own = confidences.get(name, Counter())
                audit = FieldAudit(own, column.records, self._plan.max_error(name), self._assurance)
                summaries[name] = audit.judge(len(column.sample), labels, sum(not true for _, true in pairs))
        if not summaries:
            raise SampleError(
                f"{self.name}: the truth has no value for a field that can be audited "
                f"({', '.join(columns) or 'running text cannot be'}). "
                f"Its columns are: {', '.join(self._truth.columns) or 'none but id'}."
            )
        return summaries

    def _columns(self, rows: Iterable[Row]) -> dict[str, _Column]:
        columns: dict[str, _Column] = defaultdict(_Column)
        seen: Counter[str] = Counter()
        places, records = [], 0
        for records, (identifier, fields, extra, *_) in enumerate(rows, 1):
            if (true := self._truth.row(identifier)) is not None:
                seen[identifier] += 1
                places.append(records)
                names = self._truth.match([*fields, *extra])
            for name, packed in fields.items():
                if self._plan.kind(name) is SHORT_VALUE:
                    columns[name].records += 1
                    if true is not None:
                        columns[name].sample.append((unpack(packed), true.get(names[name]) if name in names else None))
        self._check_ids(seen)
        if 10 <= len(places) < records - 10 and places[-1] - places[0] + 1 == len(places):
            log.warning(
                "The records of %s are consecutive in the batch. The guarantee holds only for a random sample.",
                self.name,
            )
        return columns

    def _check_ids(self, seen: Counter[str]) -> None:
        advice = "A record without an id takes its row number in its own file."
        if missing := [identifier for identifier in self._truth.ids if identifier not in seen]:
            raise SampleError(f"{self.name}: the input lacks {describe_ids(missing)}. {advice}")
        if repeated := [identifier for identifier, count in seen.items() if count > 1]:
            raise SampleError(f"{self.name}: the input repeats {describe_ids(repeated)}. {advice}")

    def _is_wrong(self, column: str, value: str, true: str | None) -> bool:
        """Compare as the field's type does. A blank truth counts as wrong: leaving it out could hide errors."""
        return not true or not self._plan.is_same_value(column, value, true)


def _parse_assurance(written: float | str) -> float:
    with suppress(ValueError):
        if isinstance(share := parse_share(written), float) and share >= EVEN:
            return share
    raise InputError(f"the assurance must be from 50% to under 100%, such as 95% or 0.95, not {written!r}")

"""The statistics of a run."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class AuditSummary:
    """What a labelled random sample showed of one column."""

    status: Literal["guaranteed", "estimated", "unproven"]
    """`guaranteed`: the accepted values meet the error target, with the assurance. `estimated`: the sample is too small
    to test, and the confidences set the threshold as usual. `unproven`: no threshold passed, or a small sample refuted
    the estimate, and no reading is accepted."""
    assurance: float
    threshold: float
    """The lowest confidence that is accepted. It is infinite if there is none."""
    records: int
    """The size of the sample."""
    checked: int = 0
    """The sampled values that are accepted or, if `unproven`, that would be without the audit."""
    wrong: int = 0
    """How many of `checked` are wrong."""
    blank: int = 0
    """The sampled values that were counted as wrong because their truth is blank."""
    more: int | None = None
    """About how many more records to label for a guarantee. None if there is one, or if more are unlikely to help."""


@dataclass
class FieldSummary:
    """The counts for one column."""

    changed: int = 0
    accepted: int = 0
    review: int = 0
    empty: int = 0
    error: int = 0
    expected_errors: float = 0.0
    """The expected number of wrong values among those accepted, by their confidences."""
    doubt: float = 0.0
    """The same among the accepted values and those for review together."""
    calibration: str | None = None
    """What the confidences were calibrated on. With None, they are the model's own posteriors."""
    mismatch: str | None = None
    """How the batch differs from the calibration's sample, if it does."""
    changes: "FieldSummary | None" = None
    """For running text: the same counts for its changes, to which the error target applies."""
    audit: AuditSummary | None = None
    """What an audit showed. With None, the error is only estimated."""
    misread: float | None = None
    """The share of characters that were misread, as estimated from a sample. None if the run did not adapt to it."""
    unlisted: float | None = None
    """The estimated share of values that an open list lacks, or that lie outside another constraint if many do."""
    country: tuple[str, ...] = ()
    """The country whose forms the sample's values have, or a few that fit equally well."""


@dataclass
class Summary:
    """The counts for a run."""

    records: int = 0
    fields: dict[str, FieldSummary] = field(default_factory=dict)
    passed_through: list[str] = field(default_factory=list)
    """The columns that the profile does not know."""
    failures: int = 0
    """The files, records and fields that could not be read. Each was logged, up to a limit."""
    title_rows: int = 0
    """The rows above the tables' headers, which were skipped."""

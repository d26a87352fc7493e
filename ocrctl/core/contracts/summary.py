"""The statistics of a run."""

from dataclasses import dataclass, field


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

"""A confusion matrix from a table of `read,written,count` or `read,written,probability`, over a prior error model."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated

from pydantic import Field

from ocrctl import ErrorModel, PluginOptions, ProfileError, ProfilePath, nested, read_rows

Edit = tuple[str, str]  # read, written


class Options(PluginOptions):
    path: ProfilePath
    """A table with the columns `read`, `written`, and `probability` or `count`. An empty cell stands for nothing."""
    prior: Annotated[Callable[[], ErrorModel], nested("error_model")] = Field("shapes", validate_default=True)
    """The error model for what the table does not list. Counts are smoothed toward it."""
    strength: float = Field(100, gt=0, le=1e18)
    """The weight of the prior, as a pseudo-count for each written character."""
    dropped: float = Field(1, gt=0)
    """Multiplies the chance that a character is dropped."""
    added: float = Field(1, gt=0)
    """Multiplies the chance that a character is added."""


class Confusion:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._prior = options.prior()
        self._prior_rules = {(read, written): chance for read, written, chance in self._prior.rules()}
        self._numbers, are_counts = _read(options.path)
        self._totals = self._written_counts() if are_counts else None

    def probability(self, read: str, written: str, /) -> float:
        chance = self._smoothed((read, written), self._prior.probability(read, written))
        if read and written:
            return chance
        return min(chance * (self._options.added if read else self._options.dropped), 0.5)

    def rules(self) -> Iterable[tuple[str, str, float]]:
        for edit in dict.fromkeys([*self._prior_rules, *self._numbers]):
            if max(map(len, edit)) > 1 and edit[0] != edit[1]:
                yield *edit, self._smoothed(edit, self._prior_rules.get(edit, 0.0))

    def _smoothed(self, edit: Edit, prior: float) -> float:
        if self._totals is None:
            return self._numbers.get(edit, prior)
        strength = self._options.strength
        return (self._numbers.get(edit, 0.0) + strength * prior) / (self._totals.get(edit[1], 0.0) + strength)

    def _written_counts(self) -> dict[str, float]:
        """Count how often each string was written. The empty string (an insertion) counts once per character."""
        totals: dict[str, float] = defaultdict(float)
        for (_, written), count in self._numbers.items():
            totals[written] += count
        for written in totals:
            if len(written) == 1 and (written, written) not in self._numbers:  # its right readings were not counted
                self._numbers[written, written] = self._options.strength * self._prior.probability(written, written)
                totals[written] += self._numbers[written, written]
        totals[""] += math.fsum(total for written, total in totals.items() if len(written) == 1)
        return dict(totals)


def build(options: Options) -> ErrorModel:
    return Confusion(options)


def _read(path: Path) -> tuple[dict[Edit, float], bool]:
    """Return the table's number for each edit, and whether the numbers are counts."""
    rows = read_rows(path)
    for _, cells in rows:
        header = [cell.strip().lower() for cell in cells]
        if {"read", "written"} <= {*header} and {"count", "probability"} & {*header}:
            break
    else:
        raise ProfileError(f"{path}: expected the header read,written,probability or read,written,count")
    measure = "probability" if "probability" in header else "count"
    numbers: dict[Edit, float] = defaultdict(float)
    for line, cells in rows:
        row = dict(zip(header, cells, strict=False))
        read, written = (unicodedata.normalize("NFC", row.get(side, "")) for side in ("read", "written"))
        read, written = read.strip() or read, written.strip() or written
        try:
            numbers[read, written] += float(row.get(measure, "").replace(",", "." if measure == "probability" else ","))
        except ValueError:
            raise ProfileError(f"{path}: line {line}: the {measure} is not a number") from None
        if not 0 <= numbers[read, written] <= (1 if measure == "probability" else 1e18):
            raise ProfileError(f"{path}: line {line}: the {measure} is out of range")
        if not read and len(written) != 1:
            raise ProfileError(f"{path}: line {line}: where nothing was read, one character must be written")
    return dict(numbers), measure == "count"

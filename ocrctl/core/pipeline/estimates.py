"""The estimates of a batch's columns: which columns get one, and the plans that apply them."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ocrctl.core.base.errors import PluginError
from ocrctl.core.contracts.options import SHIPPED
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.summary import FieldSummary
from ocrctl.core.correction.engine_confidence import overall_confidence
from ocrctl.core.correction.estimation import estimate_column
from ocrctl.core.correction.field import Corrector, Field
from ocrctl.core.correction.noise import Estimate, rescaled
from ocrctl.core.io.cells import Exact, names_image
from ocrctl.core.pipeline.kinds import SHORT_VALUE
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import OVERRIDDEN
from ocrctl.core.profiles.settings import BASE_TYPE, CALIBRATIONS, resolve_fields

TRAINING_REPORT = "training.json"  # marks the folder of a trained profile
COUNTRY_VALUES = 100  # values whose countries are looked up
COUNTRY_SHARE = 0.7  # of those, which must be valid in a country for it to be the column's
MOST_COUNTRIES = 3  # if more than these fit equally well, the sample shows none

Estimates = dict[str, Estimate]
"""By column."""
Readings = dict[tuple[str, str], list[str]]
"""By column and field."""


def plain_text(cell: Any) -> str | None:
    """Return a cell's text if that is all it has. An image, a stored value or a reading with scores gives None."""
    if isinstance(cell, dict) and cell.keys() == {"text"}:
        return cell["text"] if isinstance(cell["text"], str) else None
    if isinstance(cell, Reading):
        has_scores = cell.alternatives is not None or cell.ctc is not None or overall_confidence(cell) is not None
        return None if cell.recognized or has_scores else cell.text
    return cell if isinstance(cell, str) and not isinstance(cell, Exact) and not names_image(cell) else None


def is_adaptable(plan: Plan, field: str) -> bool:
    """Tell whether a field's noise is only assumed: it is not trained, and it searches with its type's error model."""
    if plan.kind(field) is not SHORT_VALUE or plan.is_bare(field) or _is_trained(plan):
        return False
    own = plan.fields[field]
    if any(own.get(key) and not str(own[key]).startswith(SHIPPED) for key in CALIBRATIONS):
        return False
    types = resolve_fields([{"fields": {"own": own["type"], "base": BASE_TYPE}}], plan.host)
    steps, search = ({step["use"] for step in settings["postprocessors"]} for settings in (own, types["base"]))
    return bool(own["error_model"] == types["own"]["error_model"] and search <= steps)


def _is_trained(plan: Plan) -> bool:
    origins = {getattr(key, "origin", OVERRIDDEN) for layer in plan.layers for key in layer} - {OVERRIDDEN}
    return any(path.name == "profile.yaml" and path.with_name(TRAINING_REPORT).is_file() for path in map(Path, origins))


def estimate_columns(plan: Plan, readings: Readings) -> Estimates:
    """Estimate each column from a sample of its readings."""
    estimates = {}
    for (column, name), own in readings.items():
        plan.corrector(name)  # one that cannot be built is the profile's fault
        with suppress(PluginError):  # the run reports a plugin's failure, for each value that causes it
            country = _country(plan, name, own)
            estimate = estimate_column(_in_country(plan, name, country), own)
            estimates[column] = estimate.model_copy(update={"country": country})
    return estimates


def _country(plan: Plan, field: str, readings: Sequence[str]) -> tuple[str, ...]:
    """Return the countries in which the most readings are valid, if the constraint can tell and was given none."""
    countries_of = getattr(plan.corrector(field).field.constraint, "countries", None)
    if not callable(countries_of) or getattr(plan.plugins(field)["constraint"][0].options, "country", None) != ():
        return ()
    some = readings[:COUNTRY_VALUES]
    counts = Counter(country for read in some for country in countries_of(read))
    most = max(counts.values(), default=0)
    best = tuple(sorted(country for country, count in counts.items() if count == most))
    return best if most >= COUNTRY_SHARE * len(some) and len(best) <= MOST_COUNTRIES else ()


def _in_country(plan: Plan, name: str, country: tuple[str, ...]) -> Field:
    """Return a field as if its profile had named the country."""
    field, choice = plan.corrector(name).field, plan.plugins(name)["constraint"][0]
    if not country or getattr(choice.options, "country", None) != ():
        return field
    constraint = replace(choice, options=choice.options.model_copy(update={"country": country})).build()
    return Field(name, field.error_model, constraint)


class AdaptedPlans:
    """A plan under some estimates. Two columns of one field may differ, so each column has a plan of its own."""

    def __init__(self, plan: Plan, estimates: Estimates) -> None:
        self._plan, self._estimates = plan, estimates
        self._corrector = lru_cache(maxsize=None)(self._adapted_corrector)
        self._for_columns = lru_cache(maxsize=256)(self._adapted_plan)

    def for_cells(self, columns: tuple[str, ...], cells: Sequence[Any]) -> Plan:
        """Return the plan for a column's cell, or for a bundle's cells. Only plain text gets an estimate."""
        if not self._estimates:
            return self._plan
        pairs = zip(columns, cells, strict=True)
        return self._for_columns(
            tuple(column for column, cell in pairs if column in self._estimates and plain_text(cell) is not None)
        )

    def _adapted_plan(self, columns: tuple[str, ...]) -> Plan:
        correctors = {self._estimates[column].field: self._corrector(column) for column in columns}
        return self._plan.with_correctors(correctors) if correctors else self._plan

    def _adapted_corrector(self, column: str) -> Corrector:
        estimate = self._estimates[column]
        corrector = copy(self._plan.corrector(estimate.field))
        corrector.field = rescaled(_in_country(self._plan, estimate.field, estimate.country), estimate)
        return corrector


def as_source(estimates: Estimates) -> dict[str, Any]:
    """Return the keys that the estimates add to the `source` of each result."""
    dumped = {column: own.model_dump(mode="json", exclude_defaults=True) for column, own in estimates.items()}
    return {"estimates": dumped} if dumped else {}


def from_source(plan: Plan, stored: object) -> Estimates:
    """Read `source["estimates"]`. Those that are damaged, or that do not suit this profile, are left out."""
    try:
        estimates = TypeAdapter(Estimates).validate_python(stored)
    except ValidationError:
        return {}
    known = {column: own for column, own in estimates.items() if own.field in plan.fields}
    return {column: own for column, own in known.items() if is_adaptable(plan, own.field)}


def summarize(tally: FieldSummary, estimate: Estimate) -> None:
    """Add an estimate to its column's summary."""
    tally.misread, tally.country = estimate.misread, estimate.country
    tally.unlisted = estimate.unlisted or estimate.outside

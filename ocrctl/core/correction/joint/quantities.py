"""Parse a field's values as numbers or as dates, through its constraint's `key`."""

import re
from decimal import Decimal

from ocrctl.core.wfst.constraint import Constraint

_NUMBER = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,30})?")
_DAY = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})(.*)")
_TWO_FIGURES = re.compile(r"([0-9]{1,2})[\W_]+([0-9]{1,2})[\W_]|([0-9]{2})([0-9]{2})(?:[0-9]{2}){1,2}\b")

Quantity = tuple[Decimal | str | None, Decimal | str | None]
"""What a value means if days are written before months, and if after; None if it cannot be read that way."""


class QuantityParser:
    """Parses values. A constraint holds dates if its keys are ISO dates, and numbers if they are numbers."""

    def __init__(self, constraint: Constraint) -> None:
        self._key = constraint.key
        self.has_days = constraint.key("2020-03-12") == "2020-03-12"
        self._has_numbers = constraint.key("-15") == "-15"
        self._either_order = constraint.key("13/01/2020") == constraint.key("01/13/2020")

    def quantity(self, value: str) -> Quantity | None:
        if self.has_days:
            return self._day(value)
        text = self._key(value) if self._has_numbers else value
        return (Decimal(text), Decimal(text)) if _NUMBER.fullmatch(text) else None

    def _day(self, value: str) -> Quantity | None:
        if not (iso := _DAY.fullmatch(self._key(value))):
            return None
        year, month, day, time = iso.groups()
        figures = _TWO_FIGURES.match(value) if self._either_order else None
        pair = [part.zfill(2) for part in figures.groups() if part] if figures else []
        if sorted(pair) != sorted([month, day]):  # the month has a name, or the year comes first
            return iso[0], iso[0]
        first, second = pair
        return (
            f"{year}-{second}-{first}{time}" if second <= "12" else None,
            f"{year}-{first}-{second}{time}" if first <= "12" else None,
        )

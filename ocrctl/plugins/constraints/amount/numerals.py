"""How a number is written, and which number a written one is."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

from ocrctl.plugins.constraints.amount.world import number_marks

NUMBER = re.compile(
    r"(?P<before>[^0-9]*?)(?P<number>(?:(?<![^\W\d])[.,])?[0-9](?:[0-9.,'\s]*[0-9])?)"
    r"(?:(?:[.,][-–]*)?e(?P<exponent>[-+−]?[0-9]{1,3}))?(?P<after>[^0-9]*)"
)


class Notation(NamedTuple):
    decimal_mark: str | None
    """The only decimal mark that is allowed, if there is just one."""
    decimals: int | None
    usual_marks: str
    """The decimal marks of the profile's countries."""
    usual_groupings: str

    @classmethod
    def of(cls, decimal_mark: str | None, decimals: int | None, countries: Sequence[str]) -> Self:
        marks, groupings = number_marks(countries) if countries else (set(), set())
        return cls(decimal_mark, decimals, "".join(sorted(marks)), "".join(sorted(groupings)))

    def size(self, match: re.Match[str]) -> str:
        """Return the unsigned number in a match of `NUMBER`, in its shortest form."""
        whole, decimals = (re.sub("[^0-9]", "", part) for part in self._split(match["number"], bool(match["exponent"])))
        if match["exponent"]:
            digits, point = whole + decimals, len(whole) + int(match["exponent"].replace("−", "-"))
            digits, point = ("0" * -point + digits).ljust(point, "0"), max(point, 0)
            whole, decimals = digits[:point], digits[point:]
        return f"{whole.lstrip('0') or 0}.{decimals}".rstrip("0").removesuffix(".")

    def _split(self, number: str, has_exponent: bool) -> tuple[str, str]:
        """Split a number into its integer part and its decimals."""
        place = max(map(number.rfind, self.decimal_mark or ".,"))
        if place < 0 or self.decimals == 0 or number.count(number[place]) > 1:
            return number, ""
        is_settled = self.decimal_mark or self.decimals == 3 or has_exponent or number[place] == self.usual_marks
        if not is_settled and re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", number):
            return number, ""
        return number[:place], number[place + 1 :]

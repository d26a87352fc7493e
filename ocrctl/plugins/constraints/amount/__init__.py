"""Sums of money, with their signs, currencies, grouping and decimals."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import Field

from ocrctl import Acceptor, Constraint, PluginOptions, cached, fold
from ocrctl.plugins.constraints.amount.spellings import compile_amounts

_NUMBER = re.compile(
    r"(?P<before>[^0-9]*?)(?P<number>(?:(?<![^\W\d])[.,])?[0-9](?:[0-9.,'\s]*[0-9])?)(?P<after>[^0-9]*)"
)


class Options(PluginOptions):
    decimal_mark: Literal[".", ","] | None = None
    """The mark before the decimals. By default either, and one mark before exactly three digits is read as grouping."""
    decimals: int | None = Field(None, ge=0, le=12)
    """How many decimals every amount has. By default, any number."""


@dataclass(eq=False, kw_only=True)
class Amount(Constraint):
    options: Options

    def key(self, value: str) -> str:
        """Return the number in its shortest form, ignoring the currency."""
        match = _NUMBER.fullmatch(fold(value).strip())
        if not match:
            return super().key(value)
        before, number, after = match.groups()
        whole, decimals = (re.sub("[^0-9]", "", part) for part in self._split(number))
        size = f"{whole.lstrip('0') or 0}.{decimals}".rstrip("0").removesuffix(".")
        negative = "(" in before or re.search("[-−–]", before + re.sub("^[.,][-–]+", "", after))
        return f"-{size}" if negative and size != "0" else size

    def _split(self, number: str) -> tuple[str, str]:
        """Split a number into its integer part and its decimals."""
        place = max(map(number.rfind, self.options.decimal_mark or ".,"))
        if place < 0 or self.options.decimals == 0 or number.count(number[place]) > 1:
            return number, ""
        open_to_doubt = self.options.decimal_mark is None and self.options.decimals != 3
        if open_to_doubt and re.fullmatch("[1-9][0-9]{0,2}[.,][0-9]{3}", number):
            return number, ""
        return number[:place], number[place + 1 :]


def build(options: Options) -> Constraint:
    sources = [*sorted(Path(__file__).parent.glob("*.py")), options]
    arrays = cached(
        "the amount grammar", sources, lambda: compile_amounts(options.decimal_mark, options.decimals).arrays
    )
    return Amount(Acceptor(arrays), "an amount", folded=True, options=options)

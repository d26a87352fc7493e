"""Numbers that are not money: counts and measurements, with an optional comparison, exponent and unit."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import Field

from ocrctl import Acceptor, Constraint, Countries, PluginOptions, cached, fold
from ocrctl.plugins.constraints.amount.numerals import NUMBER, Notation
from ocrctl.plugins.constraints.amount.spellings import compile_measurements
from ocrctl.plugins.constraints.amount.world import DIRECTION_MARKS


class Options(PluginOptions):
    decimal_mark: Literal[".", ","] | None = None
    """The mark before the decimals. By default either, and one mark before exactly three digits is read as grouping."""
    decimals: int | None = Field(None, ge=0, le=12)
    """How many decimals every number has. By default, any number."""
    country: Countries = ()
    """The countries whose decimal and grouping marks are the likeliest. By default, the profile's."""


@dataclass(eq=False, kw_only=True)
class Measurement(Constraint):
    notation: Notation

    def key(self, value: str) -> str:
        """Return the number in its shortest form, with its comparison and its unit."""
        match = NUMBER.fullmatch(fold(value).strip())
        if not match:
            return super().key(value)
        before = re.sub(r"[\s+]", "", re.sub("[−–]", "-", match["before"]))
        return before + self.notation.size(match) + "".join(match["after"].split())


def build(options: Options) -> Constraint:
    notation = Notation.of(options.decimal_mark, options.decimals, options.country)
    sources = [*sorted(Path(__file__).parent.glob("*.py")), notation]
    arrays = cached("the number grammar", sources, lambda: compile_measurements(notation).arrays)
    return Measurement(Acceptor(arrays), "a number", folded=True, separators=DIRECTION_MARKS, notation=notation)

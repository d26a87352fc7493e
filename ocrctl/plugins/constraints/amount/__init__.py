"""Sums of money, with their signs, currencies, grouping and decimals."""

import re
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Literal

from pydantic import Field

from ocrctl import Acceptor, Constraint, Countries, PluginOptions, cached, fold
from ocrctl.plugins.constraints.amount.numerals import NUMBER, Notation
from ocrctl.plugins.constraints.amount.spellings import MAGNITUDES, compile_amounts
from ocrctl.plugins.constraints.amount.world import DIRECTION_MARKS


class Options(PluginOptions):
    decimal_mark: Literal[".", ","] | None = None
    """The mark before the decimals. By default either, and one mark before exactly three digits is read as grouping."""
    decimals: int | None = Field(None, ge=0, le=12)
    """How many decimals every amount has. By default, any number."""
    country: Countries = ()
    """The countries whose currencies and marks are the likeliest; their decimal mark also settles what 1,234 means.
    By default, the profile's.
    """


@dataclass(eq=False, kw_only=True)
class Amount(Constraint):
    notation: Notation

    def key(self, value: str) -> str:
        """Return the number in its shortest form, ignoring the currency. A magnitude, as in 2.5M, stays."""
        match = NUMBER.fullmatch(fold(value).strip())
        if not match:
            return super().key(value)
        before, after, size = match["before"], match["after"], self.notation.size(match)
        negative = "(" in before or re.search("[-−–]", before + re.sub("^[.,/][-–]+", "", after))
        magnitude = re.match("[a-z]*", after)
        size += magnitude[0] if magnitude and magnitude[0] in MAGNITUDES else ""
        return f"-{size}" if negative and size != "0" else size


def build(options: Options) -> Constraint:
    notation = Notation.of(options.decimal_mark, options.decimals, options.country)
    sources = [*sorted(Path(__file__).parent.glob("*.py")), options, version("babel")]
    arrays = cached("the amount grammar", sources, lambda: compile_amounts(notation, options.country).arrays)
    return Amount(Acceptor(arrays), "an amount", folded=True, separators=DIRECTION_MARKS, notation=notation)

"""CSV and TSV."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

from pydantic import PositiveInt, field_validator

from ocrctl import Batch, Format, Input, Layout, PluginOptions, Result, read_delimited, table_rows

# Apostrophes before a formula count as part of it, so that text which has one of its own gains another and keeps it.
_FORMULA_START = r"[\s']*[-=+@＝＋－＠]|'*[\t\r]"
_FORMULA = re.compile(_FORMULA_START)
_HARMLESS = re.compile(r"[\s']*(?:-+|[-+][$€£¥]?[-\d ().,/]*+(?<![-+])(?:[eE][-+]?\d+| ?[%$€£¥])?) *")
_DELIMITER_NAMES = {"tab": "\t", r"\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|", "space": " "}


class Options(PluginOptions):
    encoding: str | None = None
    """The input's encoding, such as cp1250. Detected if not given. The output is UTF-8."""
    delimiter: str | None = None
    """The sign between cells, or `tab`. Detected if not given."""
    header_row: PositiveInt | None = None
    """The line of the header, counted from 1. Detected if not given."""
    formula_guard: bool = True
    """Write an apostrophe before text that a spreadsheet would run as a formula, and drop it when reading."""

    @field_validator("delimiter")
    @classmethod
    def _one_sign(cls, written: str | None) -> str | None:
        sign = written and _DELIMITER_NAMES.get(written.lower(), written)
        if sign is not None and (len(sign) != 1 or sign.isalnum() or sign in "\"'\r\n"):
            raise ValueError(f"expected one sign such as ';', or tab, not '{written}'")
        return sign


@dataclass(frozen=True)
class Delimited:
    """A table in a text file. `usual` is the delimiter to write when neither the user nor the input gives one."""

    options: Options
    usual: str

    def read(self, source: Input) -> Batch:
        return read_delimited(
            source,
            encoding=self.options.encoding,
            delimiter=self.options.delimiter,
            header_row=self.options.header_row,
            unescape=_unguard if self.options.formula_guard else None,
        )

    def write(self, results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
        delimiter = self.options.delimiter or layout.style.get("delimiter", self.usual)
        newline = layout.style.get("newline", "\n")
        has_formula = re.compile(f"{re.escape(delimiter)}(?:{_FORMULA_START})").search
        needs_quotes = re.compile(f'["\r\n{re.escape(delimiter)}]').search
        if layout.style.get("mark"):
            stream.write(codecs.BOM_UTF8)
        for row in table_rows(results, layout):
            line = delimiter.join(row)
            # Most rows need nothing done, and one look at the whole line shows it.
            if needs_quotes("".join(row)) or has_formula(delimiter + line):
                cells = map(_guard, row) if self.options.formula_guard else row
                line = delimiter.join([_quote(cell) if needs_quotes(cell) else cell for cell in cells])
            stream.write((line + newline).encode("utf-8", "backslashreplace"))


def build(options: Options) -> Format:
    return Delimited(options, ",")


def build_tsv(options: Options) -> Format:
    return Delimited(options, "\t")


def _is_formula(text: str) -> bool:
    """Whether a spreadsheet might run this. A signed number, a phone number or a dash does nothing."""
    return bool(_FORMULA.match(text)) and not _HARMLESS.fullmatch(text)


def _guard(text: str) -> str:
    return "'" + text if _is_formula(text) else text


def _unguard(cells: list[str]) -> list[str]:
    if "'" not in "".join(cells):
        return cells
    return [cell[1:] if cell.startswith("'") and _is_formula(cell[1:]) else cell for cell in cells]


def _quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'

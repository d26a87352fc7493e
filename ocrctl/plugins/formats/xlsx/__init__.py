"""Workbooks: xlsx, xlsm, xls, xlsb and ods in, and xlsx out. The libraries load only when they are needed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

from pydantic import Field, PositiveInt

from ocrctl import Batch, Format, Input, Layout, PluginOptions, Result


class Options(PluginOptions):
    sheet: str | None = Field(None, coerce_numbers_to_str=True)
    """The sheet to read: its name, or its number from 1. If not given, the one with known columns."""
    header_row: PositiveInt | None = None
    """The row of the header, counted from 1. Detected if not given."""


@dataclass(frozen=True)
class Xlsx:
    """One sheet in; the same workbook out, with corrections."""

    options: Options

    def read(self, source: Input) -> Batch:
        from ocrctl.plugins.formats.xlsx.reader import read_workbook

        return read_workbook(source, self.options.sheet, self.options.header_row)

    def write(self, results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
        from ocrctl.plugins.formats.xlsx.writer import write_workbook

        write_workbook(results, layout, stream)


def build(options: Options) -> Format:
    return Xlsx(options)

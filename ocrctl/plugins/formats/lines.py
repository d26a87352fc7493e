"""Bare lines: one value a line, all of one field type."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

from ocrctl import Batch, Format, Input, InputError, Layout, PluginOptions, Record, Result, open_text, table_rows

_LINE_END = re.compile(r"\r\n?|\n")


class Options(PluginOptions):
    encoding: str | None = None
    """The input's encoding, such as cp1250. Detected if not given. The output is UTF-8."""


@dataclass(frozen=True)
class Lines:
    """A blank line is a record too, so that each line of the output answers the same line of the input."""

    options: Options

    def read(self, source: Input) -> Batch:
        if not source.field:
            raise InputError(
                f"{source.name}: bare lines have no header to say what they hold. Name the field type with --field, "
                "such as --field surname, or read a table with --from csv."
            )
        with open_text(source.path, self.options.encoding, name=source.name) as file:
            encoding = file.encoding
            end = _LINE_END.search(next(iter(file), ""))
        style = {"newline": end[0] if end else "\n", "mark": encoding != "utf-8"}
        return Batch(_records(source, source.field, encoding), [source.field], style)

    def write(self, results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
        if len(layout.fields) > 1:
            raise InputError(
                f"--to lines writes one value a line, but the records have {len(layout.fields)} fields "
                f"({', '.join(layout.fields)}). Use --to csv or --to jsonl."
            )
        newline = layout.style.get("newline", "\n")
        if layout.style.get("mark"):
            stream.write(codecs.BOM_UTF8)
        for result in results:
            stream.write((_LINE_END.sub(" ", _text(result, layout)) + newline).encode("utf-8", "backslashreplace"))


def build(options: Options) -> Format:
    return Lines(options)


def _records(source: Input, field: str, encoding: str) -> Iterator[Record]:
    with open_text(source.path, encoding, name=source.name) as file:
        for number, line in enumerate(file, 1):
            yield Record(str(number), {field: line.rstrip("\r\n\0")}, source.name, number)


def _text(result: Result, layout: Layout) -> str:
    """The corrected value; for a bad record, all that it held."""
    if not result.error:
        return "".join(field.value for field in result.fields.values())
    _, row = table_rows([result], layout)
    return "\t".join(filter(None, row[: len(layout.columns)]))

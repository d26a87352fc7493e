"""List every change of a run, as a table or as a diff."""

import json
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from typing import Any, BinaryIO, TextIO

from ocrctl.batch.inputs import format_of
from ocrctl.core.base.errors import InputError
from ocrctl.core.base.terminal import printable, unfiltered
from ocrctl.core.contracts.records import FieldResult, Layout, Result, Revision
from ocrctl.core.pipeline.kinds import Locator, kind_of
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.spool import Spool

COLUMNS = ("file", "place", "before", "after", "confidence", "status", "reason")
CONTEXT = 40  # characters that a diff shows on either side of a change


def locator(result: Result, column: str, in_document: Locator | None) -> Locator:
    """Return what describes the location of each change in one column of a result."""
    line = result.source["line"]
    return kind_of(result.fields[column]).locator(f"line {line}, {column}" if line else column, in_document)


class ChangeList:
    """A table with a row for each change, in the format that its name implies or else CSV."""

    def __init__(self, plan: Plan, name: str) -> None:
        self._plan, self._format = plan, format_of(plan, name) or "csv"
        if self._format == "json":
            raise InputError(f"{name}: a list of changes is written as .csv, .tsv, .xlsx or .jsonl")
        self._spool = Spool()

    def add(self, file: str, field: FieldResult, locate: Locator) -> None:
        rows = [(file, locate(each.start), *each[2:]) for each in kind_of(field).revisions(field)]
        if rows:
            self._spool.add(rows)

    def write(self, stream: BinaryIO) -> None:
        with closing(self._spool):
            rows: Iterator[dict[str, Any]] = (dict(zip(COLUMNS, row, strict=True)) for row in self._spool)
            if self._format == "jsonl":
                stream.writelines(f"{json.dumps(row)}\n".encode() for row in rows)
                return
            choice = self._plan.format(self._format)
            with choice.entry.blamed(OSError):
                choice.build().write((Result("", {}, row, {}) for row in rows), Layout(COLUMNS, ()), stream)


class Diff:
    """Each change in its context: red and green on a terminal, and `[-before-]{+after+}` elsewhere."""

    def __init__(self, stream: TextIO) -> None:
        from rich.console import Console

        self._console = Console(file=unfiltered(stream), soft_wrap=True, highlight=False)
        self._file: str | None = None

    def add(self, file: str, field: FieldResult, locate: Locator) -> None:
        from rich.text import Text

        coloured = bool(self._console.color_system) and not self._console.no_color
        gone, new = ("{}", "{}") if coloured else ("[-{}-]", "{{+{}+}}")
        lines = []
        for near in _clusters(field):
            done = max(
                near[0].start - CONTEXT, field.read.rfind("\n", max(near[0].start - CONTEXT, 0), near[0].start) + 1
            )
            line = Text.assemble((f"  {_shown(locate(near[0].start))}: ", "dim"))
            for each in near:
                line.append(_shown(field.read[done : each.start]))
                if each.after == each.before:
                    line.append(_shown(each.before if coloured else f"[?{each.before}?]"), "yellow underline")
                else:
                    line.append(gone.format(_shown(each.before)), "red strike")
                    line.append(new.format(_shown(each.after)), "bold green")
                done = each.end
            lines.append(line.append(_shown(field.read[done : done + CONTEXT].partition("\n")[0].rstrip())))
        if lines and file != self._file:
            self._file = file
            lines.insert(0, Text(_shown(file), "bold"))
        if lines:
            self._console.print(Text("\n").join(lines))


def _clusters(field: FieldResult) -> Iterator[list[Revision]]:
    """Group a field's changes into runs that lie close together on one line."""
    count, end = 0, 0

    def run(each: Revision) -> int:
        nonlocal count, end
        count += each.start - end > CONTEXT or "\n" in field.read[end : each.start]
        end = each.end
        return count

    return (list(near) for _, near in groupby(kind_of(field).revisions(field), run))


def _shown(text: str) -> str:
    return printable(text.replace("\r\n", "\n").replace("\n", "⏎").replace("\t", " "))

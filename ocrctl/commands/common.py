"""The options and the printing that commands share."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, TextIO

import typer

from ocrctl.commands import completion
from ocrctl.core.base.errors import ProfileError
from ocrctl.core.base.terminal import printable, unfiltered

INPUTS = "Tables, documents, scanned forms, or images with --field; folders of any but tables; - is standard input."
ProfileName = Annotated[
    str,
    typer.Option(
        "--profile",
        "-p",
        metavar="P",
        autocompletion=completion.profiles,
        help="A built-in name, a YAML file, or a folder with profile.yaml.",
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a profile key, as in fields.zip.max_error=0.5%."),
]
PluginFiles = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Run this Python file, and use its plugins. May be repeated."),
]
MaxError = Annotated[
    str | None,
    typer.Option(metavar="SHARE", help="The share of accepted values that may be wrong, per field, such as 1%."),
]
NoAdapt = Annotated[
    bool, typer.Option("--no-adapt", help="Estimate nothing from the batch: correct each value as if it came alone.")
]
KeepRead = Annotated[
    bool,
    typer.Option("--keep-read", help="Add <field>_read and <field>_reason to a table: the reading, and any doubt."),
]
Jobs = Annotated[int, typer.Option("--jobs", "-j", min=0, metavar="N", help="Cores to use; 0 is all of them.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The input's encoding, if it cannot be told.")]
BareField = Annotated[
    str | None,
    typer.Option(
        "--field", metavar="TYPE", autocompletion=completion.field_types, help="The field type of bare images or lines."
    ),
]
InputFormat = Annotated[
    str | None,
    typer.Option(
        "--from",
        metavar="FORMAT",
        autocompletion=completion.formats,
        help="The input's format, if its name does not tell.",
    ),
]
Delimiter = Annotated[str | None, typer.Option(metavar="CHAR", help="Between cells, if it cannot be told; or 'tab'.")]
HeaderRow = Annotated[int | None, typer.Option(min=1, metavar="N", help="The header's line, if it cannot be told.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook to read.")]


def parse_overrides(pairs: Iterable[str] | None, max_error: str | None = None, **file_options: Any) -> dict[str, Any]:
    """The profile keys that `--set`, `--max-error` and the options about files stand for."""
    from ocrctl.core.contracts.options import parse_share
    from ocrctl.core.io.yaml_files import parse_override

    overrides = dict(map(parse_override, pairs or ()))
    if max_error is not None:
        try:
            overrides["max_error"] = parse_share(max_error)
        except ValueError as error:
            raise ProfileError(f"--max-error: {error}") from None
    return overrides | {f"formats.all.{key}": value for key, value in file_options.items() if value is not None}


def print_table(rows: Sequence[Sequence[object]], align: str = "", file: TextIO | None = None) -> None:
    """Print rows in columns. `align` has `<` or `>` for each, and its last character goes on."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    sides = align.ljust(len(widths), align[-1:] or "<")
    for row in cells:
        line = "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, sides, widths, strict=False))
        print(line.rstrip(), file=file or sys.stdout)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@contextmanager
def progress_line(verb: str) -> Iterator[Callable[[int], None] | None]:
    """A function that shows a count of records on a terminal, or None when nobody is watching."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn(verb + " {task.completed:,.0f} records"), TimeElapsedColumn()
    # No refreshing thread: the workers are forked.
    shown = Progress(
        *columns,
        console=Console(file=unfiltered(sys.stderr)),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
    with shown:
        task = shown.add_task("", total=None)
        yield lambda done: shown.update(task, completed=done, refresh=True)

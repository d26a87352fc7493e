"""Correcting files into a file."""

import gzip
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, redirect_stdout
from pathlib import Path
from typing import BinaryIO, cast

from ocrctl.core.atomic import replacing
from ocrctl.core.cells import IMAGE_SUFFIXES
from ocrctl.core.errors import InputError
from ocrctl.core.inputs import STANDARD, Inputs, format_of
from ocrctl.core.pipeline import Run
from ocrctl.core.plan import Plan
from ocrctl.core.records import Layout
from ocrctl.core.summary import FieldSummary, Summary

_NOT_WRITTEN = (".xls", ".xlsb", ".ods", ".parquet", ".pdf", ".docx", ".html", ".xml", ".db", ".zip")


def correct_files(
    plan: Plan, inputs: Inputs, output: str, to: str | None, jobs: int, progress: Callable[[int], None] | None
) -> Summary:
    to = to or format_of(plan, output)
    if not to and Path(output).suffix.lower() in (*_NOT_WRITTEN, *IMAGE_SUFFIXES):
        raise InputError(f"{output}: ocrctl cannot write that format. Name it .xlsx, .csv or .jsonl, or give --to.")
    if Path(output).is_file() and inputs.holds(Path(output)):
        raise InputError(f"{output} is also an input, which is never overwritten; choose another name")
    if to:
        plan.format(to)  # a wrong name is told before the work, not after it
    # Standard output may carry the results, so whatever a plugin prints goes to standard error.
    with writing(output, inputs.names) as stream, redirect_stdout(sys.stderr), closing(Run(plan)) as run:
        run.take(inputs.records(run.report), jobs, progress)
        fields = [column for column in inputs.columns if plan.field_of(column)]
        run.summary.fields = {column: FieldSummary() for column in fields}
        run.summary.passed_through = [column for column in inputs.columns if column not in (*fields, "id", "unparsed")]
        to = to or cast(str, inputs.format)
        choice = plan.format(to)
        layout = Layout(list(inputs.columns), fields, inputs.style if to == inputs.format else {})
        with choice.entry.blamed(OSError):
            choice.build().write(run.results(), layout, stream)
        return run.summary


@contextmanager
def writing(output: str, inputs: Sequence[str] = ()) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears whole or not at all, and is none of the inputs."""
    path = Path(output)
    try:
        if output == STANDARD:
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        if path.is_file() and any(name != STANDARD and path.samefile(name) for name in inputs):
            raise InputError(f"{output} is also an input, which is never overwritten; choose another name")
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            if path.suffix.lower() != ".gz":
                yield file
                return
            with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed:
                yield cast(BinaryIO, packed)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror or error}") from None

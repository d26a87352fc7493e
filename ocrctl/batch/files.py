"""Run a batch from input files to its outputs: a results file or corrected documents, a change list and a diff."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, redirect_stdout
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, TextIO, cast

from ocrctl.batch.change_lists import ChangeList, Diff, locator
from ocrctl.batch.documents.output import DocumentOutput, note_path
from ocrctl.batch.inputs import Inputs, format_of
from ocrctl.batch.resuming.checkpoint import Checkpoint
from ocrctl.core.base.atomic import STANDARD, is_disk_full, writing
from ocrctl.core.base.errors import InputError, OcrctlError
from ocrctl.core.base.overwriting import is_same_output, note_inputs, protecting_inputs, real_path
from ocrctl.core.contracts.records import Layout, Result
from ocrctl.core.contracts.summary import FieldSummary, Summary
from ocrctl.core.io.cells import IMAGE_SUFFIXES
from ocrctl.core.pipeline.overrides import warn_of_unmatched_overrides
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import profile_files
from ocrctl.core.pipeline.spool import Spool
from ocrctl.core.pipeline.stream import Run
from ocrctl.core.pipeline.workers import Cores

if TYPE_CHECKING:
    from ocrctl.batch.audit import Audit

_NOT_WRITTEN = (".xls", ".xlsb", ".ods", ".parquet", ".pdf", ".docx", ".html", ".xml", ".db", ".zip")


def correct_files(
    plan: Plan,
    inputs: Inputs,
    output: str | None,
    to: str | None,
    jobs: Cores,
    progress: Callable[[int], None] | None,
    changes: str | None = None,
    diff: TextIO | None = None,
    resume: bool = False,
    keep_read: bool = False,
    audit: "Audit | None" = None,
) -> Summary:
    if to:
        plan.format(to)  # a wrong name is told before the work, not after it
    if changes and output and is_same_output(changes, output):
        raise InputError(f"{output} is named for both the output and the changes; choose two names")
    outputs = [name for name in (output, changes) if name]
    for name in outputs:
        inputs.exclude_output(name)
    with ExitStack() as stack:
        stack.enter_context(protecting_inputs(*outputs))
        note_inputs([*inputs.names, *profile_files(plan), *([audit.name] if audit else [])])
        checkpoint = Checkpoint.of(plan, inputs, outputs, resume)
        run = Run(plan, stack.enter_context(checkpoint) if checkpoint else stack.enter_context(closing(Spool())))
        records = stack.enter_context(
            closing(inputs.records(run.report, jobs, checkpoint.page_log if checkpoint else None))
        )
        first = list(islice(records, 1))
        documents = DocumentOutput.choose(plan, inputs, output, to, first[0].input if first else "") if output else None
        stream = None
        if output and not documents:
            to = _results_format(plan, output, to)
            stream = stack.enter_context(writing(output, inputs.names))
        listed = ChangeList(plan, changes) if changes else None
        list_stream = stack.enter_context(writing(changes, inputs.names)) if changes else None
        # Standard output may carry the results, so whatever a plugin prints goes to standard error.
        with redirect_stdout(sys.stderr):
            run.take(chain(first, records), jobs, progress)
        warn_of_unmatched_overrides([plan], inputs.columns)
        fields = [column for column in inputs.columns if plan.field_of(column)]
        run.summary.fields = {column: FieldSummary() for column in fields}
        run.summary.passed_through = [column for column in inputs.columns if column not in (*fields, "id", "unparsed")]
        run.summary.title_rows = inputs.title_rows
        if audit:
            with redirect_stdout(sys.stderr):
                run.audit(audit)
        results = _written_back(
            run, inputs, documents, [each for each in (listed, Diff(diff) if diff else None) if each]
        )
        if stream:
            _write_results(plan, inputs, results, fields, to, stream, output or "", keep_read)
        for _ in results:
            pass
        if listed and list_stream:
            listed.write(list_stream)
        return run.summary


def _results_format(plan: Plan, output: str, to: str | None) -> str | None:
    to = to or format_of(plan, output)
    if not to and Path(output).suffix.lower() in (*_NOT_WRITTEN, *IMAGE_SUFFIXES):
        raise InputError(f"{output}: ocrctl cannot write that format. Name it .xlsx, .csv or .jsonl, or give --to.")
    if output != STANDARD and (output.endswith("/") or real_path(output).is_dir()):
        raise InputError(f"cannot write {output}: it is a folder, and these results go in one file")
    return to


def _write_results(
    plan: Plan,
    inputs: Inputs,
    results: Iterator[Result],
    fields: Sequence[str],
    to: str | None,
    stream: BinaryIO,
    name: str,
    keep_read: bool,
) -> None:
    to = to or cast(str, inputs.format)
    choice = plan.format(to)
    style = inputs.style if to == inputs.format else {}
    layout = Layout(list(inputs.columns), fields, style, name=name, keep_read=keep_read)
    with choice.entry.blamed(OSError), redirect_stdout(sys.stderr):
        choice.build().write(results, layout, stream)


def _written_back(
    run: Run, inputs: Inputs, documents: DocumentOutput | None, listeners: Sequence[ChangeList | Diff]
) -> Iterator[Result]:
    """Yield the run's results. As each passes, write its document back and give its changes to the listeners."""
    skipped = set()
    for result in run.results():
        name, place = result.source["input"], None
        source = inputs.sources.get(name)
        text = result.fields.get(inputs.field or "") if inputs.holds_text(name) else None
        if text:
            note_path(result, source, inputs.names)
        if text and text.status != "error" and (documents or (listeners and text.changes)):
            try:
                if source:
                    document = inputs.documents.open(source)
                    if document.passage.text != text.read:
                        raise InputError(f"{name} changed while it was being corrected")
                    place = document.place
                    if documents:
                        documents.write(source, document, text)
                elif documents:
                    documents.write_image(name, text)
            except OcrctlError as error:
                if run.summary.records == 1 or is_disk_full(error):
                    raise
                run.report(str(error))
        elif documents and not (source or text) and name not in skipped:
            skipped.add(name)
            run.report(f"{name} holds records, so it was not written with the documents. Correct it apart.")
        for listener in listeners:
            for column, field in result.fields.items():
                listener.add(name, field, locator(result, column, place))
        yield result

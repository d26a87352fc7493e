"""`ocrctl correct`."""

import sys
import time
from typing import Annotated

import typer

import ocrctl
from ocrctl.commands import common, completion
from ocrctl.commands.audit_lines import audit_lines
from ocrctl.commands.estimate_lines import estimate_lines
from ocrctl.core.base.terminal import printable


def correct(
    inputs: Annotated[list[str], typer.Argument(metavar="INPUT...", help=common.INPUTS)],
    profile: common.ProfileName,
    output: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="OUT", help="A file, or a folder for documents. Default: standard output."
        ),
    ] = None,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT",
            autocompletion=completion.formats,
            help="The output's format, if not that of OUT or of the input.",
        ),
    ] = None,
    changes: Annotated[
        str | None, typer.Option(metavar="FILE", help="List every change in a table: its place, before and after.")
    ] = None,
    diff: Annotated[
        bool, typer.Option("--diff", help="Show the changes. Without -o, nothing else is written.")
    ] = False,
    keep_read: common.KeepRead = False,
    max_error: common.MaxError = None,
    audit: Annotated[
        str | None,
        typer.Option(metavar="TRUTH", help="True values of a random sample of the records, to guarantee --max-error."),
    ] = None,
    assurance: Annotated[
        str | None, typer.Option(metavar="SHARE", help="How sure --audit must be of each field. Default: 95%.")
    ] = None,
    no_adapt: common.NoAdapt = False,
    jobs: common.Jobs = 0,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler, whose workers take the place of --jobs.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with a run to the same OUT that was stopped.")
    ] = False,
    field: common.BareField = None,
    overrides: common.Overrides = None,
    plugins: common.PluginFiles = None,
    input_format: common.InputFormat = None,
    encoding: common.Encoding = None,
    delimiter: common.Delimiter = None,
    header_row: common.HeaderRow = None,
    sheet: common.Sheet = None,
    no_formula_guard: Annotated[
        bool, typer.Option("--no-formula-guard", help="Put no apostrophe before CSV text that looks like a formula.")
    ] = False,
) -> None:
    """Correct form fields or running text, and mark what is doubtful for review."""
    started = time.perf_counter()
    if diff + (changes == "-") + (output == "-") > 1:
        raise ocrctl.InputError("only one of -o, --changes and --diff can go to standard output")
    if assurance is not None and audit is None:
        raise ocrctl.InputError("--assurance needs --audit")
    output = output or (None if diff or changes == "-" else "-")
    keys = common.parse_overrides(
        overrides,
        max_error,
        encoding=encoding,
        delimiter=delimiter,
        header_row=header_row,
        sheet=sheet,
        formula_guard=False if no_formula_guard else None,
    )
    loaded = ocrctl.load_profile(profile, keys, plugins=plugins or ())
    with common.progress_line("Corrected") as progress:
        summary = loaded.correct_files(
            inputs,
            output,
            to=to,
            input_format=input_format,
            field=field,
            jobs=jobs,
            progress=progress,
            changes=changes,
            diff=sys.stdout if diff else None,
            cluster=cluster,
            resume=resume,
            keep_read=keep_read,
            adapt=not no_adapt,
            audit=audit,
            assurance="95%" if assurance is None else assurance,
        )
    _print_summary(summary, time.perf_counter() - started)
    raise typer.Exit(1 if summary.failures else 0)


def _row(name: str, tally: "ocrctl.FieldSummary") -> list[object]:
    counts = tally.changed, tally.accepted, tally.review, tally.empty, tally.error
    wrong = f"{tally.expected_errors / tally.accepted:.2%}" if tally.accepted and not tally.changes else "-"
    return [name, *(f"{count:,}" for count in counts), wrong]


def _print_summary(summary: "ocrctl.Summary", seconds: float) -> None:
    rows: list[list[object]] = [["field", "changed", "accepted", "review", "empty", "error", "expected wrong"]]
    for name, tally in summary.fields.items():
        rows += [_row(name, tally), _row("  its changes", tally.changes)] if tally.changes else [_row(name, tally)]
    if summary.fields:
        common.print_table(rows, "<>", sys.stderr)
    changed, accepted, review = (
        sum(getattr(tally, count) for tally in summary.fields.values()) for count in ("changed", "accepted", "review")
    )
    failures = f", {common.plural(summary.failures, 'failure')}" if summary.failures else ""
    print(
        f"{common.plural(summary.records, 'record')} in {seconds:.1f} s: {common.plural(changed, 'field')} changed, "
        f"{accepted:,} accepted, {review:,} left for review{failures}.",
        file=sys.stderr,
    )
    for line in (*estimate_lines(summary), *audit_lines(summary)):
        print(line, file=sys.stderr)
    sources: dict[str | None, list[str]] = {}
    for name, tally in summary.fields.items():
        sources.setdefault(tally.calibration, []).append(name)
    for source, names in sources.items():
        print(
            f"{f'Calibrated on {source}' if source else 'Not calibrated'}: {printable(', '.join(names))}.",
            file=sys.stderr,
        )
    for name, tally in summary.fields.items():
        if tally.mismatch and (tally.audit is None or tally.audit.status == "estimated"):
            print(
                f"warning: {name} looks unlike what it was calibrated on ({tally.mismatch}), so the error target may "
                "not hold. 'ocrctl train' adapts a profile to a batch, with or without truth.",
                file=sys.stderr,
            )
    if summary.title_rows:
        print(f"Skipped {common.plural(summary.title_rows, 'title row')} above the header.", file=sys.stderr)
    if summary.passed_through:
        print(f"Passed through: {printable(', '.join(summary.passed_through))}.", file=sys.stderr)

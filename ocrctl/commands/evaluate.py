"""`ocrctl evaluate`."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any

import typer

import ocrctl
from ocrctl.commands import common

if TYPE_CHECKING:
    from ocrctl.evaluation.tables import Table

Inputs = Annotated[list[str], typer.Argument(metavar="INPUT...", help=common.INPUTS)]
Truth = Annotated[str, typer.Option("--truth", metavar="T", help="The true values by id: a table, or documents.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print every figure as JSON.")]


def evaluate(
    inputs: Inputs,
    profile: common.ProfileName,
    truth: Truth,
    as_json: AsJson = False,
    max_error: common.MaxError = None,
    no_adapt: common.NoAdapt = False,
    jobs: common.Jobs = 0,
    field: common.BareField = None,
    overrides: common.Overrides = None,
    plugins: common.PluginFiles = None,
    input_format: common.InputFormat = None,
    encoding: common.Encoding = None,
    delimiter: common.Delimiter = None,
    header_row: common.HeaderRow = None,
    sheet: common.Sheet = None,
) -> None:
    """Measure a profile against ground truth: what it fixes, what it breaks, and whether its error target holds."""
    from ocrctl.evaluation.tables import evaluation_tables, notes

    keys = common.parse_overrides(
        overrides, max_error, encoding=encoding, delimiter=delimiter, header_row=header_row, sheet=sheet
    )
    loaded = ocrctl.load_profile(profile, keys, plugins=plugins or ())
    with common.progress_line("Corrected") as progress:
        found = ocrctl.evaluate(
            loaded,
            inputs,
            truth,
            input_format=input_format,
            field=field,
            jobs=jobs,
            progress=progress,
            adapt=not no_adapt,
        )
    if as_json:
        print_json(found.as_json())
    else:
        print_report(evaluation_tables(found), [*notes(found), _headline(found)])
    raise typer.Exit(1 if found.failures else 0)


def print_json(report: dict[str, Any]) -> None:
    print(json.dumps(report, indent=2, allow_nan=False))


def print_report(tables: Iterable["Table"], closing: Iterable[str]) -> None:
    for table in tables:
        print(table.title)
        common.print_table(table.rows, table.align)
        print()
    print(*closing, sep="\n")


def _headline(found: "ocrctl.Evaluation") -> str:
    from ocrctl.evaluation.tables import share

    scores, judged = found.overall, "of the changes " if found.unit == "words" else ""
    wrong = f", and {share(scores.gate.real_error, 2)} of those are wrong" if scores.gate.accepted.count else ""
    return (
        f"{common.plural(found.records, 'record')}: {share(scores.read.right)} of {found.unit} right as read, "
        f"{share(scores.corrected.right)} corrected. {share(scores.gate.accepted)} {judged}are accepted{wrong}."
    )

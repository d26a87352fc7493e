"""`ocrctl train`."""

import sys
import time
from typing import Annotated

import typer

import ocrctl
from ocrctl.commands import common

FEW = 1000


def train(
    inputs: Annotated[list[str], typer.Argument(metavar="INPUT...", help=common.INPUTS)],
    profile: common.ProfileName,
    output: Annotated[str, typer.Option("--output", "-o", metavar="DIR", help="The profile folder to write.")],
    truth: Annotated[
        str | None, typer.Option(metavar="T", help="The true values, by id. Without it, adapt to the batch alone.")
    ] = None,
    max_error: common.MaxError = None,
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
    """Fit a profile to your records: its errors, its values, its weights and its confidences."""
    started = time.perf_counter()
    keys = common.parse_overrides(
        overrides, max_error, encoding=encoding, delimiter=delimiter, header_row=header_row, sheet=sheet
    )
    print("Training. A field takes from a few seconds to a minute.", file=sys.stderr)
    training = ocrctl.train(
        inputs,
        ocrctl.load_profile(profile, keys, plugins=plugins or ()),
        output,
        truth=truth,
        input_format=input_format,
        field=field,
        jobs=jobs,
        progress=lambda name: print(f"Trained {name}, {time.perf_counter() - started:.0f} s in.", file=sys.stderr),
    )
    _print_account(training, has_truth=truth is not None)
    print(f"Wrote {output}. Use it with: ocrctl correct INPUT --profile {output}")
    raise typer.Exit(1 if training.unreadable else 0)


def _print_account(training: "ocrctl.Training", has_truth: bool) -> None:
    rows: list[list[str]] = [["field", "values", *(["right as read", "corrected"] * has_truth), "calibrated on"]]
    few: list[str] = []
    for name, own in training.fields.items():
        if own.is_running:
            print(f"{name}: learned from {common.plural(own.values, 'document')}. Evaluate it on others.")
            continue
        if own.values < FEW:
            few.append(name)
        shares = [f"{share:.1%}" for share in (own.right_as_read, own.right) if share is not None]
        rows.append([name, f"{own.values:,}", *shares, own.calibration or "nothing"])
    if len(rows) == 1:
        return
    common.print_table(rows, "<>>><" if has_truth else "<><")
    if has_truth:
        print("Each share is of values held out from the counts. The weights were tuned on some of them.")
    if few:
        print(f"Under {FEW:,} values are too few to trust the confidences of: {', '.join(few)}.")
    if training.added:
        print(f"No field type, so a list was built from the data: {', '.join(training.added)}.")
    if not has_truth:
        print("Without truth, the confidences may be far too high. Check them on some records with 'ocrctl evaluate'.")
    if training.joint:
        state = "calibrated as well" if has_truth else "not calibrated"
        print(f"The table is for each field alone. Together, these are {state}: {', '.join(training.joint)}.")
    for name, own in training.fields.items():
        if own.left_alone:
            print(f"Correction broke more values of {name} than it fixed, so the profile leaves {name} as read.")
    if training.unreadable:
        print(f"warning: {common.plural(training.unreadable, 'cell')} could not be read.", file=sys.stderr)

"""`ocrctl compare`."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import nullcontext
from itertools import product
from typing import Annotated

import typer

import ocrctl
from ocrctl.commands import common, completion
from ocrctl.commands.evaluate import AsJson, Inputs, Truth, print_json, print_report

Profiles = Annotated[
    list[str],
    typer.Option(
        "--profile",
        "-p",
        metavar="P",
        autocompletion=completion.profiles,
        help="A profile to compare. Give it once for each.",
    ),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a key in every profile. A key given with several values makes a strategy of each.",
    ),
]


def compare(
    inputs: Inputs,
    profiles: Profiles,
    truth: Truth,
    overrides: Overrides = None,
    plugins: common.PluginFiles = None,
    as_json: AsJson = False,
    html: Annotated[
        str | None, typer.Option(metavar="FILE", help="Also write a page with plots and the disagreements.")
    ] = None,
    max_error: common.MaxError = None,
    no_adapt: common.NoAdapt = False,
    jobs: common.Jobs = 1,
    field: common.BareField = None,
    input_format: common.InputFormat = None,
    encoding: common.Encoding = None,
    delimiter: common.Delimiter = None,
    header_row: common.HeaderRow = None,
    sheet: common.Sheet = None,
) -> None:
    """Tell which of several profiles, or of several values of a key, corrects best."""
    from ocrctl.core.base.atomic import writing
    from ocrctl.evaluation.tables import comparison_notes, comparison_tables

    if html == "-":
        raise ocrctl.InputError("--html needs the name of a file, since standard output carries the report")
    shared = common.parse_overrides(
        None, max_error, encoding=encoding, delimiter=delimiter, header_row=header_row, sheet=sheet
    )
    loaded = {
        name: ocrctl.load_profile(profile, common.parse_overrides(pairs) | shared, plugins=plugins or ())
        for name, (profile, pairs) in strategies(profiles, overrides or ()).items()
    }
    with writing(html, [*inputs, truth]) if html else nullcontext() as page:
        with common.progress_line("Corrected") as progress:
            found = ocrctl.compare(
                loaded,
                inputs,
                truth,
                input_format=input_format,
                field=field,
                jobs=jobs,
                progress=progress,
                adapt=not no_adapt,
            )
        if page:
            page.write(found.as_html().encode(errors="replace"))
    if as_json:
        print_json(found.as_json())
    else:
        print_report(comparison_tables(found), [*comparison_notes(found), found.verdict])
    raise typer.Exit(1 if any(each.evaluation.failures for each in found.strategies.values()) else 0)


def strategies(profiles: Sequence[str], pairs: Iterable[str]) -> dict[str, tuple[str, list[str]]]:
    """Each profile with each combination of the `--set` values, under a name that says what sets it apart."""
    choices: dict[str, dict[str, str]] = {}  # by key and by value, the pair as it was written
    for pair in pairs:
        key, _, value = pair.partition("=")
        choices.setdefault(key.strip(), {})[value] = pair
    varied = [key for key, values in choices.items() if len(values) > 1]
    named: dict[str, tuple[str, list[str]]] = {}
    for profile, *values in product(profiles, *choices.values()):
        chosen = dict(zip(choices, values, strict=True))
        words = [f"{_short(key, varied)}={chosen[key]}" for key in varied]
        name = " ".join(words if words and len(profiles) == 1 else [profile, *words])
        if name in named:
            raise ocrctl.ProfileError(
                f"--profile {profile} is given twice. To vary one profile, give it once and repeat a key: "
                "--set KEY=A --set KEY=B."
            )
        named[name] = profile, [choices[key][value] for key, value in chosen.items()]
    return named


def _short(key: str, keys: Collection[str]) -> str:
    """The shortest ending of a dotted key that no other key has."""
    parts = key.split(".")
    endings = (".".join(parts[-count:]) for count in range(1, len(parts)))
    return next((end for end in endings if sum(f".{other}".endswith(f".{end}") for other in keys) == 1), key)

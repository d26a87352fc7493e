"""`ocrctl triage`."""

import json
import sys
from collections import Counter
from dataclasses import asdict
from typing import Annotated

import typer

import ocrctl
from ocrctl.commands import common

JSON_VERSION = 1
RATINGS = ("good", "correctable", "garbage")
CLEAN = 0.9  # garbage with a larger share of alphanumeric words may only be foreign


def triage(
    inputs: Annotated[
        list[str], typer.Argument(metavar="INPUT...", help="Documents, folders or tables; - is standard input.")
    ],
    profile: common.ProfileName = "text",
    good: Annotated[str, typer.Option(metavar="SHARE", help="Good with up to this share of suspect words.")] = "5%",
    garbage: Annotated[str, typer.Option(metavar="SHARE", help="Garbage with more than this share.")] = "30%",
    as_json: Annotated[bool, typer.Option("--json", help="Print the ratings as JSON.")] = False,
    overrides: common.Overrides = None,
    plugins: common.PluginFiles = None,
    input_format: common.InputFormat = None,
    encoding: common.Encoding = None,
) -> None:
    """Rate each document garbage, correctable or good, by how many of its words look misread."""
    least, most = _share("--good", good), _share("--garbage", garbage)
    loaded = ocrctl.load_profile(profile, common.parse_overrides(overrides, encoding=encoding), plugins=plugins or ())
    failures: list[str] = []
    ratings = list(
        ocrctl.triage(inputs, loaded, good=least, garbage=most, input_format=input_format, report=failures.append)
    )
    if as_json:
        print(
            json.dumps({"version": JSON_VERSION, "documents": [*map(asdict, ratings)], "failures": failures}, indent=2)
        )
    elif ratings:
        header = ["file", "rating", "words", "suspect", "unknown", "alphanumeric"]
        if len({each.file for each in ratings}) < len(ratings):  # the rows of a table
            common.print_table([["id", *header], *([each.id, *_row(each)] for each in ratings)], "<<<>")
        else:
            common.print_table([header, *map(_row, ratings)], "<<>")
    for failure in failures:
        print(f"error: {failure}", file=sys.stderr)
    counts: Counter[str] = Counter(each.rating for each in ratings)
    if any(each.rating == "garbage" and each.words and each.alphanumeric > CLEAN for each in ratings):
        print("Text in another language looks like garbage too; name it with --set language=CODE.", file=sys.stderr)
    totals = [f"{counts[rating]:,} {rating}" for rating in RATINGS]
    totals += [common.plural(len(failures), "failure")] if failures else []
    print(f"{common.plural(len(ratings), 'document')}: {', '.join(totals)}.", file=sys.stderr)
    raise typer.Exit(0 if not failures else 1 if ratings else 2)


def _share(option: str, written: str) -> float:
    from ocrctl.core.contracts.options import parse_share

    try:
        return float(str(parse_share(written)))
    except ValueError as error:
        raise ocrctl.InputError(f"{option}: {error}") from None


def _row(rated: "ocrctl.Rating") -> list[str]:
    shares = rated.suspect, rated.unknown, rated.alphanumeric
    return [rated.file, rated.rating, f"{rated.words:,}", *(f"{share:.1%}" for share in shares)]

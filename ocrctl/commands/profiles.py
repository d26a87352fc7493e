"""`ocrctl profiles`."""

import logging
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import typer

import ocrctl
from ocrctl.commands import common, completion
from ocrctl.core.base.terminal import unfiltered

log = logging.getLogger("ocrctl")
app = typer.Typer(help="List, show, start and check profiles.", no_args_is_help=True)

Name = Annotated[
    str,
    typer.Argument(
        metavar="P",
        autocompletion=completion.profiles,
        help="A built-in name, a YAML file, or a folder with profile.yaml.",
    ),
]


@app.command("list")
def list_profiles(plugins: common.PluginFiles = None) -> None:
    """List the installed profiles and field types."""
    from ocrctl.core.host.manager import Host

    host = Host(plugins or ())
    for title, table in (("profile", host.profiles), ("field type", host.field_types)):
        common.print_table([[title, "summary"], *([name, own.get("summary", "")] for name, own in table.items())])
        print()


@app.command()
def show(profile: Name, overrides: common.Overrides = None, plugins: common.PluginFiles = None) -> None:
    """Print a profile with everything that it inherits filled in. The output is itself a profile."""
    from ocrctl.authoring import expanded

    text = expanded(ocrctl.load_profile(profile, common.parse_overrides(overrides), plugins=plugins or ()))
    print(text, end="", file=sys.stdout if sys.stdout.isatty() else unfiltered(sys.stdout))


@app.command()
def new(
    path: Annotated[Path, typer.Argument(help="The YAML file to write, or a folder for profile.yaml.")],
    sample: Annotated[
        str | None,
        typer.Option(
            "--from",
            metavar="INPUT",
            help="A file of records, or a blank form: its columns or boxes become the fields.",
        ),
    ] = None,
    extends: Annotated[
        str, typer.Option(metavar="P", autocompletion=completion.profiles, help="The profile to start from.")
    ] = "forms",
    plugins: common.PluginFiles = None,
) -> None:
    """Write a profile to start from."""
    from ocrctl.authoring import write_starter

    written = write_starter(path, extends, sample, _print_reader(), plugins or ())
    print(f"Wrote {written}. Edit it, then run: ocrctl profiles check {written}")


@app.command()
def check(
    profile: Name,
    overrides: common.Overrides = None,
    plugins: common.PluginFiles = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="PNG", help="Where to draw a template's boxes. Default: P.boxes.png."),
    ] = None,
) -> None:
    """Load a profile and compile every field, to find its faults before a run. Draw its boxes, if it has any."""
    from ocrctl.authoring import compile_fields, draw_template

    loaded = ocrctl.load_profile(profile, common.parse_overrides(overrides), plugins=plugins or ())
    picture = draw_template(loaded, output)
    common.print_table([["field", "type", "constraint", "error model", "postprocessors"], *compile_fields(loaded)])
    print(f"{profile} is valid: {common.plural(len(loaded.fields), 'field')}.")
    if picture:
        print(f"Its boxes are drawn on the blank in {picture}.")


def _print_reader() -> Callable[[Any], str]:
    """Reads the captions on a blank form with Tesseract, if that is installed."""
    from ocrctl.profile import plan_of

    @cache
    def reader() -> "ocrctl.Profile | None":
        try:
            profile = ocrctl.load_profile("forms", {"fields.text.recognizer": "tesseract"})
            plan_of(profile).corrector("text").load()
        except ocrctl.OcrctlError as error:
            log.info("The boxes are numbered, since their captions cannot be read: %s", error)
            return None
        return profile

    return lambda image: profile.correct("text", image).read if (profile := reader()) else ""

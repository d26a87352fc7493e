"""`ocrctl profiles`."""

from pathlib import Path
from typing import Annotated

import typer

import ocrctl
from ocrctl.commands import common

app = typer.Typer(help="List, show, start and check profiles.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="P", help="A built-in name, a YAML file, or a folder with profile.yaml.")]


@app.command("list")
def list_profiles() -> None:
    """List the installed profiles and field types."""
    from ocrctl.core.host import Host

    host = Host()
    for title, table in (("profile", host.profiles), ("field type", host.field_types)):
        common.print_table([[title, "summary"], *([name, own.get("summary", "")] for name, own in table.items())])
        print()


@app.command()
def show(profile: Name, overrides: common.Overrides = None) -> None:
    """Print a profile with everything that it inherits filled in. The output is itself a profile."""
    from ocrctl.core.authoring import expanded

    print(expanded(ocrctl.load_profile(profile, common.parse_overrides(overrides))), end="")


@app.command()
def new(
    path: Annotated[Path, typer.Argument(help="The YAML file to write, or a folder for profile.yaml.")],
    sample: Annotated[
        str | None, typer.Option("--from", metavar="INPUT", help="A file of records whose columns become the fields.")
    ] = None,
    extends: Annotated[str, typer.Option(metavar="P", help="The profile to start from.")] = "forms",
) -> None:
    """Write a profile to start from."""
    from ocrctl.core.authoring import write_starter

    written = write_starter(path, extends, sample)
    print(f"Wrote {written}. Edit it, then run: ocrctl profiles check {written}")


@app.command()
def check(profile: Name, overrides: common.Overrides = None) -> None:
    """Load a profile and compile every field, to find its faults before a run."""
    from ocrctl.core.authoring import compile_fields

    loaded = ocrctl.load_profile(profile, common.parse_overrides(overrides))
    common.print_table([["field", "type", "constraint", "error model", "postprocessors"], *compile_fields(loaded)])
    print(f"{profile} is valid: {common.plural(len(loaded.fields), 'field')}.")

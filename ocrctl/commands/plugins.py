"""`ocrctl plugins`."""

import json
import shlex
import textwrap
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Annotated

import typer

from ocrctl.commands import common, completion
from ocrctl.core.base.errors import ProfileError

app = typer.Typer(help="List, show, start and check plugins.", no_args_is_help=True)

Kind = Annotated[
    str | None,
    typer.Option(
        "--kind",
        metavar="KIND",
        autocompletion=completion.kinds,
        help="Only this kind, such as constraint or error-model.",
    ),
]
NEW_KINDS = (
    "recognizer, hypothesis-builder, error-model, constraint, postprocessor, preprocessor or format; reviser, for a "
    "postprocessor of running text; or field-type, for a field type and a profile."
)


@app.command("list")
def list_plugins(kind: Kind = None, plugins: common.PluginFiles = None) -> None:
    """List every plugin, by kind."""
    from ocrctl.core.host.manager import Host

    entries = Host(plugins or ()).entries(kind)
    rows = [[_label(entry.kind), entry.plugin.name, entry.provider.name, entry.plugin.summary] for entry in entries]
    common.print_table([["kind", "name", "from", "summary"], *rows])


@app.command()
def show(
    name: Annotated[str, typer.Argument(metavar="NAME", autocompletion=completion.plugins, help="The plugin's name.")],
    kind: Kind = None,
    plugins: common.PluginFiles = None,
) -> None:
    """Describe a plugin and its options."""
    from ocrctl.core.contracts.options import describe
    from ocrctl.core.host.manager import Host

    host = Host(plugins or ())
    entries = host.entries(kind)
    found = [entry for entry in entries if entry.plugin.name == name]
    if not found:
        raise ProfileError(host.lacks(name, {entry.plugin.name for entry in entries}))
    for entry in found:
        print(f"{name} ({_label(entry.kind)}, from {entry.provider.name})\n{entry.plugin.summary}\n")
        for option, default, about in describe(entry.options):
            print(f"  {option}: {default or 'required'}")
            print(textwrap.indent(textwrap.fill(about, 90), " " * 6))
        if not entry.options.model_fields:
            print("  It has no options.")
        if entry.plugin.example:
            print(f"\nFor example: {json.dumps({'use': name, **entry.plugin.example}, default=str)}")


@app.command()
def new(
    name: Annotated[Path, typer.Argument(metavar="NAME", help="The plugin's name, and the folder to write.")],
    kind: Annotated[str, typer.Option("--kind", metavar="KIND", autocompletion=completion.kinds, help=NEW_KINDS)],
) -> None:
    """Write a package with a working plugin and its tests, to start from."""
    from ocrctl.testing.scaffolding import write_package

    edited, folder = write_package(name, kind), shlex.quote(str(name) if name.parent.name else f"./{name}")
    print(f"Wrote {name}. The plugin is in {edited}. To install and test it:")
    print(f"  pip install -e {folder} pytest\n  pytest {folder}\n  ocrctl plugins check {name.name}")


@app.command()
def check(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            autocompletion=completion.plugins,
            help="A plugin, a field type or a profile; or a package, for all it has.",
        ),
    ],
    kind: Kind = None,
    options: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="An option of the plugin.")
    ] = None,
    samples: Annotated[
        list[Path] | None,
        typer.Option("--sample", metavar="FILE", help="Also try an image, a file of the format, or a list of values."),
    ] = None,
    plugins: common.PluginFiles = None,
) -> None:
    """Run the contract tests that the built-in plugins pass."""
    from ocrctl.core.host.manager import Host
    from ocrctl.testing.runner import examine

    outcomes = examine(Host(plugins or ()), name, kind, common.parse_overrides(options), samples or ())
    passed = failed = 0
    for subject, own in groupby(outcomes, attrgetter("subject")):
        print(subject[0].upper() + subject[1:])
        for _, rule, fault, skipped in own:
            print(
                f"  {'FAILED' if fault else 'skipped' if skipped else 'ok':8}{rule}",
                *filter(None, [fault, skipped]),
                sep=": ",
            )
            passed, failed = passed + (not fault and not skipped), failed + bool(fault)
    print(f"{common.plural(passed, 'check')} passed{f', {failed} failed' if failed else ''}.")
    raise typer.Exit(1 if failed else 0)


def _label(kind: str) -> str:
    return kind.replace("_", "-")

"""`ocrctl plugins`."""

import json
import textwrap
from typing import Annotated

import typer

from ocrctl.commands import common, completion
from ocrctl.core.errors import ProfileError, suggest

app = typer.Typer(help="Look at the installed plugins.", no_args_is_help=True)

Kind = Annotated[
    str | None, typer.Option(autocompletion=completion.kinds, help="Only this kind, such as constraint or error-model.")
]


@app.command("list")
def list_plugins(kind: Kind = None) -> None:
    """List every plugin, by kind."""
    from ocrctl.core.host import Host

    rows = [
        [_label(entry.kind), entry.plugin.name, entry.provider.name, entry.plugin.summary]
        for entry in Host().entries(kind)
    ]
    common.print_table([["kind", "name", "from", "summary"], *rows])


@app.command()
def show(
    name: Annotated[str, typer.Argument(autocompletion=completion.plugins, help="The plugin's name.")],
    kind: Kind = None,
) -> None:
    """Describe a plugin and its options."""
    from ocrctl.core.host import Host
    from ocrctl.core.options import describe

    entries = Host().entries(kind)
    found = [entry for entry in entries if entry.plugin.name == name]
    if not found:
        raise ProfileError(f"no plugin named '{name}'. {suggest(name, {entry.plugin.name for entry in entries})}")
    for entry in found:
        print(f"{name} ({_label(entry.kind)}, from {entry.provider.name})\n{entry.plugin.summary}\n")
        helps = describe(entry.options)
        for option, about in entry.options.model_fields.items():
            default = json.dumps(about.get_default(call_default_factory=True), default=str, ensure_ascii=False)
            print(f"  {option}: {'required' if about.is_required() else default}")
            print(textwrap.indent(textwrap.fill(helps[option], 90), " " * 6))
        if not entry.options.model_fields:
            print("  It has no options.")


def _label(kind: str) -> str:
    return kind.replace("_", "-")

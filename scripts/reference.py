"""Regenerate the parts of docs/reference/ that come from the code: python scripts/reference.py

A page asks for such a part with `<!-- generated: NAME ARGUMENT... -->` and `<!-- end -->`. The names are the keys of
`PARTS`. The text around the markers is written by hand.
"""

import ast
import inspect
import json
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

import typer

import ocrctl
from ocrctl.cli import app
from ocrctl.core.contracts.options import describe
from ocrctl.core.host.hooks import Specs
from ocrctl.core.host.manager import Host
from ocrctl.core.profiles.settings import FieldKeys, ProfileKeys
from ocrctl.training.models.trainers import trainer_of

FOLDER = Path(__file__).parent.parent / "docs" / "reference"
REGION = re.compile(r"<!-- generated: (.*?) -->\n(.*?)<!-- end -->", re.S)
host = cache(Host)


def regenerate(page: str) -> str:
    """Return a page's Markdown with each generated part made anew."""

    def fill(region: re.Match[str]) -> str:
        name, *arguments = region[1].split()
        blocks = filter(None, PARTS[name](*arguments))
        return "\n\n".join([f"<!-- generated: {region[1]} -->", *blocks, "<!-- end -->"])

    return REGION.sub(fill, page)


def _commands() -> Iterator[str]:
    return _command("ocrctl", typer.main.get_command(app))


def _command(name: str, command: Any) -> Iterator[str]:
    subcommands = getattr(command, "commands", {})
    if rows := [_flag(each) for each in command.params if not each.hidden]:
        yield f"## {name}"
        yield _markdown(command.help or "")
        yield _table(("Argument or flag", "Meaning"), rows)
    elif not subcommands:
        yield f"## {name}\n\n{_markdown(command.help or '')}"
    for word, subcommand in subcommands.items():
        yield from _command(f"{name} {word}", subcommand)


def _flag(parameter: Any) -> tuple[str, str]:
    value = parameter.metavar or parameter.name.upper()
    if not parameter.opts[0].startswith("-"):
        usage = value
    else:
        usage = ", ".join(parameter.opts + parameter.secondary_opts) + ("" if parameter.is_flag else f" {value}")
    notes = [parameter.help or ""]
    if parameter.required:
        notes.append("Required.")
    elif parameter.default and parameter.default is not True:
        notes.append(f"Default: `{parameter.default}`.")
    return f"`{usage}`", " ".join(notes)


def _field_types() -> Iterator[str]:
    for name, settings in host().field_types.items():
        yield f"## {name}\n\n{settings.get('summary', '')}"
        shown = {
            key: value for key, value in settings.items() if key not in ("summary", "aliases", "former_constraint")
        }
        rows = [(f"`{key}`", f"`{json.dumps(value, ensure_ascii=False)}`") for key, value in shown.items()]
        if aliases := settings.get("aliases"):
            yield f"Column names: {', '.join(f'`{alias}`' for alias in aliases)}."
        yield _table(("Key", "Setting"), rows)


def _keys(level: str) -> Iterator[str]:
    yield _options("Key", {"profile": ProfileKeys, "field": FieldKeys}[level])


def _plugin(kind: str, name: str) -> Iterator[str]:
    entry = host().find(kind, name)
    yield entry.plugin.summary
    yield _options("Option", entry.options)
    if entry.plugin.teacher:
        yield _options("Training option", trainer_of(entry).options)


def _other_plugins(kind: str) -> Iterator[str]:
    """Give a section to each built-in plugin of a kind that no page asks for by name."""
    asked = {part for page in FOLDER.glob("*.md") for part, _ in REGION.findall(page.read_text("utf-8"))}
    for entry in host().entries(kind):
        if entry.provider.is_own and f"plugin {kind} {entry.plugin.name}" not in asked:
            yield f"## {entry.plugin.name}"
            yield from _plugin(kind, entry.plugin.name)


def _options(title: str, model: Any) -> str:
    defaults = {None: "required", "null": ""}
    rows = [(f"`{name}`", defaults.get(default, f"`{default}`"), about) for name, default, about in describe(model)]
    return _table((title, "Default", "Meaning"), rows)


def _hooks() -> Iterator[str]:
    yield f"This is version {ocrctl.API_VERSION} of the plugin API."
    yield _markdown(sys.modules[Specs.__module__].__doc__.partition("\n\n")[2])
    for name, hook in vars(Specs).items():
        if name.startswith("ocrctl_"):
            yield f"## {name}\n\n{_markdown(hook.__doc__)}"


def _api(*modules: str) -> Iterator[str]:
    for module in map(import_module, modules):
        yield f"## {module.__name__}"
        names = getattr(module, "__all__", ())
        for name in sorted(names, key=str.lower):
            value = getattr(module, name)
            yield f"### {module.__name__}.{name}"
            own_name = getattr(value, "__name__", name)
            if own_name != name and own_name in names and getattr(module, own_name) is value:
                yield f"Another name for `{own_name}`."
            else:
                yield from _definition(name, value)


def _definition(name: str, value: Any) -> Iterator[str]:
    """Describe a public name from the statement that defines it."""
    value = inspect.unwrap(value) if callable(value) else value
    if (inspect.isclass(value) or inspect.isfunction(value)) and value.__module__.startswith("ocrctl"):
        node = ast.parse(textwrap.dedent(inspect.getsource(value))).body[0]
        yield from _class(name, node) if isinstance(node, ast.ClassDef) else _function(name, node)
        return
    for module in [each for path, each in sys.modules.items() if path.startswith("ocrctl.")]:
        if vars(module).get(name) is value:
            for target, node, about in _assignments(_parse(module).body):
                if target == name:
                    yield _code(textwrap.shorten(ast.unparse(node), 200, placeholder=" ..."))
                    yield _markdown(about)
                    return


@cache
def _parse(module: Any) -> ast.Module:
    return ast.parse(inspect.getsource(module))


def _class(name: str, node: ast.ClassDef) -> Iterator[str]:
    bases = ", ".join(map(ast.unparse, node.bases))
    yield _code(f"class {name}({bases})" if bases else f"class {name}")
    yield _markdown(ast.get_docstring(node) or "")
    attributes = [each for each in _assignments(node.body) if not each[0].startswith("_")]
    yield _table(("Attribute", "Meaning"), [(f"`{ast.unparse(each)}`", about) for _, each, about in attributes])
    for method in node.body:
        if isinstance(method, ast.FunctionDef) and re.fullmatch(r"__init__|__call__|[^_].*", method.name):
            yield from _function(name if method.name == "__init__" else f"{name}.{method.name}", method)


def _function(name: str, node: Any) -> Iterator[str]:
    arguments = re.sub(r"^(self|cls)\b(, /)?(, )?", "", ast.unparse(node.args))
    returns = ast.unparse(node.returns) if node.returns else "None"
    if any("property" in ast.unparse(each) for each in node.decorator_list):
        yield _code(f"{name}: {returns}")
    else:
        yield _code(f"{name}({arguments})" + ("" if node.name == "__init__" else f" -> {returns}"))
    yield _markdown(ast.get_docstring(node) or "")


def _assignments(body: list[ast.stmt]) -> Iterator[tuple[str, ast.stmt, str]]:
    """Yield each name that a body assigns, with the statement and the docstring under it."""
    for node, following in pairwise([*body, None]):
        if isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            about = getattr(following.value, "value", "") if isinstance(following, ast.Expr) else ""
            for name in re.findall(r"\w+", ast.unparse(target)):
                yield name, node, about


def _markdown(docstring: str) -> str:
    """Turn the sections of a Google-style docstring, such as `Args:`, into lists."""

    def section(found: re.Match[str]) -> str:
        body = textwrap.dedent(found[2]).strip()
        if found[1] in ("Returns", "Yields"):
            return f"**{found[1]}:** {' '.join(body.split())}\n"
        items = (" ".join(item.split()) for item in re.split(r"\n(?=\S)", body))
        return f"**{found[1]}:**\n\n" + "".join(re.sub(r"^([\w*., ]+?):", r"- `\1`:", item) + "\n" for item in items)

    text = inspect.cleandoc(docstring).replace("\b\n", "") + "\n"
    return re.sub(r"^(Args|Attributes|Raises|Returns|Yields):\n((?: +.*\n)+)", section, text, flags=re.M).strip()


def _code(text: str) -> str:
    lines = textwrap.wrap(text, 88, subsequent_indent="    ", break_long_words=False, break_on_hyphens=False)
    return "\n".join(["```python", *lines, "```"])


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ["---"] * len(header), *rows] if rows else []
    return "\n".join(f"| {' | '.join(map(_cell, line))} |" for line in lines)


def _cell(text: str) -> str:
    pieces: Iterable[str] = re.split(r"(`[^`]*`)", " ".join(text.split()).replace("|", "\\|"))
    return "".join(piece if piece.startswith("`") else piece.replace("<", "&lt;") for piece in pieces)


PARTS = {
    "api": _api,
    "commands": _commands,
    "field-types": _field_types,
    "hooks": _hooks,
    "keys": _keys,
    "other": _other_plugins,
    "plugin": _plugin,
}

if __name__ == "__main__":
    for path in FOLDER.glob("*.md"):
        path.write_text(regenerate(path.read_text("utf-8")), "utf-8")

"""Writes docs/reference.md from the hooks, the contracts and the built-in plugins' options.

python scripts/reference.py
"""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import ocrctl
from ocrctl.core.contracts.options import describe
from ocrctl.core.host.hooks import KINDS, Specs
from ocrctl.core.host.manager import Host
from ocrctl.training.models.trainers import trainer_of

PAGE = Path(__file__).parent.parent / "docs" / "reference.md"
CONTRACTS = {
    "recognizer": "Recognizer Reading GlyphClassifier GlyphScores Teacher Lesson Sample ModelView",
    "hypothesis_builder": "HypothesisBuilder Lattice",
    "error_model": "ErrorModel",
    "constraint": "Constraint AcceptorBuilder Table",
    "postprocessor": "Postprocessor Candidate Field Reviser LearningReviser Passage Word Change",
    "preprocessor": "Preprocessor",
    "format": "Format Input Batch Record Layout Result FieldResult DocumentFormat Document",
}


def reference() -> str:
    return "\n\n".join(_blocks()) + "\n"


def _blocks() -> Iterator[str]:
    yield "# Reference of hooks and options"
    yield "`python scripts/reference.py` makes this page from the code. [Plugins](plugins.md) says how the parts fit."
    yield f"## Hooks\n\nThis is version {ocrctl.API_VERSION} of the plugin API."
    yield _prose(inspect.getmodule(Specs).__doc__.partition("\n\n")[2])
    hooks = [(f"`{name}`", hook.__doc__) for name, hook in vars(Specs).items() if name.startswith("ocrctl_")]
    yield _table(("Hook", "Returns a list of"), hooks)
    yield from _contract("Plugin")
    host = Host()
    for kind in KINDS:
        yield f"## {kind.replace('_', ' ').capitalize()}s"
        for name in CONTRACTS[kind].split():
            yield from _contract(name)
        for entry in (entry for entry in host.entries(kind) if entry.provider.is_own):
            yield f"### The built-in `{entry.plugin.name}`\n\n{entry.plugin.summary}"
            yield from _options("Option", entry.options)
            if entry.plugin.teacher:
                yield from _options("Option of `ocrctl model train`", trainer_of(entry).options)


def _contract(name: str) -> Iterator[str]:
    """A public class, with its attributes and methods as its source has them."""
    (definition,) = ast.parse(inspect.getsource(getattr(ocrctl, name))).body
    rows = []
    for node, following in pairwise([*definition.body, None]):
        match node, following:
            case ast.AnnAssign(), ast.Expr(ast.Constant(str(about))):
                rows.append((f"`{ast.unparse(node)}`", about))
            case ast.AnnAssign(), _:
                rows.append((f"`{ast.unparse(node)}`", ""))
            case ast.FunctionDef(method), _ if method in ("__call__", "__init__") or not method.startswith("_"):
                arguments = ast.unparse(node.args).removeprefix("self").removeprefix("cls").removeprefix(", ")
                is_property = any("property" in ast.unparse(each) for each in node.decorator_list)
                signature = f"{method}: " if is_property else f"{method}({arguments}) -> "
                if arguments or method != "__init__":
                    rows.append((f"`{signature}{ast.unparse(node.returns)}`", ast.get_docstring(node) or ""))
    yield f"### `{name}`\n\n{_prose(ast.get_docstring(definition) or '')}".strip()
    yield _table(("Member", "Meaning"), rows)


def _options(title: str, model: type) -> Iterator[str]:
    rows = [(f"`{name}`", f"`{default}`" if default else "required", about) for name, default, about in describe(model)]
    if rows:
        yield _table((title, "Default", "Meaning"), rows)


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(_cell(cell) for cell in line)} |" for line in lines)


def _cell(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def _prose(text: str) -> str:
    return inspect.cleandoc(text)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")

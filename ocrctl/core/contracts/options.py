"""Types for the options of plugins and profiles."""

import ast
import inspect
import json
import os
import textwrap
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, ValidationInfo

DATA = Path(__file__).parents[2] / "data"
SHIPPED = "ocrctl:"


class Located(str):
    """Text from a profile, which remembers where it was written so that paths and messages can refer to it."""

    origin: str
    folder: Path
    copy: Path | None = None
    """On a worker of a cluster: the file that it names, as sent there."""

    @classmethod
    def at(cls, text: str, origin: str, folder: Path) -> "Located":
        located = cls(text)
        located.origin, located.folder = origin, folder
        return located


class PluginOptions(BaseModel):
    """A base for options: unknown keys are errors, and the docstring under each option is its help."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def describe(model: type[BaseModel]) -> list[tuple[str, str | None, str]]:
    """Each option's name, its default as JSON unless it is required, and its help."""
    helps, rows = _helps(model), []
    for name, about in model.model_fields.items():
        default = None if about.is_required() else about.get_default(call_default_factory=True)
        written = json.dumps(default, default=_written, ensure_ascii=False)
        choices = get_args(about.annotation) if get_origin(about.annotation) is Literal else ()
        listed = f" One of: {', '.join(map(str, choices))}." if choices else ""
        rows.append((name, None if about.is_required() else written, (helps[name] + listed).strip()))
    return rows


def _written(default: object) -> str:
    """A shipped file goes by the name that a profile would give it."""
    if isinstance(default, Path) and (path := default.resolve()).is_relative_to(DATA.resolve()):
        return SHIPPED + path.relative_to(DATA.resolve()).as_posix()
    return str(default)


def _helps(model: type[BaseModel]) -> dict[str, str]:
    """The help for each option. pydantic can read the docstrings too, but would do so on every run."""
    helps = {name: about.description or "" for name, about in model.model_fields.items()}
    for each in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        with suppress(OSError, TypeError, SyntaxError):  # no source
            (definition,) = ast.parse(textwrap.dedent(inspect.getsource(each))).body
            for pair in pairwise(getattr(definition, "body", ())):
                match pair:
                    case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))) if name in helps:
                        helps[name] = " ".join(text.split())
    return helps


def nested(kind: str) -> PlainValidator:
    """For `Annotated[Callable[[], T], nested(kind)]`: an option that names another plugin, and gives its builder."""

    def choose(spec: object, info: ValidationInfo) -> object:
        spec = {"use": spec} if isinstance(spec, str) else spec
        if not isinstance(spec, dict) or not isinstance(spec.get("use"), str) or not info.context:
            raise ValueError("expected a plugin's name, or {use: name, option: value}, in a profile")
        host, key = info.context
        return host.choose(kind, spec, f"{key}.{info.field_name}").build

    return PlainValidator(choose)


def path_of(written: str | Path) -> Path:
    """From the folder of the profile that names it. A `~` that is nobody's home stays as it is."""
    path = Path(written)
    with suppress(RuntimeError, ValueError):
        path = path.expanduser()
    return (written.folder if isinstance(written, Located) else Path()) / path


def resolve_path(written: object) -> Path:
    """The existing file that a profile names."""
    if not isinstance(written, str | Path):
        raise ValueError("expected the path of a file")
    if isinstance(written, str) and written.startswith(SHIPPED):
        path = DATA / written.removeprefix(SHIPPED)
    elif isinstance(written, Located) and written.copy:
        path = written.copy
    else:
        path = path_of(written)
    if not os.path.isfile(path):  # noqa: PTH113 (it takes any name)
        raise ValueError(f"no such file: {path}")
    return path.absolute()


def existing_file(written: str) -> Path | None:
    """The same, for text that may or may not be a path."""
    try:
        return resolve_path(written)
    except ValueError:
        return None


def parse_share(written: object) -> object:
    if isinstance(written, str):
        number = written.strip().replace(",", ".")
        try:
            written = float(number[:-1]) / 100 if number.endswith("%") else float(number)
        except ValueError:
            raise ValueError(f"expected a share such as 1% or 0.01, not '{written}'") from None
    if isinstance(written, int | float) and not 0 <= written < 1:
        shown = f", not {written:.0%}" if abs(written) < 1e6 else ""
        raise ValueError(f"expected a share from 0 to under 100%, such as 1% or 0.01{shown}")
    return written


ProfilePath = Annotated[Path, BeforeValidator(resolve_path)]
"""An existing file, relative to the profile that names it. `ocrctl:us/surnames.csv.gz` names a shipped one."""

Share = Annotated[float, BeforeValidator(parse_share), Field(ge=0, lt=1)]
"""A probability, written as `0.01` or `1%`."""

ProfilePaths = Annotated[
    list[ProfilePath],
    BeforeValidator(lambda written: written if isinstance(written, list | tuple) else [written]),
    Field(min_length=1),
]
"""One `ProfilePath` or a list of them, as a list."""

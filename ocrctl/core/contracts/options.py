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
    """A string from a profile that records its file, for error messages and to resolve relative paths."""

    origin: str
    folder: Path
    copy: Path | None = None
    """On a cluster's worker: the local copy of the file that it names."""

    @classmethod
    def at(cls, text: str, origin: str, folder: Path) -> "Located":
        located = cls(text)
        located.origin, located.folder = origin, folder
        return located


class PluginOptions(BaseModel):
    """The base class of a plugin's options: a frozen pydantic model that refuses unknown keys, NaN and infinity.

    The docstring under each option is its help in `ocrctl plugins show`.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def describe(model: type[BaseModel]) -> list[tuple[str, str | None, str]]:
    """Return each option's name, its default as JSON (None if it is required), and its help."""
    helps, rows = _helps(model), []
    for name, about in model.model_fields.items():
        default = None if about.is_required() else about.get_default(call_default_factory=True)
        written = json.dumps(default, default=_written, ensure_ascii=False)
        choices = get_args(about.annotation) if get_origin(about.annotation) is Literal else ()
        listed = f" One of: {', '.join(map(str, choices))}." if choices else ""
        rows.append((name, None if about.is_required() else written, (helps[name] + listed).strip()))
    return rows


def _written(default: object) -> str:
    """Return a default as a profile would spell it: a shipped file gets its `ocrctl:` path."""
    if isinstance(default, Path) and (path := default.resolve()).is_relative_to(DATA.resolve()):
        return SHIPPED + path.relative_to(DATA.resolve()).as_posix()
    return str(default)


def _helps(model: type[BaseModel]) -> dict[str, str]:
    """Return each option's help. pydantic can read the docstrings too, but would do so on every run."""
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
    """Return a validator for an option that names another plugin.

    Declare the option as `Annotated[Callable[[], T], nested(kind)]`. A profile gives a name or `{use: name, option:
    value}`, and the option's value is then a function that builds that plugin.

    Args:
        kind: The other plugin's kind, such as `"error_model"`.
    """

    def choose(spec: object, info: ValidationInfo) -> object:
        spec = {"use": spec} if isinstance(spec, str) else spec
        if not isinstance(spec, dict) or not isinstance(spec.get("use"), str) or not info.context:
            raise ValueError("expected a plugin's name, or {use: name, option: value}, in a profile")
        host, key = info.context
        return host.choose(kind, spec, f"{key}.{info.field_name}").build

    return PlainValidator(choose)


def path_of(written: str | Path) -> Path:
    """Resolve a path against the folder of its profile, and expand `~` if that user exists."""
    path = Path(written)
    with suppress(RuntimeError, ValueError):
        path = path.expanduser()
    return (written.folder if isinstance(written, Located) else Path()) / path


def resolve_path(written: object) -> Path:
    """Return the absolute path of a file that a profile names. Raise `ValueError` if there is none."""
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
    """Return the file that a string names, or None if it names none."""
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
"""An option type: an existing file, relative to the profile. `ocrctl:us/surnames.csv.gz` names a shipped one."""

Share = Annotated[float, BeforeValidator(parse_share), Field(ge=0, lt=1)]
"""An option type: a probability under 1, written as `0.01` or `1%`."""

ProfilePaths = Annotated[
    list[ProfilePath],
    BeforeValidator(lambda written: written if isinstance(written, list | tuple) else [written]),
    Field(min_length=1),
]
"""An option type: one `ProfilePath` or a list of them. The value is always a list."""

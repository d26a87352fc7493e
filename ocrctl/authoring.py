"""Tools for writing profiles: generate a starter, expand one in full, compile it, and draw its template."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from ocrctl.batch.inputs import Inputs
from ocrctl.core.base.atomic import writing
from ocrctl.core.base.errors import InputError, ProfileError, suggest
from ocrctl.core.base.overwriting import real_path
from ocrctl.core.contracts.options import SHIPPED, Located, existing_file, resolve_path
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.host.manager import Host
from ocrctl.core.io.folders import SCANS
from ocrctl.core.io.yaml_files import dump
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.groups import CheckKeys
from ocrctl.core.profiles.settings import PROFILE_VERSION
from ocrctl.forms import template_of
from ocrctl.profile import Profile, load_profile, plan_of

_HINTS = """\
  # A field is named for its column. `ocrctl profiles list` gives the types, and `ocrctl plugins list` the plugins.
  # Paths are relative to this file.
  #
  # maiden_name: {type: surname}
  # product:
  #   constraint: {use: lexicon, path: products.txt, open: false}
  # order_number:
  #   constraint: {use: pattern, regex: '[A-Z]{2}-\\d{6}'}
"""


def expanded(profile: Profile) -> str:
    """Return a profile as YAML that extends nothing, with paths relative to the working folder."""
    plan = plan_of(profile)
    document = plan.keys.model_dump(include={"version", "summary", "language", "max_error"}) | plan.keys.inherited
    if plan.template_settings:
        document["template"] = _rebased(plan.template_settings)
    document["fields"] = _rebased(plan.fields)
    for section, items in (("groups", plan.groups), ("checks", plan.checks)):
        if any(section in layer for layer in plan.layers):
            document[section] = _rebased(items)
    return dump(document | ({"formats": plan.formats} if plan.formats else {}))


def compile_fields(profile: Profile) -> list[list[str]]:
    """Build every plugin, and return a row for each field: its name, type, constraint, error model and postprocessors.

    A row for each group and each check follows.
    """
    plan = plan_of(profile)
    rows = []
    for name, own in plan.fields.items():
        plan.corrector(name).load()
        chain = ", ".join(spec["use"] for spec in own["postprocessors"]) or "none"
        rows.append([name, own["type"], own["constraint"]["use"], own["error_model"]["use"], chain])
    for place, group in enumerate(plan.groups):
        plan.table(place)
        rows.append([", ".join(group["fields"]), "group", group["constraint"]["use"], "", ""])
    for place, keys in enumerate(CheckKeys(**check) for check in plan.checks):
        plan.check(place, keys.fields)
        rows.append([keys.label, "check", "sum" if keys.sum else "order", "", ""])
    return rows


def draw_template(profile: Profile, output: str | None) -> str | None:
    """Draw a profile's boxes on its blank form, and return the picture's path, or None if it has no template."""
    plan = plan_of(profile)
    if not (plan.template_settings or plan.boxed or output):
        return None
    from ocrctl.forms.drawing import draw_boxes  # OpenCV is slow to import

    template, named = template_of(plan), Path(plan.name).resolve()
    output = output or f"{named.parent.name if named.name == 'profile.yaml' else named.stem}.boxes.png"
    if not output.lower().endswith(".png"):
        raise InputError(f"{output}: the picture is a PNG, so its name must end in .png")
    with writing(output, [str(path) for path in template.keys.blank]) as file:
        file.write(draw_boxes(template.pages))
    return output


def write_starter(
    path: Path, extends: str, sample: str | None, read_print: Callable[[Image], str], plugins: Sequence[str] = ()
) -> Path:
    """Write a new profile, with a line for each column of a sample file, or for each box of a blank form.

    `read_print` recognizes the printed captions on a blank form, and may return an empty string.
    """
    path = path if path.suffix.lower() in (".yaml", ".yml") else path / "profile.yaml"
    if real_path(path).exists():
        raise ProfileError(f"{path} exists already")
    plan = plan_of(load_profile(extends, plugins=plugins))
    parent = extends if extends in plan.host.profiles else os.path.relpath(extends, path.parent)
    lines = [
        f"version: {PROFILE_VERSION}",
        f"extends: {parent if parent.isidentifier() else json.dumps(parent)}",
        "max_error: 1%  # the share of accepted values that may be wrong, per field",
    ]
    if sample and SCANS.takes(Path(sample)):
        lines += _template_lines(plan, Path(sample), path.parent, read_print)
    else:
        lines += ["fields:", *(_column_line(plan, column) for column in (_columns(plan, sample) if sample else ()))]
    with writing(str(path)) as file:
        file.write(("\n".join(lines) + "\n" + _HINTS).encode())
    return path


def lists_named(name: str, plugins: Sequence[str] = ()) -> tuple[list[Path], str | None]:
    """Resolve a file name or a field type to its word lists, and the column of them that the type uses."""
    if path := existing_file(name):
        return [path], None
    specs = {kind: own.get("constraint") for kind, own in Host(plugins).field_types.items()}
    lists = {kind: spec for kind, spec in specs.items() if isinstance(spec, dict) and "path" in spec}
    if name not in lists:
        raise InputError(f"{name}: no such file, and no field type with a list. {suggest(name, lists)}")
    paths = lists[name]["path"]
    return [resolve_path(each) for each in (paths if isinstance(paths, list) else [paths])], lists[name].get("column")


def _column_line(plan: Plan, column: str) -> str:
    key, field = json.dumps(column, ensure_ascii=False), plan.field_of(column)
    return f"  {key}: {{type: {plan.fields[field]['type']}}}" if field else f"  # {key}: {{type: text}}"


def _template_lines(plan: Plan, blank: Path, folder: Path, read_print: Callable[[Image], str]) -> Iterator[str]:
    from ocrctl.forms.field_proposal import propose

    yield f"template: {json.dumps(Path(os.path.relpath(blank, folder)).as_posix(), ensure_ascii=False)}"
    unit = "points" if blank.suffix.lower() == ".pdf" else "pixels"
    yield f"fields:  # a box is [left, top, width, height], in {unit}"
    for name, keys in propose(blank, read_print).items():
        keys = {"type": plan.fields[field]["type"] if (field := plan.field_of(name)) else "text"} | keys
        yield f"  {name}: {{{', '.join(f'{key}: {value}' for key, value in keys.items())}}}"


def _columns(plan: Plan, name: str) -> list[str]:
    inputs = Inputs(plan, [name], any_columns=True)
    if not sum(1 for _ in islice(inputs.records(), 1000)) and not inputs.columns:
        raise InputError(f"{name} has no columns")
    return [column for column in inputs.columns if column != "id"]


def _rebased(settings: Any) -> Any:
    if isinstance(settings, dict):
        return {key: _rebased(value) for key, value in settings.items()}
    if isinstance(settings, list):
        return [_rebased(value) for value in settings]
    if isinstance(settings, Located) and not settings.startswith(SHIPPED) and (path := existing_file(settings)):
        return os.path.relpath(path)
    return settings

"""The profile keys for a form template: the blank form, and each field's box on it."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ocrctl.core.base.column_names import plain_name
from ocrctl.core.base.errors import ProfileError
from ocrctl.core.contracts.options import PluginOptions, ProfilePaths
from ocrctl.core.host.manager import fault, validate

TICK = "tick"  # the field type of a box that is marked or not
TICKED, UNTICKED = "yes", "no"


def _rectangle(written: object) -> object:
    match written:
        case [int() | float() as left, int() | float() as top, int() | float() as width, int() | float() as height]:
            if min(left, top) >= 0 and min(width, height) > 0:
                return written
    raise ValueError("expected [left, top, width, height], measured from the blank's top left corner")


Rectangle = Annotated[tuple[float, float, float, float], BeforeValidator(_rectangle)]


class BoxKeys(PluginOptions):
    """Where a field lies."""

    box: Rectangle | None = None
    """Its place on the template: `[left, top, width, height]`."""
    page: int = Field(default=1, ge=1)
    """Its page of the template, from 1."""
    comb: int | None = Field(default=None, ge=2, le=200)
    """Its number of cells, if it is a comb."""


class TemplateKeys(PluginOptions):
    """The long form of `template`."""

    blank: ProfilePaths
    skip_empty_pages: bool = False


def resolve_template(layers: list[dict[str, Any]]) -> dict[str, Any]:
    """The settings under `template`, as they were written. They are empty if there is none."""
    settings: dict[str, Any] = {}
    for layer in layers:
        if (own := layer.get("template")) is not None:
            settings = {} if own is False else settings | (own if isinstance(own, dict) else {"blank": own})
    if settings:
        validate(TemplateKeys, settings, "template", settings.get("blank"))
    return settings


def boxed_fields(layers: list[dict[str, Any]], fields: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """The fields that have a box, in the order in which their boxes were written."""
    for name, settings in fields.items():
        if not settings.get("box") and (stray := next((key for key in settings if key in ("page", "comb")), None)):
            raise fault(f"fields.{name}.{stray}", stray, "this key needs a 'box' beside it")
        if settings.get("comb") and settings["type"] == TICK:
            raise fault(f"fields.{name}.comb", settings["type"], "a tick box cannot be a comb")
    names = {plain_name(name): name for name, settings in fields.items() if settings.get("box")}
    written = (
        plain_name(name)
        for layer in layers
        for name, own in layer.get("fields", {}).items()
        if isinstance(own, dict) and "box" in own
    )
    return [names[name] for name in dict.fromkeys([*written, *names]) if name in names]


def box_fault(name: str, settings: Mapping[str, Any], key: str, problem: str) -> ProfileError:
    """Return an error that names the file in which a key of a field's box was set."""
    return fault(f"fields.{name}.{key}", next((own for own in settings if own == key), None), problem)

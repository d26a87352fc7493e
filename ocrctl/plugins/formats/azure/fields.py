"""The key-value pairs and the typed fields of an Azure result."""

import re
from collections.abc import Iterator
from typing import Any

from ocrctl.markup.responses import Json, clean

_MARK = re.compile(r":((?:un)?selected):")
_SCALARS = (
    *("valueSelectionMark", "valueString", "valueDate", "valueTime", "valuePhoneNumber", "valueNumber"),
    *("valueInteger", "valueCountryRegion", "valueSignature", "valueBoolean", "value"),
)

Pairs = Iterator[tuple[str, str]]


def pairs(result: Json) -> Pairs:
    for holder in [result, *result.children("pageResults")]:
        for pair in holder.children("keyValuePairs"):
            yield pair.child("key").text("content", "text"), _text(pair.child("value"))
    for document in result.children("documents") + result.children("documentResults"):
        for name, field in document.child("fields").members.items():
            yield from _field(clean(name), field)


def _field(name: str, written: Any) -> Pairs:
    """A list or an object gives a field for each value in it: `Items.2.Price`."""
    field = Json(written if isinstance(written, dict) else {})
    kind = field.text("type", "valueType")  # the client for Python has one `value` for all kinds
    items = field.children("value" if kind == "list" else "valueArray")
    members = field.child("value" if kind == "dictionary" else "valueObject").members
    for number, item in enumerate(items, 1):
        yield from _field(f"{name}.{number}", item.members)
    for key, member in members.items():
        yield from _field(f"{name}.{clean(key)}", member)
    if not items and not members:
        yield name, _text(field)


def _text(field: Json) -> str:
    """As it was read, where the service tells that, and not as it parsed it."""
    parsed = (value for key in _SCALARS if isinstance(value := field.value(key), str | int | float))
    text = field.text("valueSelectionMark", "content", "text") or clean(str(next(parsed, "")))
    return _MARK.sub(r"\1", text)

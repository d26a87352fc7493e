"""The key-value pairs and the typed fields of an Azure result."""

import re
from typing import Any

from ocrctl import Reading
from ocrctl.toolkit.markup import parse_score
from ocrctl.toolkit.markup._responses import SELECTION_MARK, Json, Pairs, clean

_VALUE = re.compile(r"value(?!_?(type|data)$)", re.IGNORECASE)  # valueString, value_date, or one `value` for all kinds
_STREET = ("houseNumber", "road", "unit", "level", "poBox")
_REGION = ("suburb", "cityDistrict", "city", "stateDistrict", "state", "postalCode", "countryRegion")
_ADDRESS = ("house", "streetAddress", *_STREET, *_REGION)


def pairs(result: Json) -> Pairs:
    for holder in [result, *result.children("pageResults")]:
        for pair in holder.children("keyValuePairs"):
            yield pair.child("key").text("content", "text"), _reading(_text(pair.child("value")), pair)
    for document in [result, *result.children("documents"), *result.children("documentResults")]:
        for name, field in document.child("fields").members.items():
            yield from _field(clean(name), field)


def _field(name: str, written: Any) -> Pairs:
    """A list or an object gives a field for each value in it, as `Items.2.Price`, and one for its own text if any."""
    field = Json(written if isinstance(written, dict) else {"value": written})
    name = field.child("labelData").text("text") or name
    parts = _parts(field)
    if not parts:
        yield name, _reading(_text(field), field)
    elif text := _as_read(field):
        yield name, _reading(text, field)
    for key, part in parts.items():
        yield from _field(f"{name}.{clean(key)}", part)


def _reading(text: str, holder: Json) -> Reading:
    return Reading(text, confidence=parse_score(holder.value("confidence"), 1))


def _parts(field: Json) -> dict[str, Any]:
    """The fields in a list, by number, or in an object, by name."""
    value = _parsed(field)
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return {str(number): item for number, item in enumerate((item for item in value if item is not None), 1)}
    if isinstance(value, dict) and (field.has("valueObject") or _kind(field) in ("object", "dictionary")):
        return value
    return {}


def _kind(field: Json) -> str:
    """Return a field's type. The REST API and the Python and JavaScript clients each use a different key."""
    return field.text("type", "valueType", "kind")


def _parsed(field: Json) -> Any:
    """The value that the service made of the text, of whatever kind."""
    found = (value for key, value in field.members.items() if _VALUE.match(key) or key == "properties")
    return next((value for value in found if value is not None), None)


def _as_read(field: Json) -> str:
    return SELECTION_MARK.sub(r"\1", field.text("content", "text") or field.child("valueData").text("text"))


def _text(field: Json) -> str:
    """Return a field's text as read, or else its parsed value. Selection marks give their state or chosen labels."""
    is_selection = field.has("valueSelectionMark", "valueSelectionGroup") or _kind(field).startswith("selection")
    value = _parsed(field)
    if is_selection and value is not None:
        return SELECTION_MARK.sub(r"\1", _format_value(value))
    return _as_read(field) or SELECTION_MARK.sub(r"\1", _format_value(value))


def _format_value(value: Any) -> str:
    """A parsed value as text."""
    if isinstance(value, list):
        return ", ".join(filter(None, map(_format_value, value)))
    if not isinstance(value, dict):
        return "" if value is None else clean(str(value))
    parts = Json(value)
    if parts.has("amount"):
        symbol = parts.text("currencySymbol", "symbol")
        return f"{symbol}{parts.value('amount')} {'' if symbol else parts.text('currencyCode', 'code')}".strip()
    if parts.has(*_ADDRESS):
        repeated = [key for key in _STREET if parts.text(key) in parts.text("streetAddress")]
        return " ".join(filter(None, (parts.text(key) for key in _ADDRESS if key not in repeated)))
    return _format_value(list(value.values()))

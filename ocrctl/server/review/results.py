"""Reading a file of results back."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json, to_json

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import RESULTS_VERSION, WHOLE, FieldResult, Input, Record, Result, Revision
from ocrctl.core.io.tables.json_items import read_json
from ocrctl.core.io.tables.json_values import parse_record
from ocrctl.core.io.tables.text import open_text, peek
from ocrctl.server.review.kinds import review_kind

_RESULT = TypeAdapter(Result)
_ADVICE = "Review takes what 'ocrctl correct INPUT -o results.jsonl' writes."


def read_results(path: Path) -> Iterator[Result]:
    """Yield every result of a `jsonl` or `json` file. Raise `InputError` at the first damaged one."""
    for record in _records(Input(str(path), path, lambda _: False)):
        where = f"{path}: line {record.line}"
        if record.error:
            raise InputError(f"{where}: {record.error}. {_ADVICE}")
        if not isinstance(record.cells.get("fields"), dict):
            raise InputError(f"{where} is a record, and not a result. {_ADVICE}")
        version = record.cells.get("version", 1)
        if isinstance(version, int) and version > RESULTS_VERSION:
            raise InputError(f"{where}: results of version {version} need a newer ocrctl; this one reads version 1")
        yield _checked(record.cells | {"id": record.id}, where)


def _records(source: Input) -> Iterator[Record]:
    """Read the records, with a fast path for JSON Lines as ocrctl writes it."""
    head = peek(source.path, source.name, 100).lstrip()
    if head[:1] not in ("", "{", "["):
        raise InputError(f"{source.name} is not a file of results. {_ADVICE}")
    if not head.startswith('{"id": '):
        yield from read_json(source, lines=True).records
        return
    with open_text(source.path, name=source.name) as file:
        for line, text in enumerate(file, 1):
            try:
                cells = from_json(text, allow_inf_nan=False)
            except ValueError:
                cells = None
            if isinstance(cells, dict) and isinstance(cells.get("id"), str):
                yield Record(cells["id"], cells, source.name, line)
            elif text.strip().strip("\0\x1a"):
                yield parse_record(text.strip(), line, line, source)


def from_text(text: str) -> Result:
    return _result(from_json(text))


def to_text(result: Result) -> str:
    return to_json(result.as_json()).decode()


def values_of(result: Result) -> Iterator[tuple[str, int, FieldResult | Revision]]:
    """What a person can judge, with its field and its number: a field, or else each change to its running text."""
    for name, field in () if result.error else result.fields.items():
        yield from ((name, number, each) for number, each in review_kind(field).items(field))


def value_at(result: Result, name: str, change: int) -> FieldResult:
    """A field, or one of its changes in the shape of a field."""
    field = result.fields[name]
    if change == WHOLE:
        return field
    own = FieldResult(*(field.changes or ())[change][2:])
    return own._replace(alternatives=field.alternatives) if own.read == field.read else own


def _checked(shape: dict[str, Any], where: str) -> Result:
    try:
        result = _result(shape)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{where}: {'.'.join(map(str, first['loc']))}: {first['msg'].lower()}") from None
    for key, kind in (("input", str), ("line", int), ("profile", str), ("overrides", dict)):
        if not isinstance(result.source.get(key, kind()), kind):
            raise InputError(f"{where}: source.{key} is not as ocrctl writes it")
    for name, place in result.places.items() if result.places else ():
        if len(place.corners) != 4 or place.page < 1:
            raise InputError(f"{where}: fields.{name}: its page and corners are not as ocrctl writes them")
    for name, image in result.images.items() if result.images else ():
        if any(len(corners) != 4 for corners in image.lines):
            raise InputError(f"{where}: fields.{name}: its lines are not as ocrctl writes them")
    for name, field in result.fields.items():
        done = 0
        for each in field.changes or ():
            if not done <= each.start < each.end or field.read[each.start : each.end] != each.before:
                raise InputError(f"{where}: fields.{name}: its changes do not fit the text as it was read")
            done = each.end
        confidences = [each.confidence for part in (field.alternatives, field.changes or ()) for each in part]
        if not all(0 <= each <= 1 for each in (field.confidence, *confidences)):
            raise InputError(f"{where}: fields.{name}: a confidence must be from 0 to 1")
    return result


def _corners(lines: Any) -> Any:
    """The corners of each line. Whatever has another shape is left for the validator to refuse."""
    return [each.get("corners") if isinstance(each, dict) else None for each in lines] if type(lines) is list else lines


def _result(shape: dict[str, Any]) -> Result:
    marks, places, images = {}, {}, {}
    for name, field in shape["fields"].items():
        changes = field.get("changes") if isinstance(field, dict) else None
        if isinstance(field, dict) and "corners" in field:
            own = {key: field.pop(key, None) for key in ("page", "box", "corners", "input")}
            places[name] = own["page"], own["corners"], own["input"]
        if isinstance(field, dict) and ("image_hash" in field or "lines" in field):
            images[name] = field.pop("image_hash", None), _corners(field.pop("lines", []))
        for number, each in enumerate([field, *(changes if isinstance(changes, list) else ())], WHOLE):
            if isinstance(each, dict) and "reviewed" in each:
                marks[name, number] = each.pop("reviewed")
    found = {"reviewed": marks or None, "places": places or None, "images": images or None}
    return _RESULT.validate_python({"extra": {}, "source": {}, **shape, **found})

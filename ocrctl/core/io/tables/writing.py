"""Convert results to the rows of a table."""

import json
from collections.abc import Iterable, Iterator

from ocrctl.core.contracts.records import WHOLE, Layout, Result
from ocrctl.core.io.tables.headers import Names


def table_rows(results: Iterable[Result], layout: Layout) -> Iterator[list[str]]:
    """The header, then a row of text for each result: the input's columns, then each field's confidence and status.

    With `layout.keep_read`, each status is followed by the field as it was read and the reason.
    """
    yield _header(layout)
    for result in results:
        fields, extra = result.fields, result.extra
        row = []
        for name in layout.columns:
            if name in fields:
                row.append(fields[name].value)
            else:
                row.append(result.id if name == "id" else _as_text(extra.get(name)))
        for name in layout.fields:
            if (field := fields.get(name)) is None:
                row += "", "error" if result.error else "empty"
            else:
                row += "" if field.status in ("empty", "error") else _decimal(field.confidence), field.status
            if layout.keep_read:
                row += (field.read, field.reason or "") if field else ("", result.error or "")
            if layout.reviewed:
                row.append((result.reviewed or {}).get((name, WHOLE), ""))
        yield row


def _header(layout: Layout) -> list[str]:
    """Return the column names. An input column that clashes with an added one is renamed, as in `zip_status_input`."""
    suffixes = ["confidence", "status", *["read", "reason"] * layout.keep_read, *["reviewed"] * layout.reviewed]
    added = [f"{name}_{suffix}" for name in layout.fields for suffix in suffixes]
    needed = {name.lower() for name in added}
    names = Names([*layout.columns, *added])
    renamed = {name: names.new(f"{name}_input") for name in layout.columns if name.lower() in needed}
    renamed["id"] = layout.style.get("id_header", "id")
    return [renamed.get(name, name) for name in layout.columns] + added


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def _decimal(confidence: float) -> str:
    digits = f"{confidence:.5f}".rstrip("0")
    return digits + "0" if digits[-1] == "." else digits

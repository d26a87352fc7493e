"""Reports as JSON."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from ocrctl.evaluation.scores import Rate

REPORT_VERSION = 1


def report_json(report: object, *, without: str = "") -> dict[str, Any]:
    """Return a report's attributes as plain data, with the version of the format."""
    kept = {name: item for name, item in vars(report).items() if name != without}
    return {"version": REPORT_VERSION, **_plain(kept)}


def _plain(item: object) -> Any:
    if isinstance(item, Rate):
        return {"count": item.count, "total": item.total, "share": item.share}
    if is_dataclass(item):
        return {field.name: _plain(getattr(item, field.name)) for field in fields(item)}
    if isinstance(item, Mapping):
        return {key: _plain(value) for key, value in item.items()}
    return [_plain(each) for each in item] if isinstance(item, list | tuple) else item

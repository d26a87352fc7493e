"""The typed fields of Textract's expense, identity and lending documents."""

from collections.abc import Iterator

from ocrctl import Reading
from ocrctl.toolkit.markup import parse_score
from ocrctl.toolkit.markup._responses import SELECTED, UNSELECTED, Json, Pairs

_MARKS = {"SELECTED": SELECTED, "NOT_SELECTED": UNSELECTED}


def documents_in(holder: Json) -> Iterator[Json]:
    """A response, and everything in it that may have blocks or fields of its own."""
    yield holder
    for key in ("expenseDocuments", "identityDocuments", "results", "extractions"):
        for inner in holder.children(key):
            yield from documents_in(inner)
    yield from filter(None, map(holder.child, ("lendingDocument", "expenseDocument", "identityDocument")))


def typed_fields(document: Json) -> Pairs:
    yield from map(_typed_field, document.children("summaryFields") + document.children("identityDocumentFields"))
    items = [item for group in document.children("lineItemGroups") for item in group.children("lineItems")]
    for number, item in enumerate(items, 1):
        for key, value in map(_typed_field, item.children("lineItemExpenseFields")):
            yield f"LineItems.{number}.{key}", value
    for field in document.children("lendingFields"):
        name = _name(field.text("type"), field.child("keyDetection"))
        yield from ((name, scored(detected(value), value)) for value in field.children("valueDetections") or [Json({})])


def detected(detection: Json) -> str:
    """The state of a selection mark, or else the text."""
    return _MARKS.get(detection.text("selectionStatus"), detection.text("text"))


def confidence_of(detection: Json) -> float | None:
    """Return a detection's confidence from 0 to 1. Textract gives a percentage."""
    return parse_score(detection.value("confidence"), 100)


def scored(text: str, detection: Json) -> Reading:
    """Return a reading of `text` with a detection's confidence."""
    return Reading(text, confidence=confidence_of(detection))


def _typed_field(field: Json) -> tuple[str, Reading]:
    """Return a field's name, prefixed by its group as in `RECEIVER_BILL_TO.NAME`, and its value."""
    groups = [name for group in field.children("groupProperties") for name in group.texts("types")]
    name = _name(field.child("type").text("text"), field.child("labelDetection"))
    value = field.child("valueDetection")
    return ".".join([*groups[:1], name]), scored(value.text("text"), value)


def _name(kind: str, label: Json) -> str:
    """Return a field's type, or its printed label if the type is unknown."""
    return (label.text("text") or kind) if kind in ("", "OTHER") else kind

"""A document as a record: its running text, one short value, or the form fields that the engine found."""

from typing import Any

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.passages import Document, Passage
from ocrctl.core.contracts.reading import Reading, Slot
from ocrctl.core.pipeline.plan import Plan


def cells_of(document: Document, name: str, plan: Plan, field: str | None) -> dict[str, Any]:
    """`field` takes the whole text. Pairs that the profile does not know pass through, but not beside that text."""
    known = {key: reading for key, reading in document.pairs.items() if plan.field_of(key)}
    if field:
        is_running = plan.field_of(field) in plan.running
        if document.pairs and not known and not document.passage.text.strip():
            raise InputError(f"{name} holds key-value pairs, and no running text. Use --profile forms.")
        return {**known, field: document.passage} if is_running else {field: _reading(document.passage)}
    if not document.pairs:
        raise InputError(
            f"{name} holds running text, and no key-value pairs. Use --profile text or, if it is one value, name its "
            "type with --field."
        )
    return {_column(key): known.get(key, reading.text) for key, reading in document.pairs.items()}


def _column(key: str) -> str:
    return "ID" if key == "id" else key  # the record's own id is the file's


def _reading(passage: Passage) -> Reading:
    """The text on one line, with the engine's rivals for its characters."""
    text = " ".join(passage.text.split())
    if not any(word.alternatives for word in passage.words):
        return Reading(text)
    rivals = {
        place: slot for word in passage.words for place, slot in enumerate(word.alternatives or (), word.start) if slot
    }
    slots: list[Slot] = []
    for place, char in enumerate(passage.text.rstrip()):
        if not char.isspace():
            slots.append(rivals.get(place, [(char, 1.0)]))
        elif slots and not passage.text[place - 1].isspace():
            slots.append([(" ", 1.0)])
    return Reading(text, alternatives=slots)

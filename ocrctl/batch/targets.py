"""The field that an input without a header goes to: an image, a document, or a folder of them.

How such inputs are found and turned into cells depends on the kind of that field, and `target_of` chooses.
"""

from abc import ABC, abstractmethod
from collections.abc import Container
from pathlib import Path
from typing import Any

from ocrctl.batch.documents.sources import Documents, suffix_of
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.passages import Document, Passage
from ocrctl.core.contracts.reading import Reading, Slot
from ocrctl.core.io.cells import names_image
from ocrctl.core.io.folders import Files
from ocrctl.core.io.tables import guess_format
from ocrctl.core.pipeline.kinds import RUNNING_TEXT, SHORT_VALUE, FieldKind
from ocrctl.core.pipeline.plan import Plan

NEEDS_TEMPLATE = "Whole forms need a profile with a template: 'ocrctl profiles new P --from BLANK' starts one."


class Target(ABC):
    """The field that the user named, or else the profile's first field of running text, or else none."""

    takes_plain_text: bool
    """Whether a .txt file is one document."""

    def __init__(self, plan: Plan, field: str | None, is_named: bool, is_truth: bool) -> None:
        self._plan, self.field, self._is_named, self._is_truth = plan, field, is_named, is_truth

    @abstractmethod
    def prefers_documents(self, folder: str, documents: Documents) -> bool:
        """Tell whether to read a folder's documents, and not its images."""

    @abstractmethod
    def holds_records(self, path: Path, name: str) -> bool:
        """Tell whether a file is a table, when neither its name nor a signature shows its format."""

    @abstractmethod
    def is_text_file(self, name: str, documents: Container[str]) -> bool:
        """Tell whether a file is one passage of running text, given the names of the documents that were read."""

    @abstractmethod
    def _text_cells(self, field: str, passage: Passage, pairs: dict[str, Reading]) -> dict[str, Any]:
        """Return the cells of a document whose whole text goes to `field`."""

    def check_images(self, name: str) -> None:
        """Raise `InputError` if nothing says which field the images at `name` hold."""
        if not self._is_named:
            raise InputError(
                f"{name}: images have no header to say what they hold. Name the field type with --field, such as "
                f"--field surname. {NEEDS_TEMPLATE}"
                f"{' To read the tables in a folder, name them.' if Path(name).is_dir() else ''}"
            )

    def cells(self, document: Document, name: str) -> dict[str, Any]:
        """Return a document's cells: its whole text or, with no field for that, the engine's key-value pairs.

        Pairs that the profile does not know pass through, but not beside the whole text.
        """
        known = {key: reading for key, reading in document.pairs.items() if self._plan.field_of(key)}
        if self.field:
            if document.pairs and not known and not document.passage.text.strip():
                raise InputError(f"{name} holds key-value pairs, and no running text. Use --profile forms.")
            return self._text_cells(self.field, document.passage, known)
        if not document.pairs:
            raise InputError(
                f"{name} holds running text, and no key-value pairs. Use --profile text or, if it is one value, name "
                "its type with --field."
            )
        return {_column(key): known.get(key, reading.text) for key, reading in document.pairs.items()}


class _ValueTarget(Target):
    takes_plain_text = False

    def prefers_documents(self, folder: str, documents: Documents) -> bool:
        has_images = self._is_named and Files([]).is_any_in(folder)
        return not has_images and Files([], documents.kind()).is_any_in(folder)

    def holds_records(self, path: Path, name: str) -> bool:
        return True

    def is_text_file(self, name: str, documents: Container[str]) -> bool:
        return False

    def _text_cells(self, field: str, passage: Passage, pairs: dict[str, Reading]) -> dict[str, Any]:
        return {field: _reading(passage)}


class _TextTarget(Target):
    takes_plain_text = True

    def prefers_documents(self, folder: str, documents: Documents) -> bool:
        """Transcriptions often lie beside their images. They come first, unless the field is set up to read images."""
        if not (self._reads_images() and Files([]).is_any_in(folder)):
            return True
        return not self._plan.has_own_recognizer(self._own_field()) and Files([], documents.kind()).is_any_in(folder)

    def holds_records(self, path: Path, name: str) -> bool:
        return not suffix_of(name) and guess_format(path, name) != ".csv"

    def is_text_file(self, name: str, documents: Container[str]) -> bool:
        return name in documents or names_image(name)

    def _text_cells(self, field: str, passage: Passage, pairs: dict[str, Reading]) -> dict[str, Any]:
        return {**pairs, field: passage}

    def check_images(self, name: str) -> None:
        if self._reads_images():
            return
        if not self._is_named and len(self._plan.fields) == 1:
            raise InputError(
                f"{name}: this profile corrects text, and reads no images. Use --profile handwriting for cursive "
                f"writing, or add --set fields.{self.field}.recognizer=rapidocr for print."
            )
        super().check_images(name)

    def _reads_images(self) -> bool:
        return not self._is_truth and self._plan.reads_pages(self._own_field())

    def _own_field(self) -> str:
        return self._plan.field_of(self.field or "") or ""


_TARGETS: dict[FieldKind, type[Target]] = {SHORT_VALUE: _ValueTarget, RUNNING_TEXT: _TextTarget}


def target_of(plan: Plan, named: str | None, is_truth: bool) -> Target:
    """Return the target of a run, given the field that the user named, if any."""
    field = named or next(iter(plan.text_fields), None)
    return _TARGETS[plan.kind(field or "")](plan, field, bool(named), is_truth)


def _column(key: str) -> str:
    return "ID" if key == "id" else key  # the record's own id is the file's


def _reading(passage: Passage) -> Reading:
    """Return a passage as a one-line reading, with the engine's alternatives for each character."""
    text = " ".join(passage.text.split())
    if not any(word.alternatives for word in passage.words):
        return Reading(text)
    alternatives = {
        place: slot for word in passage.words for place, slot in enumerate(word.alternatives or (), word.start) if slot
    }
    slots: list[Slot] = []
    for place, char in enumerate(passage.text.rstrip()):
        if not char.isspace():
            slots.append(alternatives.get(place, [(char, 1.0)]))
        elif slots and not passage.text[place - 1].isspace():
            slots.append([(" ", 1.0)])
    return Reading(text, alternatives=slots)

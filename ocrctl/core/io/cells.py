"""From a cell of a record to a reading, or to the image that must be read first."""

import math
import os
import stat
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from itertools import islice
from numbers import Number
from pathlib import Path, PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl.core.base import limits
from ocrctl.core.base.errors import BreachError, InputError
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.reading import Reading, Slot
from ocrctl.core.contracts.records import Unread
from ocrctl.core.contracts.validation import check_confidences
from ocrctl.core.io.images import image_in_memory
from ocrctl.core.io.transferred_files import is_transferred, transferred

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp")
IMAGE, MATRIX = "image", "matrix"  # the kinds of file that a cell can name
CONFIDENCES = ("confidence", "word_confidences", "character_confidences")
_SHAPE = "'alternatives' must be a list of places, each a list of [text, probability] pairs"


class Exact(str):
    """The text of a value that was stored and not read by OCR, such as a number in a workbook."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Exact({str(self)!r})"


def parse_cell(cell: Any, folder: Path) -> "Reading | Path | Image":
    """What a cell holds: a reading, an image's path, or a grey image. Paths are relative to `folder`."""
    if isinstance(cell, str):
        return _within(folder, cell.strip()) if names_image(cell) else Reading(cell)
    if isinstance(cell, Reading):
        return _checked(cell)
    if isinstance(cell, Unread):
        raise InputError(cell.reason)
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):  # as pandas marks an empty cell
        return Reading("")
    if isinstance(cell, Number | date) and not isinstance(cell, bool):
        return Reading(str(cell))
    if isinstance(cell, dict) and (reading := _reading_in(cell, folder)):
        scores: dict[str, Any] = {key: cell.get(key) for key in CONFIDENCES}
        return _checked(replace(reading, **scores))
    if path := image_named(cell, folder):
        return path
    if (image := image_in_memory(cell)) is not None:
        return image
    raise InputError(
        "expected text, or an object with 'text', 'alternatives', 'ctc' (a path, or rows) or 'image' (a path)"
    )


def _reading_in(cell: dict[str, Any], folder: Path) -> Reading | None:
    """Return the reading that a JSON object holds, without its confidences."""
    if "alternatives" in cell:
        return _alternatives(cell["alternatives"])
    if isinstance(matrix := cell.get("ctc"), str | list):
        source = _within(folder, matrix) if isinstance(matrix, str) else matrix
        return _ctc(source, cell.get("alphabet"), cell.get("blank", 0))
    if "text" not in cell or image_named(cell, folder):
        return None
    if not isinstance(cell["text"], str):
        raise InputError("'text' must be a string, which is empty for a blank field")
    return Reading(cell["text"])


def _checked(reading: Reading) -> Reading:
    try:
        check_confidences(reading)
    except BreachError as error:
        raise InputError(str(error)) from None
    return reading


def image_in(cell: Any, folder: Path = Path()) -> "Path | Image | None":
    """The image that a cell names or holds, if it does and is sound."""
    if isinstance(cell, dict) and cell.keys() & {"alternatives", "ctc"}:
        return None
    if isinstance(cell, str | dict | PurePath):
        return image_named(cell, folder)
    try:
        return image_in_memory(cell)
    except InputError:
        return None


def image_named(cell: Any, folder: Path) -> Path | None:
    """The image file that a cell names, if it names one."""
    if isinstance(cell, dict) and isinstance(cell.get("image"), str | PurePath):
        return _within(folder, str(cell["image"]))
    if isinstance(cell, PurePath):
        return folder / cell.as_posix()
    return _within(folder, cell.strip()) if isinstance(cell, str) and names_image(cell) else None


def files_named(cells: Iterable[Any], input_name: str) -> Iterator[tuple[str, Path]]:
    """The kind and the path of each file that correcting some cells of an input may read."""
    for cell in cells:
        if names_image(cell) if isinstance(cell, str) else isinstance(cell, dict | PurePath):
            folder = Path(input_name).parent
            if isinstance(cell, dict) and isinstance(cell.get("ctc"), str):
                yield MATRIX, _within(folder, cell["ctc"])
            elif path := image_named(cell, folder):
                yield IMAGE, path


def names_image(cell: str) -> bool:
    return cell.rstrip().lower().endswith(IMAGE_SUFFIXES)


def tidy(text: str) -> str:
    """Normalise text for the search: NFC, stripped, and with plain spaces."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u202f", " ").strip()


def _within(folder: Path, written: str) -> Path:
    """Resolve a path from a cell. A backslash is a Windows separator, unless a file really has it in its name."""
    path = folder / written
    is_literal = "\\" not in written or os.path.lexists(path) or is_transferred(path) or is_transferred((MATRIX, path))
    return path if is_literal else folder / written.replace("\\", "/")


def _alternatives(places: Any) -> Reading:
    if not isinstance(places, list | tuple):
        raise InputError(_SHAPE)
    if len(places) > limits.FIELD_LENGTH:
        raise InputError(f"{len(places):,} places of alternatives; the limit is {limits.FIELD_LENGTH:,}")
    slots = [slot for place in places if (slot := _slot(place))]
    return Reading("".join(slot[0][0] for slot in slots), alternatives=slots)


def _slot(place: Any) -> Slot:
    """Parse one position's alternatives, best first. Scores that sum past 1 are rescaled; all zeros count alike."""
    if not isinstance(place, list | tuple):
        raise InputError(_SHAPE)
    if len(place) > limits.ALTERNATIVES:
        raise InputError(f"{len(place):,} alternatives for one character; the limit is {limits.ALTERNATIVES}")
    scores: dict[str, float] = {}
    for pair in place:
        match pair:
            case [str(text), int(score) | float(score)] if 0 <= score < 1e300:
                text = unicodedata.normalize("NFC", text)
                scores[text] = scores.get(text, 0.0) + score
            case [str(), int() | float()]:
                raise InputError("the probability of an alternative is negative or not finite")
            case _:
                raise InputError(_SHAPE)
    total = math.fsum(scores.values())
    ranked = [(text, score / max(total, 1.0) if total else 1 / len(scores)) for text, score in scores.items()]
    return sorted(ranked, key=lambda choice: -choice[1])


def _ctc(source: Path | list[Any], alphabet: Any, blank: Any) -> Reading:
    name = source.name if isinstance(source, Path) else "'ctc'"
    scores = read_matrix(source) if isinstance(source, Path) else _matrix(source, name)
    if not isinstance(alphabet, str | list) or not all(isinstance(char, str) for char in alphabet):
        raise InputError("'ctc' needs an 'alphabet': the characters of its columns, as text or a list")
    classes, columns = list(alphabet), scores.shape[1]
    if not isinstance(blank, int) or not -columns <= blank < columns:
        raise InputError(f"'blank' must be one of the {columns} columns, counted from 0; -1 is the last")
    if len(classes) == columns - 1:
        classes.insert(blank % columns, "")
    elif len(classes) == columns:
        classes[blank] = ""
    else:
        raise InputError(f"{name} has {columns} columns, but 'alphabet' has {len(classes)} characters")
    if scores.min(initial=0) < 0 or not np.allclose(scores.sum(axis=1), 1, atol=0.02):  # logits, or their softmax's log
        with np.errstate(over="ignore"):
            np.exp(np.subtract(scores, scores.max(axis=1, keepdims=True), out=scores), out=scores)
    probabilities = np.divide(scores, scores.sum(axis=1, keepdims=True), out=scores)  # in place: it may be gigabytes
    best = probabilities.argmax(axis=1)
    text = "".join(classes[column] for column in best[np.diff(best, prepend=-1) != 0])
    return Reading(text, ctc=probabilities, classes=classes)


def read_matrix(path: Path) -> NDArray[np.float64]:
    return np.array(transferred((MATRIX, path))) if is_transferred((MATRIX, path)) else _matrix(path, path.name)


def _matrix(source: Path | list[Any], name: str) -> NDArray[np.float64]:
    """A row a frame, from a list, a `.npy` file or delimited text."""
    scores: NDArray[Any]
    try:
        if isinstance(source, list):
            scores = np.array(source)
        elif not stat.S_ISREG((about := source.stat()).st_mode):
            raise InputError(f"{name} is a folder, a pipe or a device, and not a file")
        elif source.suffix.lower() == ".npy":
            scores = np.lib.format.open_memmap(source, mode="r")
        elif about.st_size > limits.CTC_TEXT_BYTES:
            raise InputError(f"{name}: the limit for a matrix as text is {limits.CTC_TEXT_BYTES >> 20} MB; use .npy")
        else:
            with source.open(encoding="utf-8-sig") as file:
                lines = (line.replace(";", " ").replace(",", " ") for line in file)
                rows = (np.array(line.split(), np.float64) for line in lines if line.strip())
                scores = np.array(list(islice(rows, limits.CTC_FRAMES + 1)))
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    except Exception:  # numpy parses a header as Python source, and raises whatever that does
        raise InputError(f"{name} is not a matrix of numbers") from None
    if scores.ndim == 3 and 1 in scores.shape[:2]:  # a batch of one
        scores = scores[0] if scores.shape[0] == 1 else scores[:, 0]
    if scores.ndim != 2 or scores.dtype.kind not in "fiu" or not scores.shape[1]:
        raise InputError(f"{name} must hold numbers, a row a frame and a column a class")
    if scores.shape[0] > limits.CTC_FRAMES or scores.shape[1] > limits.CTC_CLASSES:
        raise InputError(f"{name}: the limit is {limits.CTC_FRAMES:,} frames of {limits.CTC_CLASSES:,} classes")
    if not np.isfinite(scores.max(axis=1)).all():
        raise InputError(f"{name} holds a number that is not finite")
    return np.array(scores, np.float64)

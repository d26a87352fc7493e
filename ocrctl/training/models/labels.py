"""Pair images with their labels: from a table, a ground-truth file, `.gt.txt` files or subfolder names."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ocrctl.batch.inputs import Inputs
from ocrctl.batch.truth import LABEL_COLUMNS, Truth
from ocrctl.core.base.column_names import plain_name
from ocrctl.core.base.errors import InputError, suggest
from ocrctl.core.contracts.records import Record
from ocrctl.core.io.cells import image_named, tidy
from ocrctl.core.io.folders import Found
from ocrctl.core.io.tables import open_text
from ocrctl.core.pipeline.plan import Plan

TRANSCRIPT = ".gt.txt"


class NoLabelsError(InputError):
    """An input has neither a ground-truth file nor labels of its own."""


class Labelled(NamedTuple):
    """An image that is yet to be opened."""

    id: str
    image: Path | InputError
    """The error, if it is known already that the image or its label cannot be read."""
    label: str | None
    """None if no label was found for this image."""
    writer: str = ""


def truth_beside(name: str) -> str | None:
    """Find the ground truth of `X.csv` or `X.ocr.csv`: `X.truth.csv`, or `X.truth` in the input's own format."""
    path = Path(name.removesuffix(".gz"))
    stem = path.stem.removesuffix(".ocr")
    beside = (path.parent / f"{stem}.truth{suffix}" for suffix in (".csv", path.suffix, f"{path.suffix}.gz"))
    return next((str(each) for each in beside if each.is_file()), None)


def from_table(plan: Plan, name: str, truth: Truth | None, column: str | None) -> Iterator[Labelled]:
    """The image cells of a table, row by row, labelled by `truth` or else by a column of the table itself."""
    inputs = Inputs(plan, [name], any_columns=True)
    records, folder = list(inputs.records()), Path(name).parent
    columns = _image_columns(records, list(inputs.columns), column, name)
    others = [each for each in inputs.columns if each not in columns]
    writer, label = _first(others, ["writer"]), _first(others, LABEL_COLUMNS)
    if truth:
        sources = truth.match(columns) or {columns[0]: _label_column(truth, None, len(columns))}
    elif label and len(columns) == 1:
        sources = {columns[0]: label}
    else:
        raise NoLabelsError(
            f"{name}: nothing says what its images hold. Give --truth, put {Path(name).stem}.truth.csv beside it, "
            "or give it one column of images and one named 'label'."
        )
    for record in records:
        if record.error:
            yield Labelled(record.id, InputError(f"{name}: line {record.line}: {record.error}"), None)
            continue
        row = truth.row(record.id) if truth else record.cells
        for own, source in sources.items():
            if image := image_named(record.cells.get(own), folder):
                text = None if row is None else _text(row.get(source))
                yield Labelled(record.id, image, text, _text(record.cells.get(writer or "")))


def from_files(name: str, files: Sequence[Found], truth: Truth | None, column: str | None) -> Iterator[Labelled]:
    """Images labelled by `truth`, or else by a transcript beside each, or else by the subfolder that each is in."""
    if truth:
        source = _label_column(truth, column)
        for identifier, path in files:
            row = truth.row(identifier) or truth.row(identifier + path.suffix)
            label, writer = (row.get(source, ""), row.get("writer", "")) if row else (None, "")
            yield Labelled(identifier, path, label, writer)
    elif any(_transcript(path) for _, path in files):
        yield from map(_transcribed, files)
    elif any("/" in identifier for identifier, _ in files):
        for identifier, path in files:
            subfolder, inside, _ = identifier.partition("/")
            yield Labelled(identifier, path, subfolder if inside else None)
    else:
        raise NoLabelsError(
            f"{name}: nothing says what the images hold. Give --truth, put x{TRANSCRIPT} beside each x.png, "
            "or sort them into subfolders that are named for their labels."
        )


def _image_columns(records: Sequence[Record], columns: Sequence[str], wanted: str | None, name: str) -> list[str]:
    found = [each for each in columns if any(image_named(record.cells.get(each), Path()) for record in records)]
    found = [each for each in found if each != "id"] or found
    if not found:
        raise InputError(f"{name}: no cell names an image")
    if wanted is None:
        return found
    if chosen := _first(found, [wanted]):
        return [chosen]
    raise InputError(f"{name}: no column of images named '{wanted}'. {suggest(wanted, found)}")


def _label_column(truth: Truth, wanted: str | None, image_columns: int = 1) -> str:
    """Choose the label column of a ground-truth file whose column names need not match the input's."""
    columns = [column for column in truth.columns if column != "writer"]
    chosen = _first(columns, [wanted] if wanted else LABEL_COLUMNS)
    if image_columns == 1 and (chosen or (len(columns) == 1 and not wanted)):
        return chosen or columns[0]
    raise InputError(
        f"{truth.name}: cannot tell which column holds the labels; it has {', '.join(columns) or 'none but id'}. "
        "Name it 'label' or as the images' column is named, or choose with --column."
    )


def _first(columns: Sequence[str], names: Iterable[str]) -> str | None:
    return next((column for name in names for column in columns if plain_name(column) == plain_name(name)), None)


def _text(cell: Any) -> str:
    return "" if cell is None else tidy(str(cell))


def _transcript(image: Path) -> Path | None:
    beside = image.with_name(image.stem + TRANSCRIPT), image.with_name(image.name + TRANSCRIPT)
    return next((path for path in beside if path.is_file()), None)


def _transcribed(found: Found) -> Labelled:
    if not (path := _transcript(found.path)):
        return Labelled(*found, None)
    try:
        with open_text(path, name=str(path)) as file:
            lines = [text for line in file if (text := tidy(line.strip("\0\x1a")))]
    except (OSError, InputError) as error:
        return Labelled(
            found.id, InputError(f"{path}: {error.strerror}") if isinstance(error, OSError) else error, None
        )
    return Labelled(*found, " ".join(lines))

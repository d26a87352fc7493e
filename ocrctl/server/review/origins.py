"""Finding what some results were made from: the profile, the inputs, and each value's cell and picture."""

import io
import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PurePath
from typing import Any

from ocrctl.batch.inputs import Inputs
from ocrctl.core.base.errors import InputError, OcrctlError, ProfileError
from ocrctl.core.contracts.options import Located
from ocrctl.core.contracts.protocols import Image
from ocrctl.core.contracts.reading import Reading
from ocrctl.core.contracts.records import WHOLE, Corners, Place, Record, Result, SourceImage
from ocrctl.core.host.manager import Host
from ocrctl.core.io.cells import image_in, image_named, names_image, tidy
from ocrctl.core.io.fingerprints import file_hash
from ocrctl.core.io.images import load_image
from ocrctl.core.io.yaml_files import locate
from ocrctl.core.pipeline.estimates import AdaptedPlans, from_source
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.pipeline.provenance import OVERRIDDEN
from ocrctl.core.profiles.settings import override_layers, read_layers
from ocrctl.server.review.lines import crop_lines, match_lines, segment_lines, text_lines, touched_lines
from ocrctl.server.review.results import from_text
from ocrctl.server.review.scans import Scans
from ocrctl.server.review.store import Store, StoredRecord

NAMED = 5  # inputs that get a warning each
REMEMBERED = 128  # readings
MOVED = "If it has moved, name its folder with --inputs."
log = logging.getLogger("ocrctl")


class InputPaths:
    """Resolves the file names in results, which are relative to an unrecorded working directory."""

    def __init__(self, results: Path, inputs: Path | None = None) -> None:
        if inputs and not inputs.is_dir():
            raise InputError(f"--inputs {inputs}: {'name its folder' if inputs.exists() else 'no such folder'}")
        self._inputs, self._beside = inputs, results.parent.resolve()
        is_here = self._beside.is_relative_to(Path.cwd())
        self._roots = [*[Path()] * is_here, self._beside, *self._beside.parents, Path()]

    def find(self, name: str) -> Path | None:
        """Try `--inputs`; then the working folder, the results' folder and its parents; then beside them."""
        return next((path for path in self._guesses(name) if _exists(path)), None) if name not in ("", "-") else None

    def root(self, name: str) -> Path:
        """Infer a run's working directory from one of its inputs."""
        return next((root for root in self._roots if name and _exists(root / name)), Path())

    def needed_folder(self, name: str) -> Path | None:
        """What `--inputs` must name for an input to be found from any working folder."""
        if self._inputs:
            return self._inputs.absolute()
        nearby = (root / name for root in (self._beside, *self._beside.parents))
        found, without = self.find(name), next(filter(_exists, nearby), None)
        return Path.cwd() if found and not found.is_absolute() and found.absolute() != without else None

    def _guesses(self, name: str) -> Iterator[Path]:
        parts = PurePath(name).relative_to(PurePath(name).anchor).parts
        tails = [Path(*parts[cut:]) for cut in range(len(parts))]
        yield from (self._inputs / tail for tail in tails if self._inputs)
        yield from (root / Path(name) for root in self._roots)
        yield from (self._beside / tail for tail in tails)


def _exists(path: Path) -> bool:
    with suppress(OSError):  # a name that is too long, or a folder that may not be read
        return path.exists()
    return False


def load_plan(
    source: Mapping[str, Any],
    places: InputPaths,
    name: str | None,
    overrides: Mapping[str, Any],
    plugins: Sequence[str] = (),
) -> Plan:
    """The profile that `source` names, or the one called `name`, with the overrides of the run and then these.

    Results may come from anyone, so they never name code to run: `plugins` are the files that the user names now.
    """
    host, root = Host(plugins), places.root(source.get("input", ""))
    if not name and (name := source.get("profile")) not in host.profiles:
        if not name:
            raise ProfileError("the results do not name their profile. Name it with --profile.")
        if not (found := places.find(name)):
            raise ProfileError(f"the results were made with the profile {name}, which is not there. Give --profile.")
        name = Located.at(str(found.absolute()), "the results", Path())
    earlier = [locate(layer, OVERRIDDEN, root) for layer in override_layers(source.get("overrides", {}))]
    return Plan(name, [*read_layers(name, host), *earlier, *override_layers(overrides)], host)


class Origins:
    """Access to the input cells behind the results. A value whose cell is lost can still be reviewed by its text."""

    def __init__(self, plan: Plan, places: InputPaths, input_format: str | None = None) -> None:
        self.plan, self.places, self.format = plan, places, input_format
        self._readings: dict[tuple[int, str], Reading] = {}
        self._form = lru_cache(8)(self._read_form)
        self._adapted = lru_cache(8)(lambda text: AdaptedPlans(plan, from_source(plan, json.loads(text))))
        self._scans = Scans(plan)
        self._located: dict[tuple[int, str], tuple[Image, Sequence[Corners | None]]] = {}

    def copy_cells(self, store: Store) -> None:
        """Read each table once, so that the review no longer depends on it."""
        query = "SELECT DISTINCT input FROM records WHERE line > 0 AND input NOT IN (SELECT name FROM inputs)"
        faults: list[InputError] = []
        for (name,) in store.run(query):
            try:
                with store.transaction():
                    faults += self._copy_table(store, name)
            except InputError as error:
                faults.append(error)
        for fault in faults[:NAMED]:
            log.warning("%s Those values are shown by their text alone, with no image.", fault)
        if faults[NAMED:]:
            log.warning("The same goes for %s more inputs.", len(faults) - NAMED)

    def cell(self, stored: StoredRecord, field: str) -> tuple[Any, Path]:
        """What the input held for a field, and the folder that its paths start from."""
        name, text = stored.result.source.get("input", ""), Reading(stored.result.fields[field].read)
        if stored.result.places:
            place = stored.result.places.get(field)
            return self._scans.cell(self._scan(name, place), place, field) if place else text, Path()
        path = self.places.find(name)
        if stored.result.source.get("line"):
            return stored.cells.get(field, text), (path or self.places.root("") / name).parent
        if names_image(name):
            return PurePath((path or Path(name)).name), (path or Path(name)).parent
        own = self._form(path, _lone_field(stored.result)).get(field) if path else None
        return (own if isinstance(own, Reading) and tidy(own.text) == tidy(text.text) else text), Path()

    def plan_for(self, stored: StoredRecord, columns: tuple[str, ...], cells: Sequence[Any]) -> Plan:
        """Return the plan that corrected some cells of a record: the profile's, under its batch's estimates."""
        return self._adapted(json.dumps(stored.result.source.get("estimates"))).for_cells(columns, cells)

    def reading(self, stored: StoredRecord, field: str) -> Reading:
        """Return the profile's current reading of a cell. Recent readings are cached."""
        if (key := (stored.number, field)) not in self._readings:
            if (own := self.plan.field_of(field)) is None:
                raise self.plan.unknown_field(field)
            self._readings[key] = self.plan.corrector(own).read(*self.cell(stored, field))
            if len(self._readings) > REMEMBERED:
                del self._readings[next(iter(self._readings))]
        return self._readings[key]

    def picture(self, stored: StoredRecord, field: str, change: int = WHOLE, *, as_read: bool = False) -> bytes | None:
        """A field's image as PNG, if it was read from one. An `InputError` says why it cannot be shown.

        A box of a scanned form is shown as it is on the paper, unless it is wanted `as_read`, without the print.
        """
        from PIL import Image as Pillow

        result = stored.result.fields[field]
        is_line = change != WHOLE and len(text_lines(result.read)) > 1
        if not (as_read or is_line) and (place := (stored.result.places or {}).get(field)):
            image = self._scans.excerpt(self._scan(stored.result.source.get("input", ""), place), place)
        elif (found := image_in(*self.cell(stored, field))) is None:
            return None
        else:
            image = load_image(found) if isinstance(found, Path) else found
        if is_line:
            image, lines = self._lines(stored, field, image)
            image = crop_lines(image, lines[touched_lines(result, change)])
        Pillow.fromarray(image).save(content := io.BytesIO(), "png", compress_level=1)
        return content.getvalue()

    def has_changed(self, stored: StoredRecord, field: str) -> bool | None:
        """Whether a field's image file differs from the one that was read. None if the results do not tell."""
        if not (known := _source_image(stored, field).hash):
            return None
        if place := (stored.result.places or {}).get(field):
            return file_hash(self._scan(stored.result.source.get("input", ""), place)) != known
        path = image_named(*self.cell(stored, field))
        return file_hash(path) != known if path else None

    def _lines(self, stored: StoredRecord, field: str, image: Image) -> tuple[Image, Sequence[Corners | None]]:
        """An image, and where each line of the field lies in it. Results that do not say have the page read again."""
        read, corners = text_lines(stored.result.fields[field].read), _source_image(stored, field).lines
        if len(corners) == len(read):
            return image, corners
        if (key := (stored.number, field)) not in self._located:
            prepared, found = image, list[tuple[str, Corners]]()
            with suppress(OcrctlError):
                if (own := self.plan.field_of(field)) and (recognition := self.plan.corrector(own).recognition):
                    prepared, found = recognition.locate_lines(image)
            located = (prepared, match_lines(read, found)) if found else (image, segment_lines(image, len(read)))
            self._located = {key: located}  # a page's lines are reviewed one after another
        return self._located[key]

    def _scan(self, name: str, place: Place) -> Path:
        return self.places.find(place.input or name) or Path(place.input or name)

    def _copy_table(self, store: Store, name: str) -> list[InputError]:
        """Copy a table's cells into the store. Return the error, if only some of its records still match."""
        if not (path := self.places.find(name)):
            cause = "came from standard input." if name == "-" else f"came from {name}, which is not there. {MOVED}"
            raise InputError(f"the results {cause}" if name else "the results name no input.")
        first = from_text(store.one("SELECT result FROM records WHERE input = ? ORDER BY line LIMIT 1", name))
        field = _lone_field(first)
        try:
            lost = _copy(store, name, inputs := Inputs(self.plan, [str(path)], self.format, any_columns=not field))
        except InputError:
            if not field or not self.plan.field_of(field):
                raise
            lost = _copy(store, name, inputs := Inputs(self.plan, [str(path)], self.format or "lines", field))
        if lost:
            changed = InputError(f"{path} has changed since it was corrected, in {lost:,} of its records.")
            if "id" not in inputs.columns:  # then nothing shows that any row is still the same form
                raise changed
            return [changed]
        layout = {"columns": list(inputs.columns), "format": inputs.format, "style": dict(inputs.style)}
        store.insert("inputs", name=name, layout=json.dumps(layout, default=str))
        return []

    def _read_form(self, path: Path, field: str | None) -> dict[str, Any]:
        """The cells of an OCR file that is one form, or one value."""
        for named in dict.fromkeys([None, field]):
            with suppress(OcrctlError):
                return next(Inputs(self.plan, [str(path)], self.format, named).records()).cells
        return {}


def _copy(store: Store, name: str, inputs: Inputs) -> int:
    """Store the cells that are more than text. Return the number of records that no longer match the results."""
    found = 0
    query = "SELECT number, result FROM records WHERE input = ? AND line = ? AND id = ?"
    for record in inputs.records():
        for number, text in store.run(query, name, record.line, record.id):
            fields = json.loads(text)["fields"]
            rich = {field: cell for field in fields if _is_rich(cell := record.cells.get(field))}
            if all(_holds(record, field, own) for field, own in fields.items() if field not in rich):
                found += 1
                if rich:
                    store.run("UPDATE records SET cells = ? WHERE number = ?", json.dumps(rich, default=str), number)
    return int(store.one("SELECT count(*) FROM records WHERE input = ?", name)) - found


def _source_image(stored: StoredRecord, field: str) -> SourceImage:
    return (stored.result.images or {}).get(field, SourceImage())


def _lone_field(result: Result) -> str | None:
    """Return a result's only field, which `--field` may have named, or None."""
    return next(iter(result.fields)) if len(result.fields) == 1 else None


def _is_rich(cell: Any) -> bool:
    return isinstance(cell, dict) or (isinstance(cell, str) and names_image(cell))


def _holds(record: Record, field: str, result: Mapping[str, Any]) -> bool:
    cell = record.cells.get(field)
    return result["status"] == "error" or tidy("" if cell is None else str(cell)) == tidy(result["read"])

"""Registering the glyphs of confirmed values in the associative memory."""

import csv
import io
import math
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

from ocrctl.core.base.errors import InputError, OcrctlError
from ocrctl.core.contracts.options import resolve_path
from ocrctl.core.contracts.records import WHOLE
from ocrctl.core.correction.recognition import Recognition
from ocrctl.core.io.images import image_in_memory
from ocrctl.server.review.merging import BY_A_PERSON
from ocrctl.server.review.origins import Origins
from ocrctl.server.review.store import Store
from ocrctl.toolkit.vision import Ink
from ocrctl.toolkit.vision._components import Box, crop
from ocrctl.toolkit.vision._glyph_reading import segmenter_for
from ocrctl.toolkit.vision._glyphs import class_of
from ocrctl.toolkit.vision._segmentation_graph import SegmentationGraph, Span
from ocrctl.toolkit.vision._writing import FieldLine
from ocrctl.training.models.train import train_model

MEMORY = "eam"
PROBABILITY_FLOOR = (
    1e-3  # the least chance of a character for a glyph, since the point is to learn those that are misread
)
LEAST_CUT = 0.01  # of the way of cutting that a value needs, beside the likeliest way
FAMILIAR, LEAST_FAMILIAR = 0.05, 0.5  # so many of a value's glyphs must have at least the first chance
SHORTEST = 0.5  # of a glyph, in letter heights: less is what is left of a damaged one
MARGIN = 4  # pixels


def register_glyphs(store: Store, origins: Origins, output: str) -> Counter[str]:
    """Write a memory that has learned them. Gives the numbers of `glyphs`, of `values`, and of values `left` out."""
    plan, counts, starts = origins.plan, Counter[str](), set()

    @cache
    def recognition(field: str) -> Recognition:
        own = plan.fields[field].get("recognizer") or {}
        spec = own if own.get("use") == MEMORY else {"use": MEMORY}
        starts.update([resolve_path(spec["model"])] if "model" in spec else [])
        return Recognition(plan.plugins(field)["preprocessors"], plan.host.choose("recognizer", spec, MEMORY))

    with tempfile.TemporaryDirectory(prefix="ocrctl-") as folder:
        rows = [("image", "label")]
        for field, value, picture in _confirmed(store, origins, counts):
            reading = recognition(field).read(np.asarray(image_in_memory(Image.open(io.BytesIO(picture)))))
            cutter = (
                segmenter_for(reading.ink, reading.classifier)
                if reading.ink is not None and reading.classifier
                else None
            )
            glyphs = aligned(cutter.cuts, value) if cutter else []
            counts["values" if glyphs else "left"] += 1
            for label, span in glyphs:
                if cutter and label.isalnum() and (ink := _ink_in(cutter.line, span.glyph.box)) is not None:
                    rows.append((f"{len(rows)}.png", label))
                    Image.fromarray(np.uint8(255 * (1 - np.pad(ink, MARGIN)))).save(Path(folder, rows[-1][0]))
        if len(rows) == 1:
            cause = "could be cut into its glyphs" if counts["left"] else "has an image"
            raise InputError(f"there are no glyphs to register: no value that a reviewer has settled {cause}")
        if len(starts) > 1:
            raise InputError("the fields are read with different memories. Choose one to build on with --set.")
        with Path(folder, "glyphs.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        counts["glyphs"] = train_model(MEMORY, file.name, output, start=next(iter(starts), None)).samples
    return counts


def _confirmed(store: Store, origins: Origins, counts: Counter[str]) -> Iterator[tuple[str, str, bytes]]:
    for number in store.decided_records():
        stored = store.record(number)
        for (column, change), (verdict, value, _) in stored.decisions.items() if stored else ():
            if stored and change == WHOLE and verdict in BY_A_PERSON and (field := origins.plan.field_of(column)):
                try:
                    picture = origins.picture(stored, column, as_read=True)
                except OcrctlError:
                    counts["left"] += 1
                    continue
                if picture and value:
                    yield field, value, picture


def aligned(cuts: SegmentationGraph, value: str) -> list[tuple[str, Span]]:
    """Force-align a value to the segmentation lattice (Viterbi). Return each character's span, or [] if implausible."""
    labels = [class_of(char) for char in value if not char.isspace()]
    paths: dict[int, dict[int, tuple[float, list[tuple[str, Span]]]]] = {0: {0: (0.0, [])}}  # by joint, and by length
    for span in cuts.spans:
        for done, (score, path) in list(paths.get(span.start, {}).items()):
            steps = [(label, max(_chance(span, label), PROBABILITY_FLOOR)) for label in labels[done : done + 1]]
            for label, chance in [*steps, ("", span.glyph.alternatives.get("", 0.0))]:  # or it is a speck
                ends, total = paths.setdefault(span.stop, {}), score + math.log(chance * span.chance or 1e-300)
                if chance and total > ends.get(done + bool(label), (-math.inf,))[0]:
                    ends[done + bool(label)] = total, [*path, (label, span)]
    _, path = paths.get(len(cuts.spaces) - 1, {}).get(len(labels), (0.0, []))
    glyphs = [(label, span) for label, span in path if label]
    if not glyphs or _log_chance([span for _, span in path]) < _log_chance(cuts.best()) + math.log(LEAST_CUT):
        return []
    familiar = sum(_chance(span, label) >= FAMILIAR for label, span in glyphs)
    return glyphs if len(glyphs) == 1 or familiar >= LEAST_FAMILIAR * len(glyphs) else []


def _chance(span: Span, label: str) -> float:
    return sum(chance for char, chance in span.glyph.alternatives.items() if char and class_of(char) == label)


def _log_chance(spans: Sequence[Span]) -> float:
    return sum(math.log(span.chance) for span in spans)


def _ink_in(line: FieldLine, box: Box) -> Ink | None:
    """A glyph's own ink with its accents, and none of a neighbour that only reaches into its box."""
    if box.height < SHORTEST * line.height:
        return None
    own = [each for each in line.components if each.box.overlap(box) > min(each.box.width, box.width) / 2]
    parts = [part for each in own if (part := each.part((each.columns >= box.left - 1) & (each.columns <= box.right)))]
    return crop(parts + [each for each in line.accents if box.left <= each.box.x <= box.right]) if parts else None

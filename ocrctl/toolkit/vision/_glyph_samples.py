"""Turn training samples into glyph crops, and average a classifier's scores by class."""

import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ocrctl import InputError, Sample
from ocrctl.toolkit.vision._glyphs import class_of, trimmed
from ocrctl.toolkit.vision._ink import Ink, to_ink


def crops_by_label(samples: Sequence[Sample], most: int) -> dict[str, list[Ink]]:
    """Return the samples' ink by label, with case kept. A label with more than `most` is subsampled evenly."""
    images = defaultdict(list)
    for sample in samples:
        images[sample.label].append(sample.image)
    crops: dict[str, list[Ink]] = defaultdict(list)
    for written, found in images.items():
        label = unicodedata.normalize("NFC", written.strip())
        if len(label) != 1:
            raise InputError(f"a glyph's label is one character, and '{written}' is not; give an image of each glyph")
        places = np.linspace(0, len(found) - 1, min(most, len(found))).round().astype(int)
        crops[label] += [crop.copy() for place in places if (crop := trimmed(to_ink(found[place]))).any()]
        if not crops[label]:
            raise InputError(f"every image of '{label}' is blank")
    return dict(sorted(crops.items()))


def training_crops(samples: Sequence[Sample], most: int) -> dict[str, list[Ink]]:
    """Return `crops_by_label` of the training samples, or raise InputError if there are none."""
    if not samples:
        raise InputError("there are no samples to learn from")
    return crops_by_label(samples, most)


def numbered(crops: Mapping[str, Sequence[Ink]], classes: Sequence[str]) -> tuple[list[Ink], NDArray[np.intp]]:
    """Return the crops that belong to one of the classes, and the class index of each."""
    known = {label: classes.index(class_of(label)) for label in crops if class_of(label) in classes}
    numbers = [number for label, number in known.items() for _ in crops[label]]
    return [crop for label in known for crop in crops[label]], np.array(numbers, np.intp)


def class_mean(values: NDArray[Any], truth: NDArray[np.intp]) -> float:
    """Return the macro average of a per-sample value: every class that has samples has the same weight."""
    return float(np.average(values, weights=1 / np.bincount(truth)[truth]))

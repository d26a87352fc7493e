"""Write the results of training: a table of edit counts, and one of word unigrams and bigrams."""

import csv
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ocrctl.plugins.postprocessors.context.channel import PRIOR_STRENGTH, Prior
from ocrctl.plugins.postprocessors.context.edits import Edit
from ocrctl.plugins.postprocessors.context.layout import FIXED, PLAIN, Layout
from ocrctl.plugins.postprocessors.context.vocabulary import CLASSES


def with_prior(edits: Mapping[Edit, float], prior: Prior) -> dict[Edit, float]:
    """Add the earlier error model's pseudo-counts to the edit counts, since their table will replace that model."""
    counts = Counter[Edit]()
    chars = sorted({*prior.written, *(read for read, _ in edits if len(read) == 1)})
    for written in dict.fromkeys(prior.written):
        counts.update({(read, written): PRIOR_STRENGTH * prior.chance(read, written) for read in ["", *chars]})
    counts.update({(read, ""): PRIOR_STRENGTH * len(prior.written) * prior.chance(read, "") for read in chars})
    for (read, written), chance in prior.rules.items():
        counts.update({(read, written): PRIOR_STRENGTH * chance})
    counts.update({(written, written): PRIOR_STRENGTH for _, written in prior.rules if len(written) > 1})
    counts.update(edits)
    return dict(counts)


def learned_ngrams(layouts: Iterable[Layout], least: int, earlier: Sequence[Path], folder: Path) -> dict[str, Any]:
    """Write the n-grams that occur at least `least` times, and return the option that names the file, if any."""
    kept = {value: count for value, count in count_ngrams(layouts).items() if count >= least}
    if not any(" " in value for value in kept):
        return {}
    write_ngrams(kept, folder / "ngrams.csv")
    return {"ngrams": [*earlier, folder / "ngrams.csv"]}


def count_ngrams(layouts: Iterable[Layout]) -> Counter[str]:
    """Count word unigrams and bigrams. Punctuation and numbers count by their classes, such as `<stop>`."""
    counts, classes = Counter[str](), list(CLASSES)
    for layout in layouts:
        spans = layout.spans[np.isin(layout.spans["kind"], (PLAIN, FIXED))][["kind", "read"]].tolist()
        row = [classes[read] if kind == FIXED else layout.reads[read].lower() for kind, read in spans]
        counts.update(word for word in row if word.replace("'", "").isalpha())
        counts.update(map(" ".join, pairwise(row)))
    return counts


def write_ngrams(counts: Mapping[str, int], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("value", "count"), *sorted(counts.items())])

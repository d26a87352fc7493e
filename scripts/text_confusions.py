"""Write the shipped error model for running text, from the sets that may be trained on and from synthetic OCR.

Usage: python scripts/text_confusions.py DATA synthetic.jsonl, where DATA holds the public data sets.
"""

import csv
import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ocrctl.plugins.postprocessors.context.edits import aligned_words, count_edits, write_edits

TARGET = Path(__file__).resolve().parent.parent / "ocrctl" / "data" / "text" / "confusions.csv"


def documents(path: Path) -> Iterator[tuple[str, str]]:
    for line in path.read_text("utf-8").splitlines():
        document = json.loads(line)
        yield document["ocr"], document["truth"]


def directories(folder: Path) -> Iterator[tuple[str, str]]:
    tables = [
        csv.DictReader((folder / f"train.{side}.csv").read_text("utf-8").splitlines()) for side in ("ocr", "truth")
    ]
    for read, truth in zip(*tables, strict=True):
        yield from ((read[column], truth[column]) for column in ("name", "occupation", "street"))


data, synthetic = map(Path, sys.argv[1:])
pairs: Counter[tuple[str, str]] = Counter()
for source in (
    directories(data / "fields/directories"),
    documents(data / "text/fr-receipts.train.jsonl"),
    documents(synthetic),
):
    for read, truth in source:
        pairs.update(aligned_words(read, truth))
write_edits(count_edits(pairs), TARGET)

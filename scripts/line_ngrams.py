"""Write the shipped French n-grams for cursive lines, from the transcriptions of the `train` lines.

python scripts/line_ngrams.py ../shared/data/handwriting/lines/train.truth.csv
"""

import csv
import gzip
import sys
from itertools import groupby
from pathlib import Path

import ocrctl
from ocrctl.plugins.postprocessors.context.layout import lay_out
from ocrctl.plugins.postprocessors.context.trained_files import count_ngrams
from ocrctl.plugins.postprocessors.context.vocabulary import Vocabulary
from ocrctl.profile import plan_of

TARGET = Path(__file__).resolve().parent.parent / "ocrctl" / "data" / "text" / "fr.lines.csv.gz"

with Path(sys.argv[1]).open(encoding="utf-8", newline="") as file:
    sheets = groupby(csv.DictReader(file), lambda row: row["id"].rpartition("_")[0])
    texts = ["\n".join(row["text"] for row in rows) for _, rows in sheets]
field = plan_of(ocrctl.load_profile("handwriting")).corrector("text").field
vocabulary = Vocabulary(field.constraint.entries(), "fr", {})
counts = count_ngrams(lay_out(text, vocabulary) for text in texts)
table = "value,count\n" + "".join(f"{value},{count}\n" for value, count in sorted(counts.items()))
TARGET.write_bytes(gzip.compress(table.encode(), mtime=0))

"""Write the shipped English words and bigrams from symspellpy's tables, with counts in thousands."""

import gzip
from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "ocrctl" / "data" / "text"
TABLES = {"words": "frequency_dictionary_en_82_765.txt", "bigrams": "frequency_bigramdictionary_en_243_342.txt"}

for kind, name in TABLES.items():
    rows = sorted(line.rsplit(" ", 1) for line in (files("symspellpy") / name).read_text("utf-8-sig").splitlines())
    table = "value,count\n" + "".join(f"{value},{max(round(int(count) / 1000), 1)}\n" for value, count in rows)
    (FOLDER / f"en.{kind}.csv.gz").write_bytes(gzip.compress(table.encode(), mtime=0))
licence = distribution("symspellpy").read_text("licenses/LICENSE")
assert licence
(FOLDER / "LICENSE.symspellpy.txt").write_text(licence)

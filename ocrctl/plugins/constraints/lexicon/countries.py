"""Read the lists of countries from tables of `country,value,count`."""

import csv
import gzip
import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from ocrctl import InputError


def read_countries(paths: Iterable[Path]) -> dict[str, dict[str, float]]:
    """Return the counts of each country's values. The tables are UTF-8, and may be gzipped."""
    lists: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for path in paths:
        try:
            with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8-sig", newline="") as file:
                for row in csv.DictReader(file):
                    if row["value"] and 0 < float(row["count"]) < math.inf:
                        lists[row["country"]][row["value"]] += float(row["count"])
        except (KeyError, TypeError, ValueError, EOFError, csv.Error, gzip.BadGzipFile):
            raise InputError(f"{path}: expected a UTF-8 table of country,value,count") from None
    return dict(lists)

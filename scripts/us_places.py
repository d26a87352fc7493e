"""Write ocrctl/data/us/places.csv.gz from the zipcodes package: a row for each ZIP code and each name of its town."""

import csv
import gzip
import io
from pathlib import Path

import zipcodes

TARGET = Path(__file__).parent.parent / "ocrctl" / "data" / "us" / "places.csv.gz"
# How often an address uses each kind of code, and a town's other name, beside an ordinary one. Judged, not counted.
KINDS = {"STANDARD": 1.0, "PO BOX": 0.2}
RARE, OTHER_NAME = 0.05, 0.1


def main() -> None:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["zip", "city", "state", "weight"])
    for place in zipcodes.list_all():
        weight = KINDS.get(place["zip_code_type"], RARE) if place["active"] else RARE
        table.writerow([place["zip_code"], place["city"], place["state"], f"{weight:g}"])
        for name in place["acceptable_cities"]:
            table.writerow([place["zip_code"], name, place["state"], f"{weight * OTHER_NAME:g}"])
    TARGET.write_bytes(gzip.compress(text.getvalue().encode(), mtime=0))


if __name__ == "__main__":
    main()

"""Turn a GeoNames file of postal codes into a profile whose group ties the code and the town together.

Regions are left out. GeoNames names many in English, and the group would turn Noord-Holland into North Holland.
"""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.countries import parse_countries
from ocrctl.core.io.output_folders import OutputFolders
from ocrctl.core.io.tables import read_rows
from ocrctl.core.io.yaml_files import dump
from ocrctl.core.pipeline.plan import Plan
from ocrctl.core.profiles.settings import PROFILE_VERSION, Settings
from ocrctl.profile import load_profile, plan_of

TABLE = "places.csv"
US_FIELDS = {"postal_code": "zip", "locality": "city"}  # whose column names each field takes over
ABRIDGED = ("CA", "GB", "NL")  # the countries for which GeoNames has a short file and a full one
SAMPLE = 100  # codes that tell the two apart
OUTSIDE = 0.05  # GeoNames has one spelling of each town
_FOLDERS = OutputFolders("lexicon places", "places.json")


class Place(NamedTuple):
    country: str
    code: str
    town: str


def build_places(source: Path, folder: Path, encoding: str | None = None) -> int:
    """Write the table and its profile into `folder`. Return the number of places."""
    _FOLDERS.check(folder)
    places = list(dict.fromkeys(_read(source, encoding)))
    if not places:
        raise InputError(f"{source}: there are no postal codes in it")
    forms = plan_of(load_profile("forms"))
    _refuse_partial_codes(source, places, forms)
    with _FOLDERS.new(folder) as draft:
        with (draft / TABLE).open("w", encoding="utf-8", newline="") as file:
            rows = ((place.code, place.town) for place in places)
            csv.writer(file, lineterminator="\n").writerows([tuple(US_FIELDS), *rows])
        (draft / "profile.yaml").write_text(dump(_profile(places, forms)), "utf-8")
    return len(places)


def _read(source: Path, encoding: str | None) -> Iterator[Place]:
    """Read GeoNames' tab-separated file, or the same columns in a table with a header."""
    if source.suffix.lower() == ".zip":
        raise InputError(f"{source}: unpack it, and give the text file that bears the country's code")
    for number, (line, cells) in enumerate(read_rows(source, encoding=encoding)):
        if len(cells) < len(Place._fields):
            raise InputError(f"{source}: line {line}: expected GeoNames' columns: country code, postal code, place")
        country, code, town, *_ = map(str.strip, cells)
        if number == 0 and len(country) != 2:  # a header
            continue
        try:
            (country,) = parse_countries([country])
        except ValueError as error:
            raise InputError(f"{source}: line {line}: {error}") from None
        if code and town:
            yield Place(country, re.sub(r" (CEDEX|SP|AIR|CITYSSIMO)\b.*", "", code), town)


def _refuse_partial_codes(source: Path, places: list[Place], forms: Plan) -> None:
    """Refuse a file that has only the first part of each code, since the group would cut whole codes short."""
    countries_of = getattr(forms.corrector("postal_code").field.constraint, "countries")  # noqa: B009
    sample = [place for place in places[:: len(places) // SAMPLE + 1] if place.country in ABRIDGED]
    if partial := [place for place in sample if place.country not in countries_of(place.code)]:
        country = partial[0].country
        raise InputError(f"{source}: it has only the first part of each code. GeoNames' {country}_full has them whole.")


def _profile(places: list[Place], forms: Plan) -> Settings:
    fields: Settings = {}
    for field, us_field in US_FIELDS.items():
        aliases = [*forms.fields[field]["aliases"], us_field, *forms.fields[us_field]["aliases"]]
        fields |= {us_field: False, field: {"aliases": aliases}}
    table = {"use": "table", "path": TABLE, "outside": OUTSIDE, "keep_spelling": ["locality"]}
    return {
        "version": PROFILE_VERSION,
        "extends": "forms",
        "country": sorted({place.country for place in places}),
        "fields": fields,
        "groups": [{"name": "address", "fields": list(US_FIELDS), "constraint": table}],
    }

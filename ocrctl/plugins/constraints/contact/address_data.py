"""The postal codes and regions of each country, from the package google-i18n-address."""

from collections.abc import Sequence
from functools import cache

from ocrctl import fold

PACKAGE = "google-i18n-address"


@cache
def postal_patterns() -> dict[str, str]:
    """Return the regular expression of each country that has postal codes."""
    return {key: own["zip"] for key, own in _records().items() if len(key) == 2 and "zip" in own}


def region_names(countries: Sequence[str] = ()) -> set[str]:
    """Return the folded names and letter codes of the first-level regions of some countries, or of all."""
    names = set()
    for key, own in _records().items():
        if "/" not in key and (not countries or key[:2] in countries):
            for column in ("sub_keys", "sub_names", "sub_lnames", "sub_isoids"):
                names.update(own.get(column, "").split("~"))
    return {fold(name) for name in names if len(name) > 1 and not any(map(str.isdigit, name))}


@cache
def _records() -> dict[str, dict[str, str]]:
    from i18naddress import load_validation_data

    return dict(load_validation_data())

"""The option type for countries, which the profile key `country` fills."""

import re
from functools import cache
from typing import Annotated

from pydantic import BeforeValidator

from ocrctl.core.base.folding import fold

_NOT_COUNTRIES = {"EU", "EZ", "QO", "UN", "XA", "XB", "ZZ"}  # CLDR's groupings and placeholders


def parse_countries(written: object) -> tuple[str, ...]:
    """Return the two-letter codes for a code, a list of codes, or codes between commas. Raise `ValueError` if wrong."""
    if isinstance(written, str):
        written = [code for code in re.split(r"\s*[,;]\s*", written.strip()) if code]
    items = written if isinstance(written, list | tuple) else [] if written is None else [written]
    return tuple(dict.fromkeys(map(_code, items)))


def _code(written: object) -> str:
    if written is False:  # YAML reads Norway's NO as false
        return "NO"
    if not isinstance(written, str):  # numeric codes too, since YAML reads Austria's 040 as Argentina's 32
        raise ValueError("expected a country's ISO 3166 code in letters, such as ES or ESP, or a list of them")
    from babel.core import get_global

    code = written.strip().upper()
    successors = get_global("territory_aliases").get(code, [code])  # ESP is an alias of ES, and UK of GB
    if len(successors) == 1 and successors[0] in _names():
        return str(successors[0])
    named = [known for known, name in _names().items() if fold(name) == fold(written)]
    advice = f"Did you mean {named[0]}?" if named else "Expected one such as ES or ESP."
    raise ValueError(f"'{written}' is not the ISO 3166 code of a country. {advice}")


@cache
def _names() -> dict[str, str]:
    from babel import Locale

    territories = Locale("en").territories
    return {code: name for code, name in territories.items() if code.isalpha() and code not in _NOT_COUNTRIES}


Countries = Annotated[tuple[str, ...], BeforeValidator(parse_countries)]
"""An option type: an ISO 3166 code or a list of them. The value is a tuple of two-letter codes in capitals.

Declare it as `country: Countries = ()`, and the profile's `country` fills it.
"""

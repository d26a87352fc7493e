"""Completing a town's name with a prior from outside: the towns near a position, weighted by their size.

    python examples/towns_nearby.py 42.36 -71.06 spr

A town's size is its count of ZIP codes. It needs the package zipcodes.
"""

import math
import sys
from collections import Counter
from functools import cache

import zipcodes

import ocrctl

EARTH = 6371  # km


@cache
def places() -> list[tuple[str, float, float]]:
    """Return the town, latitude and longitude of each ZIP code that has a position."""
    known = (each for each in zipcodes.list_all() if each["active"] and float(each["lat"] or 0))
    return [(each["city"], float(each["lat"]), float(each["long"])) for each in known]


def towns_near(latitude: float, longitude: float, km: float = 50) -> Counter[str]:
    """Count each town's ZIP codes within a distance, by the equirectangular approximation."""
    narrowing, reach = math.cos(math.radians(latitude)), math.degrees(km / EARTH)
    return Counter(
        town for town, north, east in places() if math.hypot(north - latitude, (east - longitude) * narrowing) <= reach
    )


def main(latitude: str = "42.36", longitude: str = "-71.06", keys: str = "Cam") -> None:
    profile = ocrctl.load_profile("forms")
    anywhere = profile.completer("city")
    nearby = profile.completer("city", prior=towns_near(float(latitude), float(longitude)), prior_share=0.5)
    print(f"{'typed':10}{'anywhere':28}nearby")
    for typed in (keys[:count] for count in range(1, len(keys) + 1)):
        best = [each.complete(typed)[0] for each in (anywhere, nearby)]
        print(f"{typed:10}" + "".join(f"{f'{each.value} ({each.confidence:.0%})':28}" for each in best).rstrip())


if __name__ == "__main__":
    main(*sys.argv[1:])

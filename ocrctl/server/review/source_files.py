"""The files that some results were made from, which an export must not replace."""

from collections.abc import Iterator
from pathlib import Path

from ocrctl.core.io.cells import files_named
from ocrctl.server.review.origins import InputPaths
from ocrctl.server.review.store import Store


def source_files(store: Store, places: InputPaths) -> Iterator[Path]:
    """Each input that can be found, the other pages of its forms, and the images and matrices that its cells name."""
    name, path = None, None
    for stored in store.records():
        if (own := stored.result.source.get("input", "")) != name:
            name, path = own, places.find(own)
            yield from [path] if path else []
        pages = {place.input for place in (stored.result.places or {}).values() if place.input}
        yield from filter(None, map(places.find, pages))
        cells = [*stored.cells.values(), *stored.result.extra.values()]
        yield from (file for _, file in files_named(cells, str(path or places.root("") / own)))

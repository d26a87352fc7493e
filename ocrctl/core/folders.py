"""Finding the images in folders, and giving each an id."""

import logging
import os
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from ocrctl.core.cells import IMAGE_SUFFIXES, names_image
from ocrctl.core.errors import InputError

log = logging.getLogger("ocrctl")


class Found(NamedTuple):
    """A file that is one record."""

    id: str
    path: Path


class ImageFiles:
    """The images that some inputs stand for. Those inputs that are neither folders nor images are ignored."""

    def __init__(self, names: Sequence[str]) -> None:
        self._folders = dict.fromkeys(name for name in names if Path(name).is_dir())
        self._named = _short_ids([name for name in names if name not in self._folders and names_image(name)])
        self._clash = len(self._folders) + bool(self._named) > 1 and self._any_clash()

    def __contains__(self, name: str) -> bool:
        return name in self._folders or name in self._named

    def of(self, name: str, companions: tuple[str, ...] = ()) -> Iterator[Found]:
        """The images of one input, in order of name. Files that end as `companions` do are skipped without a word."""
        if name in self._named:
            yield Found(self._named[name], Path(name))
            return
        skipped, any_found = 0, False

        def skip(entry: str) -> None:
            nonlocal skipped
            skipped += not entry.lower().endswith(companions)

        for found in _walk(Path(name), f"{PurePath(name).as_posix()}/" if self._clash else "", skip):
            any_found = True
            yield found
        if not any_found:
            raise InputError(f"{name}: the folder holds no images ({', '.join(IMAGE_SUFFIXES)}).{_hint(skipped)}")
        if skipped:
            what = "1 file that is hidden or no image" if skipped == 1 else f"{skipped:,} files, hidden or not images"
            log.info("%s: skipped %s.", name, what)

    def _any_clash(self) -> bool:
        ids = Counter(self._named.values())
        for folder in self._folders:
            ids.update(found.id for found in _walk(Path(folder), "", lambda entry: None))
        return len(ids) < ids.total()


def _walk(folder: Path, prefix: str, skip: Callable[[str], None], above: tuple[Path, ...] = ()) -> Iterator[Found]:
    """Depth first, holding the names of one folder at each level."""
    if (real := folder.resolve()) in above:  # a link back up the tree
        return
    try:
        with os.scandir(folder) as listing:
            entries = sorted((entry.name, entry.is_dir()) for entry in listing)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None
    ids = _short_ids([name for name, is_folder in entries if not is_folder and name[0] != "." and names_image(name)])
    for name, is_folder in entries:
        if name in ids:
            yield Found(_composed(prefix) + ids[name], folder / name)
        elif is_folder and name[0] != ".":
            yield from _walk(folder / name, f"{prefix}{name}/", skip, (*above, real))
        else:
            skip(name)


def _short_ids(names: Sequence[str]) -> dict[str, str]:
    """For each file, the first of its stem, its name and its path that no other file could claim."""
    choices = {}
    for name in names:
        path = PurePath(_composed(name))
        choices[name] = list(dict.fromkeys([path.stem, path.name, path.as_posix()]))
    claims = Counter(choice for own in choices.values() for choice in own)
    return {name: next((each for each in own if claims[each] == 1), own[-1]) for name, own in choices.items()}


def _composed(name: str) -> str:
    """macOS stores Ñ as N and a tilde."""
    return unicodedata.normalize("NFC", name)


def _hint(skipped: int) -> str:
    return " To read tables or text, name the files in it." if skipped else ""

"""Finding the images or documents in folders, and giving each an id."""

import logging
import os
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path, PurePath
from typing import NamedTuple

from ocrctl.core.base.errors import InputError
from ocrctl.core.io.cells import IMAGE_SUFFIXES, names_image

log = logging.getLogger("ocrctl")


class Found(NamedTuple):
    """A file that is one record."""

    id: str
    path: Path


class Kind(NamedTuple):
    """A file filter, with its description for error messages."""

    takes: Callable[[Path], bool]
    plural: str
    examples: str


IMAGES = Kind(lambda path: names_image(path.name), "images", ", ".join(IMAGE_SUFFIXES))
SCANS = Kind(lambda path: IMAGES.takes(path) or path.suffix.lower() == ".pdf", "scans", f".pdf, {IMAGES.examples}")


class Files:
    """The files that some inputs stand for: those of a kind in the folders, and those `named`.

    Without `named`, they are the inputs that are of that kind. Other inputs are ignored.
    """

    def __init__(self, names: Sequence[str], kind: Kind = IMAGES, named: Sequence[str] | None = None) -> None:
        self._kind = kind
        self.left_out: set[Path] = set()  # folders, resolved
        self._folders = dict.fromkeys(name for name in names if Path(name).is_dir())
        files = [name for name in names if kind.takes(Path(name))] if named is None else named
        self._named = _short_ids([name for name in files if name not in self._folders])

    def __contains__(self, name: str) -> bool:
        return name in self._folders or name in self._named

    def is_any_in(self, name: str) -> bool:
        return next(self._walk(Path(name), "", lambda entry: None), None) is not None

    def paths(self, name: str) -> Iterator[Path]:
        """Yield the paths that `of` would, without logging or raising."""
        with suppress(InputError):
            found = [Found("", Path(name))] if name in self._named else self._walk(Path(name), "", lambda entry: None)
            yield from (each.path for each in found)

    def of(self, name: str, companions: tuple[str, ...] = ()) -> Iterator[Found]:
        """Yield the files of one input, sorted by name. Files with a suffix in `companions` are skipped silently."""
        if name in self._named:
            yield Found(self._named[name], Path(name))
            return
        skipped, any_found, kind = 0, False, self._kind

        def skip(entry: str) -> None:
            nonlocal skipped
            skipped += not entry.lower().endswith(companions)

        for found in self._walk(Path(name), f"{PurePath(name).as_posix()}/" if self.clash else "", skip):
            any_found = True
            yield found
        if not any_found:
            hint = " To read other files, name them." if skipped else ""
            raise InputError(f"{name}: the folder holds no {kind.plural} ({kind.examples}).{hint}")
        if skipped:
            files = "1 file" if skipped == 1 else f"{skipped:,} files"
            log.info("%s: skipped %s, hidden or not among its %s.", name, files, kind.plural)

    @cached_property
    def clash(self) -> bool:
        """Whether the files of different inputs share an id, so that those in a folder need its name too."""
        if len(self._folders) + bool(self._named) < 2:
            return False
        ids = Counter(self._named.values())
        for folder in self._folders:
            ids.update(found.id for found in self._walk(Path(folder), "", lambda entry: None))
        return len(ids) < ids.total()

    def _walk(
        self, folder: Path, prefix: str, skip: Callable[[str], None], above: tuple[Path, ...] = ()
    ) -> Iterator[Found]:
        """Walk a folder depth first, keeping one directory listing per level in memory."""
        if (real := folder.resolve()) in above or real in self.left_out:  # the first is a link back up the tree
            return
        try:
            with os.scandir(folder) as listing:
                entries = sorted(
                    (entry.name, entry.is_dir(), entry.is_file() or entry.is_symlink()) for entry in listing
                )
        except OSError as error:
            raise InputError(f"{folder}: {error.strerror}") from None
        files = (name for name, is_folder, is_file in entries if is_file and not is_folder and name[0] != ".")
        ids = _short_ids([name for name in files if self._kind.takes(folder / name)])
        for name, is_folder, _ in entries:
            if name in ids:
                yield Found(_composed(prefix) + ids[name], folder / name)
            elif is_folder and name[0] != ".":
                yield from self._walk(folder / name, f"{prefix}{name}/", skip, (*above, real))
            else:
                skip(name)


def _short_ids(names: Sequence[str]) -> dict[str, str]:
    """Give each file the shortest unambiguous id: its stem, else its name, else its path."""
    choices = {}
    for name in names:
        path = PurePath(_composed(name))
        choices[name] = list(dict.fromkeys([path.stem, path.name, path.as_posix()]))
    claims = Counter(choice for own in choices.values() for choice in own)
    return {name: next((each for each in own if claims[each] == 1), own[-1]) for name, own in choices.items()}


def _composed(name: str) -> str:
    """Normalise a file name to NFC: macOS stores Ñ as N and a combining tilde."""
    return unicodedata.normalize("NFC", name)

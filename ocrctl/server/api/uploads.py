"""The cells of a request, with uploaded data where a file's would have a path.

The core opens whatever path a cell names. So no name from a request reaches it: each upload is written to a private
folder under a name made here, and is then read just as a file on the command line is.
"""

import base64
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ocrctl.core.base.errors import InputError
from ocrctl.core.io.cells import names_image
from ocrctl.core.pipeline.kinds import SHORT_VALUE, FieldKind

NO_PATHS = "the server opens no file that a request names"
_DATA_URL = re.compile(r"data:[\w.+/-]*(?:;[\w-]+=[^;,]*)*;base64,")
_URL_SAFE = str.maketrans("-_", "+/", " \t\r\n")


class NamesFileError(InputError):
    """Text that looks like an image's name. It may be what a form really says, so only its field fails."""


class Uploads:
    """The files of one request, by name. Close it to remove them."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._files = files
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._paths: dict[bytes, Path] = {}

    def close(self) -> None:
        if self._folder:
            self._folder.cleanup()

    def cell(self, cell: Any, kind: FieldKind = SHORT_VALUE) -> tuple[Any, str | None]:
        """Return the cell with uploads saved to private paths, and the client's name for its upload, if any."""
        if isinstance(cell, str):
            if _DATA_URL.match(cell) or (names_image(cell) and cell.strip() in self._files):
                return self.cell({"image": cell}, kind)
            if not names_image(cell):
                return cell, None
            if literal := kind.literal(cell):
                return literal, None
            raise NamesFileError(f"the text names an image, and {NO_PATHS}; upload it")
        label = None
        for key in ("image", "ctc") if isinstance(cell, dict) else ():
            if isinstance(given := cell.get(key), str):
                label = given.strip() if given.strip() in self._files else f"the uploaded {key}"
                cell = {**cell, key: str(self._saved(self._content(given.strip(), key)))}
        return cell, label

    def without_paths(self, message: str, label: str) -> str:
        """Replace temporary paths in a message with the client's name for the upload."""
        if self._folder is None:
            return message
        own = rf"(?:{re.escape(self._folder.name + os.sep)})?upload-\d+\.(?:npy|data)"
        return re.sub(own, lambda _: label, message)

    def _content(self, given: str, key: str) -> bytes:
        if given in self._files:
            return self._files[given]
        start = _DATA_URL.match(given)
        encoded = given[start.end() if start else 0 :].translate(_URL_SAFE).rstrip("=")
        try:
            content = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
        except ValueError:
            content = b""
        if not content or (not start and len(given) < 40):  # shorter than any image: a name such as /etc/hosts
            raise InputError(f"'{key}' is not base64, a data URL or the name of an uploaded file, and {NO_PATHS}")
        return content

    def _saved(self, content: bytes) -> Path:
        if content not in self._paths:
            self._folder = self._folder or tempfile.TemporaryDirectory(prefix="ocrctl-")
            suffix = "npy" if content.startswith(b"\x93NUMPY") else "data"
            path = self._paths[content] = Path(self._folder.name, f"upload-{len(self._paths)}.{suffix}")
            path.write_bytes(content)
        return self._paths[content]

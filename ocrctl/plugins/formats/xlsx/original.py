"""What the writer must know to find the workbook that was read, and the records' cells in it."""

import hashlib
import io
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple, Self

from ocrctl import Batch, Input, InputError


class Original(NamedTuple):
    """The source workbook and the position of its table. It is kept in `Batch.style`, which a review stores as JSON."""

    path: str
    sha256: str
    content: bytes | None
    """The workbook's bytes, if it came through a pipe."""
    sheet: str
    header_row: int
    columns: dict[str, int]
    """The number of each column, from 1."""
    has_records: bool

    @classmethod
    def of(cls, source: Input, sheet: str, batch: Batch, *, has_records: bool) -> Self:
        with source.path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        content = None if source.path == Path(source.name) else source.path.read_bytes()
        columns = {name: at + 1 for name, at in zip(batch.columns or (), batch.style["positions"], strict=True)}
        return cls(
            str(source.path.absolute()), sha256, content, sheet, batch.style["header_line"], columns, has_records
        )

    def open(self, name: str) -> IO[bytes]:
        """Open the workbook at its original path or else at `name`, and check that its hash is unchanged."""
        if self.content is not None:
            return io.BytesIO(self.content)
        paths = [path for path in (Path(self.path), Path(name)) if path.is_file()]
        for path in paths:
            with suppress(OSError):
                file = path.open("rb")
                if hashlib.file_digest(file, "sha256").hexdigest() == self.sha256:
                    return file
                file.close()
        raise InputError("it has changed since it was read" if paths else "it is no longer there")

"""Hold a batch's results on disk until its thresholds are known."""

import marshal
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.records import Alternative, FieldResult, Revision, SourceImage

Packed = tuple[Any, ...]  # a FieldResult, and perhaps a SourceImage, as plain tuples: they are quick to store and send
Row = tuple[str, dict[str, Packed], dict[str, Any], str, int, str | None, dict[str, Packed] | None]
"""A record's id, fields, extra, input, line, error and places."""


_FIELDS = len(FieldResult._fields)


def pack(result: FieldResult) -> Packed:
    changes = None if result.changes is None else tuple(each[:] for each in result.changes)
    return (*result[:5], tuple(map(tuple, result.alternatives)), changes)


def unpack(packed: Packed) -> FieldResult:
    read, value, confidence, status, reason, alternatives, changes = packed[:_FIELDS]
    changes = changes and tuple(map(Revision._make, changes))
    return FieldResult(read, value, confidence, status, reason, tuple(map(Alternative._make, alternatives)), changes)


def with_image(packed: Packed, image: SourceImage) -> Packed:
    return (*packed[:_FIELDS], *image) if any(image) else packed


def image_of(packed: Packed) -> SourceImage:
    return SourceImage(*packed[_FIELDS:])


def images_of(fields: dict[str, Packed]) -> dict[str, SourceImage] | None:
    return {column: image_of(packed) for column, packed in fields.items() if len(packed) > _FIELDS} or None


class Spool:
    """Rows in an anonymous temporary file, so that no personal data outlives the run."""

    UNFIT = "in a batch, a column that passes through must hold text or a JSON value"

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115

    def add(self, rows: Sequence[tuple[Any, ...]]) -> None:
        try:
            data = marshal.dumps(list(rows))
            self._file.write(len(data).to_bytes(8) + data)
            self._file.flush()
        except ValueError:
            raise InputError(self.UNFIT) from None
        except OSError as error:
            raise InputError(f"cannot write to {tempfile.gettempdir()}: {error.strerror}. Set TMPDIR.") from None

    def __iter__(self) -> Iterator[Any]:
        self._file.seek(0)
        while size := int.from_bytes(self._file.read(8)):
            yield from marshal.loads(self._file.read(size))

    def close(self) -> None:
        with suppress(OSError):  # what a full disk left in the buffer
            self._file.close()

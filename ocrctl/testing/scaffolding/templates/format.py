"""A record a line, as in surname=GARCIA&zip=90210."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO
from urllib.parse import parse_qsl, urlencode

import ocrctl


class Options(ocrctl.PluginOptions):
    encoding: str | None = None
    """The input's encoding. Detected if not given."""


class Pairs:
    def __init__(self, options: Options) -> None:
        self._options = options

    def read(self, source: ocrctl.Input) -> ocrctl.Batch:
        return ocrctl.Batch(self._records(source))

    def _records(self, source: ocrctl.Input) -> Iterator[ocrctl.Record]:
        with ocrctl.open_text(source.path, self._options.encoding, name=source.name) as file:
            for number, line in enumerate(map(str.strip, file), 1):
                try:
                    cells, error = dict(parse_qsl(line, keep_blank_values=True, strict_parsing=True)), None
                except ValueError:  # a bad record fails alone, and keeps what it held
                    cells, error = {"unparsed": line}, "expected NAME=VALUE&NAME=VALUE"
                if line:
                    yield ocrctl.Record(cells.get("id", str(number)), cells, source.name, number, error)

    def write(self, results: Iterable[ocrctl.Result], layout: ocrctl.Layout, stream: BinaryIO) -> None:
        rows = ocrctl.table_rows(results, layout)
        header = next(rows)
        for row in rows:
            stream.write(f"{urlencode(list(zip(header, row, strict=True)))}\n".encode())


def build(options: Options) -> ocrctl.Format:
    return Pairs(options)

"""JSON and JSON Lines."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

from ocrctl import Batch, Format, Input, Layout, PluginOptions, Result, read_json

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode


class Options(PluginOptions):
    encoding: str | None = None
    """The input's encoding, such as cp1250. Detected if not given. The output is UTF-8."""


@dataclass(frozen=True)
class Json:
    """One list, with an object for each record."""

    options: Options

    def read(self, source: Input) -> Batch:
        return read_json(source, encoding=self.options.encoding)

    def write(self, results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
        stream.write(b"[")
        for position, result in enumerate(results):
            stream.write((b",\n" if position else b"\n") + _line(result))
        stream.write(b"\n]\n")


@dataclass(frozen=True)
class JsonLines:
    """An object a line."""

    options: Options

    def read(self, source: Input) -> Batch:
        return read_json(source, encoding=self.options.encoding, lines=True)

    def write(self, results: Iterable[Result], layout: Layout, stream: BinaryIO) -> None:
        for result in results:
            stream.write(_line(result) + b"\n")


def build(options: Options) -> Format:
    return Json(options)


def build_lines(options: Options) -> Format:
    return JsonLines(options)


def _line(result: Result) -> bytes:
    try:
        text = _encode(result.as_json())
    except ValueError:
        text = _encode(_finite(result.as_json()))
    for separator in "\x85\u2028\u2029":  # line ends to some readers
        if separator in text:
            text = text.replace(separator, f"\\u{ord(separator):04x}")
    return text.encode("utf-8", "backslashreplace")


def _finite(value: object) -> object:
    """The value with null for NaN and the infinities, which JSON lacks."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

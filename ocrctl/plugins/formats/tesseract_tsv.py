"""Tesseract's TSV: a row for each page, block, paragraph, line and word."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, zip_longest

from ocrctl import Document, DocumentFormat, InputError
from ocrctl.toolkit.markup import DocumentReader, Edit, EncodingOptions, Source, Token, Transcript, parse_score
from ocrctl.toolkit.markup._geometry import Box, Shape, place

_LINE = ("page_num", "block_num", "par_num", "line_num")
_BOX = ("left", "top", "width", "height")
_COLUMNS = ("level", *_LINE, "word_num", *_BOX, "conf", "text")
_WORD_LEVEL = 5
_ROW = re.compile(r"([^\r\n]*)(\r*\n|\r+|\Z)")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_WHOLE = re.compile(r"\s*([0-9]{1,9})(?:[.,]0*)?\s*")


class Options(EncodingOptions):
    pass


@dataclass(eq=False)
class _Row:
    cells: list[str]
    end: str
    line: tuple[int, ...] = ()
    """For a word: the numbers of its page, block, paragraph and line."""
    number: int = 0
    quoted: Sequence[bool] = ()
    """For each cell, in a file that another program saved with quotes."""

    def written(self) -> str:
        cells = zip_longest(self.cells, self.quoted)
        return "\t".join('"' + cell.replace('"', '""') + '"' if is_quoted else cell for cell, is_quoted in cells)


def build(options: Options) -> DocumentFormat:
    return DocumentReader(_read, options)


def _read(source: Source) -> Document:
    split = _split_quoted if source.text.startswith('"') else _split
    header, *body = rows = [split(found[1], found[2]) for found in _ROW.finditer(source.text) if found[0]]
    columns = {name.strip().lower(): index for index, name in enumerate(header.cells)}
    if missing := [name for name in _COLUMNS if name not in columns]:
        raise InputError(f"this is not Tesseract's TSV: its first line names no column '{missing[0]}'.")
    for number, row in enumerate(body, source.first_line + 1):
        if row.cells != header.cells and "".join(row.cells).strip():
            _identify(row, columns, number)
    transcript: Transcript[_Row] = Transcript()
    previous: tuple[int, ...] = ()
    for line, words in groupby((row for row in body if row.line), lambda row: row.line):
        if line[:1] != previous[:1]:
            transcript.new_page(line[0])
        elif line[:3] != previous[:3]:
            transcript.new_block()
        previous = line
        transcript.add_line(_token(row, columns) for row in words)
    return transcript.writable(source, partial(_write, source, rows, columns))


def _split(line: str, end: str) -> _Row:
    """Split a row at tabs. Tesseract quotes nothing, so a quotation mark is text."""
    return _Row(line.split("\t"), end)


def _split_quoted(line: str, end: str) -> _Row:
    cells = [(cell, _QUOTED.fullmatch(cell)) for cell in line.split("\t")]
    values = [found[1].replace('""', '"') if found else cell for cell, found in cells]
    return _Row(values, end, quoted=[bool(found) for _, found in cells])


def _identify(row: _Row, columns: dict[str, int], number: int) -> None:
    """Check a row, and note where its word belongs. An editor may have trimmed an empty last cell."""
    width = max(columns.values()) + 1
    if not max(columns[name] for name in _COLUMNS[:-1]) < len(row.cells) <= width:
        fault = "is cut short" if len(row.cells) < width else "has a tab too many"
        raise InputError(f"line {number} {fault}: the header has {width} cells, and it has {len(row.cells)}.")
    values = []
    for name in ("level", *_LINE, "word_num"):
        if not (found := _WHOLE.fullmatch(row.cells[columns[name]])):
            raise InputError(f"line {number} is damaged: its {name} is not a whole number.")
        values.append(int(found[1]))
    if values[0] == _WORD_LEVEL and columns["text"] < len(row.cells):
        row.line, row.number = tuple(values[1:-1]), values[-1]


def _token(row: _Row, columns: dict[str, int]) -> Token[_Row]:
    return Token(row.cells[columns["text"]], row, f"word {row.number}", parse_score(row.cells[columns["conf"]], 100))


def _write(source: Source, rows: Sequence[_Row], columns: dict[str, int], edits: Sequence[Edit[_Row]]) -> bytes:
    replaced: dict[_Row, list[_Row]] = {token.origin: [] for edit in edits for token in edit.old}
    for edit in edits:
        replaced[edit.old[0].origin] = _new_rows(edit, columns)
    written = []
    for _, line in groupby(rows, lambda row: row.line):
        shift = 0
        for old in line:
            new = replaced.get(old, [old])
            for number, row in enumerate(new, max(old.number + shift, 0)):  # the numbers may have repeated
                if number != row.number:
                    row.cells[columns["word_num"]] = str(number)
                written += [row.written(), row.end or rows[0].end]
            shift += len(new) - 1
    text = "".join(written[:-1])
    try:
        return source.encode(text, "strict")
    except UnicodeEncodeError:  # a table has no character references
        return codecs.BOM_UTF8 + (source.before + text + source.after).encode(errors="replace")


def _new_rows(edit: Edit[_Row], columns: dict[str, int]) -> list[_Row]:
    old = [Shape(token.text, Box.of_size(token.origin.cells[columns[name]] for name in _BOX)) for token in edit.old]
    rows = []
    for index, word in enumerate(place(old, edit.new)):
        model = edit.old[min(index, len(old) - 1)].origin
        row = replace(model, cells=list(model.cells))
        row.cells[columns["text"]] = word.text
        if edit.reshapes and word.box:
            for name, value in zip(_BOX, word.box.size(), strict=True):
                row.cells[columns[name]] = value
        rows.append(row)
    return rows

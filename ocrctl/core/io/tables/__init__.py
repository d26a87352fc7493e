"""Read text files and tables, detecting encoding, delimiter and header. Shared by formats and word lists."""

from ocrctl.core.io.tables.delimited import read_delimited
from ocrctl.core.io.tables.delimiters import read_rows
from ocrctl.core.io.tables.guessing import guess_format
from ocrctl.core.io.tables.json_items import read_json
from ocrctl.core.io.tables.reading import read_table
from ocrctl.core.io.tables.text import open_text
from ocrctl.core.io.tables.writing import table_rows

__all__ = ["guess_format", "open_text", "read_delimited", "read_json", "read_rows", "read_table", "table_rows"]

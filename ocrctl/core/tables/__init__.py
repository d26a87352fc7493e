"""Text files and tables as people save them: the ground that formats and word lists share."""

from ocrctl.core.tables.delimited import read_delimited
from ocrctl.core.tables.delimiters import read_rows
from ocrctl.core.tables.guessing import guess_format
from ocrctl.core.tables.json_items import read_json
from ocrctl.core.tables.reading import read_table
from ocrctl.core.tables.text import open_text
from ocrctl.core.tables.writing import table_rows

__all__ = ["guess_format", "open_text", "read_delimited", "read_json", "read_rows", "read_table", "table_rows"]

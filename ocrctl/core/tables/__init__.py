"""Text files and tables as people save them: the ground that formats and word lists share."""

from ocrctl.core.tables.delimiters import read_rows
from ocrctl.core.tables.text import open_text

__all__ = ["open_text", "read_rows"]

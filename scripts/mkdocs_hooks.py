"""MkDocs hooks: build the reference from the current code, and adapt what is written for a code host."""

import re
from pathlib import Path

from reference import regenerate

ROOT = Path(__file__).resolve().parent.parent


def on_page_markdown(markdown, page, **_):
    """Regenerate the page, and turn each link that leaves docs/ into a path, since the site lacks those files."""

    def unlink(link):
        target = (Path(page.file.abs_src_path).parent / link[2]).resolve()
        if target.is_relative_to(ROOT / "docs") or not target.exists():  # MkDocs reports a missing one
            return link[0]
        path = target.relative_to(ROOT).as_posix()
        return f"`{path}`" if link[1].strip("`") in path else f"{link[1]} (`{path}`)"

    return re.sub(r"\[([^][]+)\]\((\.\./[^)#]*)[^)]*\)", unlink, regenerate(markdown))


def on_page_content(html, **_):
    """Drop the backslash that a code host needs before a pipe in a table's code, and that MkDocs would show."""
    return re.sub(r"<td>.*?</td>", lambda cell: cell[0].replace("\\|", "|"), html)

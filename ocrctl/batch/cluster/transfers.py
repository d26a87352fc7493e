"""Reading, on the client, the files that a piece of work names."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ocrctl.core.base.errors import InputError
from ocrctl.core.io.cells import MATRIX, files_named, read_matrix
from ocrctl.core.io.image_files import file_content
from ocrctl.core.io.transferred_files import TransferredFiles
from ocrctl.core.pipeline.workers import Task

if TYPE_CHECKING:
    from ocrctl.forms.pages import Page

WHOLE = 6 << 20  # bytes of a file of several pages, up to which it is lighter than one page's pixels


def load_of_cells(tasks: Sequence[Task]) -> TransferredFiles:
    load: dict[Any, Any] = {}
    for owner, content, name in tasks:
        for kind, path in files_named([content] if isinstance(owner, str) else content, name):
            if kind == MATRIX:
                load[MATRIX, path] = _outcome(partial(read_matrix, path))
            else:
                load[path] = _outcome(partial(file_content, path))
    return load


def load_of_page(page: "Page", is_alone: bool) -> TransferredFiles:
    from ocrctl.forms.pages import load_page

    try:
        is_light = is_alone or page.path.stat().st_size <= WHOLE
    except OSError:
        is_light = True
    if is_light:
        return {page.path: _outcome(partial(file_content, page.path))}
    return {page: _outcome(partial(load_page, page))}


def _outcome(read: Callable[[], Any]) -> Any:
    try:
        return read()
    except InputError as error:
        return error

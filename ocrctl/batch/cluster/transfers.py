"""Read, on the client, the files that a task names, so that workers need no shared file system."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from ocrctl.core.base.errors import InputError
from ocrctl.core.io.cells import MATRIX, files_named, read_matrix
from ocrctl.core.io.image_files import file_content
from ocrctl.core.io.transferred_files import TransferredFiles
from ocrctl.core.pipeline.workers import Column, Task

if TYPE_CHECKING:
    from ocrctl.forms.pages import Page

WHOLE_FILE_BYTES = 6 << 20  # a multi-page file up to this size is cheaper to send than one page's pixels


def files_for_cells(tasks: Sequence[Task]) -> TransferredFiles:
    files: dict[Any, Any] = {}
    for owner, content, name in tasks:
        for kind, path in files_named([content] if isinstance(owner, Column) else content, name):
            if kind == MATRIX:
                files[MATRIX, path] = _outcome(partial(read_matrix, path))
            else:
                files[path] = _outcome(partial(file_content, path))
    return files


def files_for_page(page: "Page", is_alone: bool) -> TransferredFiles:
    from ocrctl.forms.pages import load_page

    try:
        send_file = is_alone or page.path.stat().st_size <= WHOLE_FILE_BYTES
    except OSError:
        send_file = True
    if send_file:
        return {page.path: _outcome(partial(file_content, page.path))}
    return {page: _outcome(partial(load_page, page))}


def _outcome(read: Callable[[], Any]) -> Any:
    try:
        return read()
    except InputError as error:
        return error

"""The running text in some files: each document, and each row of a table."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ocrctl.batch.documents.sources import Documents, read_documents
from ocrctl.batch.inputs import Inputs, format_of
from ocrctl.core.base.errors import InputError
from ocrctl.core.pipeline.plan import Plan
from ocrctl.training.lexicons.known import text_field

Report = Callable[[str], None]


class Text(NamedTuple):
    id: str
    file: str
    text: str


def read_texts(plan: Plan, names: Sequence[str], report: Report | None, format_name: str | None) -> Iterator[Text]:
    """The documents, and then the rows. With `report`, one that fails is reported and the others go on."""
    tables = [name for name in names if _is_table(plan, name, format_name)]
    if documents := [name for name in names if name not in tables]:
        for opened in read_documents(plan, documents, report, format_name):
            yield Text(opened.id, opened.name, opened.document.passage.text)
    for name in tables:
        inputs = Inputs(plan, [name], format_name)
        try:
            yield from _rows(plan, name, inputs, report)
        except InputError as error:
            _fail(str(error), report)


def _is_table(plan: Plan, name: str, format_name: str | None) -> bool:
    documents = Documents(plan, format_name)
    named = format_name or format_of(plan, name)
    if not named or documents.is_format(named) or Path(name).is_dir():
        return False
    return not (Path(name).is_file() and documents.format_of(Path(name), name))


def _rows(plan: Plan, name: str, inputs: Inputs, report: Report | None) -> Iterator[Text]:
    field = text_field(plan)
    for record in inputs.records():
        text = next((cell for column, cell in record.cells.items() if plan.field_of(column) == field), None)
        if isinstance(text, str) and not record.error:
            yield Text(record.id, name, text)
        else:
            _fail(f"{name}: record {record.id}: {record.error or f'{field} is missing, or is not text'}", report)


def _fail(message: str, report: Report | None) -> None:
    if not report:
        raise InputError(message) from None
    report(message)

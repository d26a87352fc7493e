"""Writing the results with the decisions merged in."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path, PurePath

from ocrctl.batch.documents.output import DocumentOutput, PlaceTakenError, implied_path, relative_path
from ocrctl.batch.documents.sources import PLAIN, Documents, Source, unsigned
from ocrctl.batch.inputs import Inputs, format_of
from ocrctl.core.base.atomic import STANDARD, writing
from ocrctl.core.base.errors import InputError
from ocrctl.core.contracts.passages import Document, Passage, apply_changes
from ocrctl.core.contracts.records import FieldResult, Layout, Result
from ocrctl.core.io.cells import names_image
from ocrctl.core.pipeline.plan import Plan
from ocrctl.server.review.merging import merged
from ocrctl.server.review.origins import MOVED, Origins
from ocrctl.server.review.store import Store


def export(
    store: Store, origins: Origins, output: str, to: str | None, protected: Sequence[str], *, keep_read: bool = False
) -> list[str]:
    """Write results, or documents of running text. Gives the faults of those documents that could not be written."""
    plan = origins.plan
    if to:
        plan.format(to)
    is_folder = output != STANDARD and (output.endswith(("/", os.sep)) or Path(output).is_dir())
    wants_documents = Documents(plan).is_format(to) if to else is_folder or not format_of(plan, output)
    if wants_documents and (field := store.fact("running")) and (to or output != STANDARD):
        return _write_documents(store, origins, field, output, to, protected)
    if to and wants_documents:
        raise InputError(f"--to {to} is for documents of running text, and these are records. Try --to csv.")
    if is_folder:
        raise InputError(f"cannot write {output}: it is a folder, and these results go in one file")
    if not (to := to or ("jsonl" if output == STANDARD else format_of(plan, output))):
        raise InputError(f"{output}: its name tells no format. Name it .xlsx, .csv or .jsonl, or give --to.")
    layout = replace(layout_of(store, to), keep_read=keep_read)
    write_results(plan, map(merged, store.records()), layout, to, output, protected)
    return []


def write_results(
    plan: Plan, results: Iterable[Result], layout: Layout, to: str, output: str, protected: Sequence[str]
) -> None:
    choice = plan.format(to)
    with writing(output, protected) as stream, choice.entry.blamed(OSError), redirect_stdout(sys.stderr):
        choice.build().write(results, replace(layout, name=output), stream)


def layout_of(store: Store, to: str) -> Layout:
    """The inputs' own columns, in their order, as far as they are known."""
    tables = [json.loads(text) for (text,) in store.run("SELECT layout FROM inputs ORDER BY rowid")]
    is_field: dict[str, bool] = store.fact("columns")
    ordered = [column for table in tables for column in table["columns"]] or ["id"]
    columns = [column for column in dict.fromkeys([*ordered, *is_field]) if column in is_field or column == "id"]
    style = tables[0]["style"] if tables and tables[0]["format"] == to else {}
    return Layout(columns, [column for column in columns if is_field.get(column)], style, reviewed=True)


def _as_plain(text: str) -> Document:
    return Document(passage=Passage(text), place=str, rewrite=lambda changes: apply_changes(text, changes).encode())


def _write_documents(
    store: Store, origins: Origins, field: str, output: str, to: str | None, protected: Sequence[str]
) -> list[str]:
    names = [name for (name,) in store.run("SELECT DISTINCT input FROM records ORDER BY number")]
    documents = Documents(origins.plan, origins.format)

    def source_of(name: str, relative: PurePath) -> Source:
        kind = documents.format_of(path, name) if (path := origins.places.find(name)) else None
        return Source(str(path or name), kind or unsigned(name), relative)

    first = next((name for name in names if not names_image(name) and origins.places.find(name)), None)
    is_folder = output != STANDARD and (output.endswith(("/", os.sep)) or Path(output).is_dir())
    if first:
        source = source_of(first, PurePath())
        inputs = Inputs(origins.plan, [source.name] * min(len(names), 2), origins.format, field)
        inputs.sources[source.name] = source
        if (chosen := DocumentOutput.choose(origins.plan, inputs, output, to, source.name)) is None:
            raise InputError(f"the profile does not take {field} for running text. Give --profile, or try --to jsonl.")
    elif len(names) > 1 and not is_folder and (output == STANDARD or Path(output).suffix):
        raise InputError("several documents need a folder, as in -o fixed/. For one file of them, use --to jsonl.")
    else:
        chosen = DocumentOutput(output, to, is_folder or len(names) > 1, ())
    chosen.inputs = protected
    faults = []
    for result in map(merged, store.records()):
        name = result.source.get("input", "")
        try:
            source = source_of(name, relative_path(result))
            document, text = _opened(result, field, source, documents, as_plain=chosen.to == PLAIN)
            try:
                chosen.write(source, document, text)
            except PlaceTakenError:  # `correct` would be run again on the two apart, but a review cannot be
                chosen.write(source._replace(relative=implied_path(result)), document, text)
        except InputError as error:
            if len(names) == 1:
                raise
            faults.append(str(error))
    return list(dict.fromkeys(faults))


def _opened(
    result: Result, field: str, source: Source, documents: Documents, *, as_plain: bool
) -> tuple[Document, FieldResult]:
    """The document that a result was made from, and its corrected text."""
    name, text = result.source.get("input", ""), result.fields.get(field)
    if result.source.get("line"):
        raise InputError(f"{name} holds records, so it is not written with the documents. Try --to jsonl.")
    if result.error or text is None or text.status == "error":
        raise InputError(f"{name} could not be corrected, so it is not written")
    if names_image(name):
        return Document(passage=Passage(text.read), place=str), text
    document = documents.open(source) if source.name != STANDARD and Path(source.name).is_file() else None
    if document and document.passage.text == text.read:
        return document, text
    if not as_plain:
        cause = "has changed since it was corrected." if document else f"is not there. {MOVED}"
        raise InputError(f"{name} {cause} --to text needs no input.")
    return _as_plain(text.read), text

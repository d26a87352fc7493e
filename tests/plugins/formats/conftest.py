"""Reading and writing through the format plugins, with a pipeline that corrects nothing."""

import io

import pytest

from ocrctl import FieldResult, Input, Layout, Result
from ocrctl.plugins.formats import delimited, json_records, lines, xlsx

BUILDERS = {
    "csv": (delimited.build, delimited.Options),
    "tsv": (delimited.build_tsv, delimited.Options),
    "xlsx": (xlsx.build, xlsx.Options),
    "json": (json_records.build, json_records.Options),
    "jsonl": (json_records.build_lines, json_records.Options),
    "lines": (lines.build, lines.Options),
}


def knows(name):
    return name.lower().strip(" :") in {"surname", "name", "city", "zip", "date", "amount"}


class Files:
    def __init__(self, folder):
        self.path = folder / "input"

    def plugin(self, kind, **options):
        build, model = BUILDERS[kind]
        return build(model(**options))

    def open(self, content, kind="csv", field=None, **options):
        self.path.write_bytes(content.encode() if isinstance(content, str) else content)
        return self.plugin(kind, **options).read(Input("forms", self.path, knows, field))

    def records(self, content, kind="csv", **options):
        return list(self.open(content, kind, **options).records)

    def cells(self, content, kind="csv", **options):
        records = self.records(content, kind, **options)
        assert not [record.error for record in records if record.error]
        return [record.cells for record in records]

    def write(self, results, layout, kind="csv", **options):
        stream = io.BytesIO()
        self.plugin(kind, **options).write(iter(results), layout, stream)
        return stream.getvalue()

    def convert(self, content, kind="csv", to=None, field=None, **options):
        batch = self.open(content, kind, field, **options)
        records = list(batch.records)
        columns = batch.columns or list(dict.fromkeys(name for record in records for name in record.cells))
        layout = Layout(columns, list(filter(knows, columns)), {} if to else batch.style)
        return self.write(map(unchanged, records), layout, to or kind, **({} if to else options))


def unchanged(record):
    status = "error" if record.error else "accepted"
    fields = {name: FieldResult(text, text, 0.5, status) for name, text in record.cells.items() if knows(name)}
    extra = {name: value for name, value in record.cells.items() if name not in fields and name != "id"}
    return Result(record.id, fields, extra, {"line": record.line}, record.error)


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("formats"))

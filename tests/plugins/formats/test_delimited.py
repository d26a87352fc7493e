"""CSV and TSV, in and out."""

import codecs
import csv
import io
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrctl import FieldResult, InputError, Layout, Result

CLEAN = "id,surname,zip\n007,MUÑOZ,00501\n8,LEE,\n"
CELLS = [{"id": "007", "surname": "MUÑOZ", "zip": "00501"}, {"id": "8", "surname": "LEE", "zip": ""}]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        *[CLEAN.replace(",", delimiter) for delimiter in (";", "|", ", ")],
        *[CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n  \n,,\n", ",\n", ",,\r\n", "\0\n")],
        *[
            title + CLEAN
            for title in ("Batch 4; May\n\n", "Date:,2024-05-01\n", "Surname\n", '"Draft\n', "Who,,Where\n")
        ],
        "sep=;\r\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("id,surname", " Id , surname "),
        '"id","surname","zip"\n"007","MUÑOZ","00501"\n"8","LEE"\n\x1a',
        ",id,surname,zip\n,007,MUÑOZ,00501\n,8,LEE",
    ],
)
def test_every_way_of_saving_gives_the_same_records(files, content):
    assert files.cells(content) == CELLS


def test_ids_count_records_and_lines_count_lines(files):
    records = files.records('Title\nsurname,note\n\nA,"x\ny"\n,\nB,\n')
    assert [(record.id, record.line) for record in records] == [("1", 4), ("2", 7)]
    assert [record.id for record in files.records("id,surname\n9,\n,A\n")] == ["9", "2"]


def test_a_single_column_keeps_its_commas(files):
    assert files.cells('name\nDOE,JO\n"ROE, AL"\nA;B\n') == [{"name": name} for name in ("DOE,JO", "ROE, AL", "A;B")]


def test_blank_and_repeated_names_lose_nothing(files):
    content = "name,,name,name_2,\n" + "a,b,c,d,\n" * 300 + "a,b,c,d,late\n"
    assert files.cells(content)[-1] == {"name": "a", "column_2": "b", "name_3": "c", "name_2": "d", "column_5": "late"}


def test_with_no_known_name_the_first_full_row_is_the_header(files):
    assert files.open("Report\nfoo;bar\n1;2\n3;4\n").columns == ["foo", "bar"]
    assert files.open("foo,bar\n1,x\n2,CITY\n").columns == ["foo", "bar"]


def test_options_overrule_detection(files):
    assert files.cells("name:zip\nname:city\nA:B\n", delimiter=":", header_row=2) == [{"name": "A", "city": "B"}]
    with pytest.raises(InputError, match="--header-row"):
        files.open(CLEAN, header_row=9)
    with pytest.raises(ValueError, match="one sign"):
        files.plugin("csv", delimiter=";;")


def test_an_empty_file_is_an_error_and_a_bare_header_is_not(files):
    with pytest.raises(InputError, match="empty"):
        files.open("\n")
    assert files.convert("name\n") == b"name,name_confidence,name_status\n"


@pytest.mark.parametrize("later", ["C", '"C"', '"C', '"C" D'])
def test_a_stray_quote_is_a_character(files, later):
    cells = files.cells(f'id,name,zip\n1,"A,5\n2,B,6\n3,{later},7\n')
    assert [row["name"] for row in cells[:2]] == ['"A', "B"]
    assert [row["zip"] for row in cells] == ["5", "6", "7"]


def test_two_stray_quotes_that_pair_up_swallow_nothing_and_are_reported(files):
    records = files.records('id,name,zip\n1,"A,5\n2,B,6\n3,C",7\n')
    assert [record.cells["name"] for record in records] == ['"A', "B", 'C"']
    assert "closes on line 4" in records[0].error


def test_a_quoted_address_may_span_lines(files):
    assert files.cells('name,note\nA,"Flat 2\nLeeds, UK"\n') == [{"name": "A", "note": "Flat 2\nLeeds, UK"}]


def test_a_huge_cell(files):
    assert files.cells(f'name,note\nA,"{"x," * 200_000}"\n')[0]["note"] == "x," * 200_000


@pytest.mark.parametrize("to", ["csv", "tsv", "xlsx", "json", "jsonl", "lines"])
def test_a_row_with_too_many_cells_reaches_every_output(files, to):
    content = "id,name\n1,DOE,JO,x\n2,LEE\n"
    bad, good = files.records(content)
    assert (bad.line, bad.error, good.error) == (2, "the row has 4 cells, but the header has 2", None)
    output = files.convert(content, to=to)
    assert "DOE,JO,x" in (files.cells(output, to)[0]["name"] if to == "xlsx" else output.decode())


def test_the_output_is_saved_as_the_input_was(files):
    output = files.convert("ID;name\r\n1;JOSÉ\r\n".encode("cp1252"))
    assert output == codecs.BOM_UTF8 + "ID;name;name_confidence;name_status\r\n1;JOSÉ;0.5;accepted\r\n".encode()


def test_columns_confidences_and_nested_values(files):
    results = [
        Result("1", {"zip": FieldResult("9O", "90", 1e-05, "review")}, {"zip_status": "old", "x": {"é": [1]}}, {}),
        Result("2", {"zip": FieldResult("", "", 0, "empty")}, {"x": None}, {}),
        Result("3", {"zip": FieldResult("1", "1", 1, "accepted")}, {"x": True}, {}),
    ]
    assert files.write(results, Layout(["zip", "id", "zip_status", "x"], ["zip"])).decode().splitlines() == [
        "zip,id,zip_status_input,x,zip_confidence,zip_status",
        '90,1,old,"{""é"": [1]}",0.00001,review',
        ",2,,,,empty",
        "1,3,,true,1.0,accepted",
    ]


@pytest.mark.parametrize(
    ("text", "guarded"),
    [
        *[(text, True) for text in ("=1+1", "@SUM(A1)", "-2+3", "+cmd|x", " =A1", "\tx", "'=A1", "-A")],
        *[(text, False) for text in ("-12.50", "+1 (555) 010-4477", "-1e5", "-$5", "-", "'t Hooft", "a=b")],
    ],
)
def test_formulas_get_an_apostrophe(files, text, guarded):
    results, layout = [Result("1", {}, {"=h": text}, {})], Layout(["id", "=h"], [])
    output = files.write(results, layout)
    assert output.decode() == "id,'=h\n1," + "'" * guarded + text + "\n"
    assert files.cells(output) == [{"id": "1", "=h": text}]
    assert files.write(results, layout, formula_guard=False).decode() == f"id,=h\n1,{text}\n"
    assert files.cells(output, formula_guard=False)[0]["'=h"] == "'" * guarded + text


TEXTS = st.text("aé1 ,;\t\"'=-+\r\n", max_size=6)


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.lists(st.tuples(TEXTS, TEXTS), max_size=4), st.sampled_from(["csv", "tsv"]))
def test_what_is_written_reads_back(files, rows, kind):
    results = [Result("r", {"name": FieldResult(a, a, 1, "accepted")}, {"note": b}, {}) for a, b in rows]
    layout = Layout(["id", "name", "note"], ["name"])
    assert [(row["name"], row["note"]) for row in files.cells(files.write(results, layout, kind), kind)] == rows
    plain = io.StringIO(files.write(results, layout, formula_guard=False).decode(), newline="")
    assert [tuple(row[1:3]) for row in csv.reader(plain)][1:] == rows


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.text('ab ,"\n\r', max_size=30))
def test_no_letter_is_lost_however_broken_the_rows(files, body):
    kept = "".join(text for record in files.records("name,zip\n" + body) for text in record.cells.values())
    assert list(filter(str.isalpha, kept)) == list(filter(str.isalpha, body))


def test_csv_needs_no_heavy_import():
    code = "import sys, ocrctl.plugins.formats.delimited, ocrctl.plugins.formats.xlsx; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"openpyxl", "charset_normalizer", "numpy"} & set(loaded)

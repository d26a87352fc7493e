"""Workbooks, in and out."""

import io
import marshal
import zipfile
from datetime import datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrctl import InputError, Layout, Result
from ocrctl.plugins.formats.xlsx import fresh
from ocrctl.plugins.formats.xlsx.display import display

DAY = datetime(2024, 3, 5)


def workbook(number_format=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if number_format:
            sheet["A2"].number_format = number_format
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def repacked(content, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return stream.getvalue()


def notes(files, texts):
    return files.write([Result("r", {}, {"note": text}, {}) for text in texts], Layout(["id", "note"], []), "xlsx")


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (501, "00000", "00501"),
        (5011234, "00000\\-0000", "00501-1234"),
        (5550104477, "[<=9999999]###\\-####;\\(###\\)\\ ###\\-####", "(555) 010-4477"),
        (90210.0, "General", "90210"),
        (0.1 + 0.2, "General", "0.3"),
        (4111111111111111, "0.00E+00", "4111111111111111"),
        (12.5, "0.00", "12.50"),
        (1234.5, '"$"#,##0.00', "$1,234.50"),
        (1234.505, '"$"#,##0.00', "1234.505"),
        (1204.5, "#,##0", "1204.5"),
        (1 / 3, "0.0", "0.3333333333333333"),
        (1234567890123456.0, "General", "1234567890123456"),
        (0.123456, "0%", "12.3456%"),
        (DAY.replace(year=1925), "dd/mm/yy", "05/03/1925"),
        (DAY, "mmm-yy", "2024-03-05"),
        (DAY, "ddd mmm yyyy", "2024-03-05"),
        (DAY.replace(hour=9), "dd/mm/yyyy", "2024-03-05 09:00:00"),
        (time(9, 5, 7), "h:mm", "09:05:07"),
        (timedelta(hours=30, seconds=1.5), "[h]:mm", "30:00:01.5"),
        (-1234.5, "#,##0.00_);[Red](#,##0.00)", "(1,234.50)"),
        (-5, "0.00\\ [$€-407]", "-5.00 €"),
        (0.125, "0.0%", "12.5%"),
        (True, "General", "TRUE"),
        (DAY, "mm-dd-yy", "2024-03-05"),
        (DAY, "dd/mm/yyyy;@", "05/03/2024"),
        (DAY, "[$-409]mmmm\\ d\\,\\ yyyy", "March 5, 2024"),
        (DAY.replace(hour=15, minute=7), "d-mmm-yy h:mm AM/PM", "5-Mar-2024 3:07 PM"),
        (time(9, 5), "hh:mm:ss", "09:05:00"),
        (timedelta(hours=30), "[h]:mm", "30:00"),
    ],
)
def test_a_cell_reads_as_it_is_shown_unless_that_hides_something(value, number_format, shown):
    assert display(value, number_format) == shown


@given(
    st.decimals(-(10**8), 10**8, places=6) | st.integers(-(2**53), 2**53),
    st.sampled_from(["General", "0", "00000", "#,##0", "0.0", "#,##0.00", "0.00E+00", "# ?/?", "0.0,,", "0%", "0.0%"]),
)
def test_no_number_format_loses_a_digit(number, number_format):
    shown = display(float(number), number_format)
    assert Decimal(shown.replace(",", "").rstrip("%")) == number * (100 if "%" in shown else 1)


def test_stored_values_are_marked_and_one_too_large_for_its_date_format_is_kept(files):
    [record] = files.records(workbook("dd/mm/yy", S=[["zip", "date", "name"], [5550104477, DAY, "7"]]), "xlsx")
    assert (record.cells["zip"], record.exact) == ("5550104477", {"zip", "date"})


def merged(rows, *areas):
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=rows)))
    for area in areas:
        book.active.merge_cells(area)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(
    ("header", "areas", "columns"),
    [
        ([["id", "Place"], [None, "city", "zip"]], "A1:A2 B1:C1", "id,city,zip"),
        ([["Intake"], ["id", "Place"], [None, "city", "zip"]], "A1:C1 A2:A3 B2:C2", "id,city,zip"),
        ([["Who", "Place"], ["name", "city", "zip"]], "B1:C1", "name,city,zip"),
        ([["name", "Marks"], [None, "oral", "written"]], "A1:A2 B1:C1", "name,oral,written"),
        ([["name", "Home", "Work"], [None, "city", "city"]], "A1:A2", "name,Home city,Work city"),
        ([["id", "A"], [None, "B"], [None, "city", "zip"]], "A1:A3 B1:C1 B2:C2", "id,city,zip"),
        ([["id", "name", "zip"], []], "A1:A2 B1:B2 C1:C2", "id,name,zip"),
        ([["id", "name"]], "B1:C1", "id,name,name_2"),
        ([["Date"], ["id", "city", "zip"]], "A1:C1", "id,city,zip"),
    ],
)
def test_a_merged_header_names_every_column(files, header, areas, columns):
    content = merged([*header, ["a1", "b1", "c1"]], *areas.split())
    expected = [dict(zip(columns.split(","), ["a1", "b1", "c1"], strict=True))]
    assert files.cells(content, "xlsx") == expected
    assert files.cells(content, "xlsx", header_row=len(header) - (not header[-1])) == expected


def test_merged_cells_take_no_record_into_the_header(files):
    content = merged([["id", "name"], ["a", "CITY", "x"], [None, "DATE", "y"]], "B1:C1", "A2:A3")
    assert [row["name"] for row in files.cells(content, "xlsx")] == ["CITY", "DATE"]


def test_zeros_titles_margins_and_unnamed_columns(files):
    assert files.cells(workbook("00000", S=[["zip"], [501]]), "xlsx") == [{"zip": "00501"}]
    [record] = files.records(workbook(S=[["May"], [], [None, " ID", "name"], [], [None, "007", "A", "x"]]), "xlsx")
    assert (record.id, record.line, record.cells) == ("007", 5, {"id": "007", "name": "A", "column_4": "x"})


def test_the_sheet_with_records_is_found_and_two_are_ambiguous(files):
    content = workbook(Notes=[["Read me"], ["a"], ["b"]], May=[["name"], ["A"]])
    assert files.cells(content, "xlsx") == [{"name": "A"}]
    content = workbook(May=[["name"], ["A"]], June=[["name"], ["B"]])
    with pytest.raises(InputError, match=r"May, June.*--sheet"):
        files.open(content, "xlsx")
    assert files.cells(content, "xlsx", sheet="june") == files.cells(content, "xlsx", sheet=2) == [{"name": "B"}]
    with pytest.raises(InputError, match="Choose from: May, June"):
        files.open(content, "xlsx", sheet="July")


def test_a_formula_reads_as_its_result_and_is_never_lost(files):
    content = workbook(S=[["zip", "note"], ["=1+1", "x"], ["5", "=A2"]])
    uncalculated, passed = files.records(content, "xlsx")
    assert "no saved result" in uncalculated.error
    assert (passed.error, marshal.loads(marshal.dumps(passed.cells))) == (None, {"zip": "5", "note": "=A2"})
    calculated = repacked(content, lambda xml: xml.replace(b"<v />", b"<v>2</v>").replace(b"<v></v>", b"<v>2</v>"))
    assert files.cells(calculated, "xlsx")[0]["zip"] == "2"


def test_a_wrongly_declared_size_hides_no_row(files):
    content = repacked(workbook(S=[["name", "zip"], ["A", "1"]]), lambda xml: xml.replace(b"A1:B2", b"A1:A1"))
    assert files.cells(content, "xlsx") == [{"name": "A", "zip": "1"}]


def test_unsound_files_are_refused(files):
    sound = workbook(S=[["name"], ["A"]])
    for content, message in [
        (b"name\nA\n", "--from csv"),
        (b"\xd0\xcf\x11\xe0", "damaged, has a password"),
        (sound[:-50], "damaged"),
        (repacked(sound, lambda xml: xml[:-150]), "damaged"),
        (repacked(sound, lambda xml: xml + b" " * (21 << 20)), "times its size"),
    ]:
        with pytest.raises(InputError, match=message):
            files.records(content, "xlsx")


def test_cells_are_text_and_the_bytes_carry_no_time(files):
    content = notes(files, ["=1+1", "#N/A", "007"])
    cells = openpyxl.load_workbook(io.BytesIO(content)).active["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("#N/A", "s"), ("007", "s")]
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert {part.date_time[0] for part in archive.infolist()} == {1980}
    assert archive.read("docProps/core.xml").count(b"1980-01-01") == 2
    assert content == notes(files, ["=1+1", "#N/A", "007"])


def test_what_does_not_fit_goes_to_further_sheets(files, monkeypatch):
    monkeypatch.setattr(fresh, "ROWS", 20)
    long = "0123456789" * 4000
    book = openpyxl.load_workbook(io.BytesIO(notes(files, [long, *"abcdefghijklmnopqrs"])))
    assert list(book["Results 2"].values) == [("id", "note"), ("r", "s")]
    assert book["Results"]["B2"].value.endswith("'Long cells']")
    assert "".join(row[3] for row in book["Long cells"].values if row[:2] == ("Results", "B2")) == long


@settings(derandomize=True, deadline=None, database=None, max_examples=20)
@given(st.lists(st.lists(st.sampled_from([*"a =<&'\0\x1b\r\n\t😀", "_x000D_", "_x005F"])).map("".join), max_size=8))
def test_what_is_written_reads_back(files, texts):
    texts = [text + "." for text in texts]
    assert [row["note"] for row in files.cells(notes(files, texts), "xlsx")] == texts

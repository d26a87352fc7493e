"""Correcting a workbook in a copy of itself.

The files in `workbooks` are synthetic, and were written by other libraries than those that read them: XlsxWriter, xlwt
and odfpy. The macros of `claims.xlsm` are a few stand-in bytes.
"""

import io
import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import load_workbook

from ocrctl import FieldResult, Layout, Result
from ocrctl.core.pipeline.stream import Run
from ocrctl.plugins.formats.xlsx import package
from ocrctl.plugins.formats.xlsx.styles import FILLS

pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")
SAMPLES = Path(__file__).parent / "workbooks"
CLAIMS = SAMPLES / "claims.xlsm"
FORMS = "--profile", "forms"
SHEET = "xl/worksheets/sheet1.xml"


def parts(source):
    with zipfile.ZipFile(source) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(contents):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return stream.getvalue()


def saved(rows, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def values(source, sheet=0):
    workbook = load_workbook(io.BytesIO(source) if isinstance(source, bytes) else source)
    return workbook.get_sheet_by_index(sheet).to_python(skip_empty_area=False)


def rewritten(files, content, correct=str.upper, status="accepted"):
    batch = files.open(content, "xlsx")
    results = []
    for record in batch.records:
        read = record.cells["name"]
        field = FieldResult(read, correct(read), 0.5, status)
        results.append(Result(record.id, {"name": field}, {}, {"line": record.line}))
    return files.write(results, Layout(batch.columns, ["name"], batch.style), "xlsx")


@pytest.fixture(scope="module")
def corrected(forms, tmp_path_factory):
    path = tmp_path_factory.mktemp("workbooks") / "out.xlsm"
    forms.correct_files(CLAIMS, path)
    return path


def test_every_other_part_keeps_its_bytes(corrected):
    before, after = parts(CLAIMS), parts(corrected)
    assert list(after) == list(before)
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {SHEET, "xl/styles.xml", "xl/tables/table1.xml"}
    assert after[SHEET].partition(b"</sheetData>")[2] == before[SHEET].partition(b"</sheetData>")[2]


def test_formulas_are_recalculated_only_if_a_cell_has_changed(files):
    contents = parts(io.BytesIO(saved([["name"], ["a"]])))
    contents["xl/workbook.xml"] = re.sub(rb"<calcPr[^>]*>", b"", contents["xl/workbook.xml"])
    changed, same = (parts(io.BytesIO(rewritten(files, packed(contents), each))) for each in (str.upper, str))
    assert changed["xl/workbook.xml"].endswith(b'<calcPr fullCalcOnLoad="1"/></workbook>')
    assert same["xl/workbook.xml"] == contents["xl/workbook.xml"]


def test_only_misread_text_changes_and_the_new_columns_follow(corrected):
    expected = values(CLAIMS)
    expected[3][1], expected[4][3] = "GARCIA", "90210"
    assert [row[:6] for row in values(corrected)] == expected
    header, first, *_ = values(corrected)[2:]
    assert header[6:8] == ["surname_confidence", "surname_status"]
    assert first[7:12] == ["accepted", 1, "accepted", 1, "accepted"]


def test_a_formula_stays_and_its_correction_goes_beside_it(corrected):
    sheet = openpyxl.load_workbook(corrected)["Forms"]
    assert (sheet["B6"].value, sheet["M3"].value, sheet["M6"].value) == ("=Summary!A3", "surname_corrected", "SMITH")


def test_cells_for_review_get_a_fill_and_keep_their_style(corrected):
    sheet = openpyxl.load_workbook(corrected)["Forms"]
    marked = [cell.coordinate for row in sheet.rows for cell in row if cell.fill.fgColor.rgb == FILLS["review"]]
    assert marked == ["B5", "D6"]
    assert (sheet["B5"].font.i, sheet["B4"].font.i, sheet["G3"].font.b) == (True, True, True)
    assert (sheet["D4"].number_format, sheet["D6"].value) == ("00000", 42)


def test_the_table_takes_the_new_columns_and_they_are_not_hidden(corrected):
    sheet = openpyxl.load_workbook(corrected)["Forms"]
    table, columns = sheet.tables["Claims"], sheet.column_dimensions
    assert table.ref == table.autoFilter.ref == "A3:M6"
    assert [column.name for column in table.tableColumns] == [cell.value for cell in sheet[3]]
    assert (int(columns["B"].width), columns["G"].hidden, columns["N"].hidden) == (30, False, True)


def test_stored_values_keep_their_digits_in_other_formats(run):
    first, second, third = (line["fields"] for line in run("correct", CLAIMS, *FORMS, "--to", "jsonl").lines)
    assert [each["amount"]["value"] for each in (first, second, third)] == ["1204.5", "-86.256", "99.995"]
    assert (first["zip"]["value"], first["zip"]["confidence"], first["zip"]["status"]) == ("00501", 1, "accepted")
    assert (third["zip"]["value"], third["zip"]["reason"]) == ("42", "a stored value, but not a ZIP code")


def test_a_stored_value_settles_its_group_and_the_same_text_is_still_a_reading(run, write):
    rows = [["city", "state", "zip"], *(["Beverly Hills", "CA", code] for code in (90216, "90216", 90210))]
    stored, read, sound = run("correct", write("in.xlsx", saved(rows)), *FORMS, "--to", "csv").rows
    assert (stored["zip"], sound["zip_confidence"]) == ("90216", "1.0")
    assert float(read["zip_confidence"]) < 1


def test_stored_values_let_no_more_doubtful_readings_through(run, write, forms):
    target = ["--max-error", f"{(1 - forms.correct('amount', '1204.5').confidence) / 2:.6%}"]  # half of its doubt
    rows = [["amount"], ["1204.5"], *([number] for number in range(100))]
    doubtful, *stored = run("correct", write("in.xlsx", saved(rows)), *FORMS, *target, "--to", "csv").rows
    assert (doubtful["amount_status"], {row["amount_status"] for row in stored}) == ("review", {"accepted"})


def test_a_pipe_gives_the_same_bytes(run, corrected):
    run("correct", "-", *FORMS, "-o", "out.xlsm", stdin=CLAIMS.read_bytes())
    assert Path("out.xlsm").read_bytes() == corrected.read_bytes()


def test_jobs_and_resuming_give_the_same_bytes(run, write, monkeypatch):
    rows = [["surname", "zip"], *(["GARC1A", 10000 + number] for number in range(600))]
    command = "correct", write("in.xlsx", saved(rows)), *FORMS, "-o"
    run(*command, "one.xlsx", "--jobs", 1)
    with monkeypatch.context() as patch:
        patch.setattr(Run, "_tally", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        assert run(*command, "two.xlsx").code == 130
    assert "Resuming after record 256" in run(*command, "two.xlsx", "--resume", "--jobs", 2).err
    assert Path("one.xlsx").read_bytes() == Path("two.xlsx").read_bytes()


def test_a_rerun_moves_the_earlier_columns_aside(run, corrected):
    assert run("correct", corrected, *FORMS, "-o", "again.xlsm").code == 0
    sheet = openpyxl.load_workbook("again.xlsm")["Forms"]
    header = [cell.value for cell in sheet[3]]
    assert (header[7], header[14], len(set(header))) == ("surname_status_input", "surname_status", len(header))
    assert [column.name for column in sheet.tables["Claims"].tableColumns] == header
    assert parts("again.xlsm")["xl/styles.xml"] == parts(corrected)["xl/styles.xml"]


def test_a_fill_goes_when_its_cell_is_no_longer_in_doubt(files):
    content = saved([["name"], ["a"]], lambda sheet: setattr(sheet["A2"], "number_format", "@"))
    for status, colour in ("review", FILLS["review"]), ("error", FILLS["error"]), ("accepted", "00000000"):
        content = rewritten(files, content, status=status)
        cell = openpyxl.load_workbook(io.BytesIO(content)).active["A2"]
        assert (cell.fill.fgColor.rgb, cell.number_format) == (colour, "@")


def test_several_inputs_give_a_new_workbook_and_say_so(run):
    assert "several inputs" in run("correct", CLAIMS, CLAIMS, *FORMS, "-o", "out.xlsx").err
    sheet = openpyxl.load_workbook("out.xlsx")["Results"]
    assert [cell.value for cell in sheet["C"][1:]] == ["1204.5", "-86.256", "99.995"] * 2
    assert sheet["B3"].fill.fgColor.rgb == FILLS["review"]


def test_a_review_exports_the_workbook_while_it_is_unchanged(run):
    shutil.copy(CLAIMS, "in.xlsm")
    run("correct", "in.xlsm", *FORMS, "-o", "results.jsonl")
    run("review", "results.jsonl", "-o", "out.xlsm")
    assert (values("out.xlsm")[2][8], values("out.xlsm")[3][1]) == ("surname_reviewed", "GARCIA")
    assert values("out.xlsm", 1) == values(CLAIMS, 1)
    Path("in.xlsm").write_bytes(saved([["surname"], ["OTHER"]]))
    assert "has changed" in run("review", "results.jsonl", "-o", "new.xlsx").err
    assert values("new.xlsx")[1][1] == "GARCIA"


def test_macros_are_left_out_of_an_xlsx_file(run):
    assert "name it .xlsm" in run("correct", CLAIMS, *FORMS, "-o", "out.xlsx").err
    contents = parts("out.xlsx")
    assert "xl/vbaProject.bin" not in contents
    assert b"macroEnabled" not in contents["[Content_Types].xml"]
    assert b"vbaProject" not in contents["xl/_rels/workbook.xml.rels"]


@pytest.mark.parametrize("name", ["claims.xls", "claims.ods"])
def test_other_workbooks_are_read(run, write, name):
    assert run("correct", SAMPLES / name, *FORMS, "-o", "out").code == 0
    header, row = values(Path("out").read_bytes())
    assert (header[0], row[:4]) == ("id", ["7", "GARCIA", "1925-12-01", "1204.5"])
    ran = run("correct", write(name, (SAMPLES / name).read_bytes()[:700]), *FORMS)
    assert (ran.code, name in ran.err) == (2, True)


def test_a_filter_is_widened_and_a_far_cell_is_not_overwritten(files):
    content = saved([["name"], ["a"]], lambda sheet: setattr(sheet.auto_filter, "ref", "A1:A2"))
    contents = parts(io.BytesIO(rewritten(files, content)))
    assert (b'ref="A1:C2"' in contents[SHEET], b"$A$1:$C$2" in contents["xl/workbook.xml"]) == (True, True)
    contents = parts(io.BytesIO(saved([["name"], *[["a"]] * 300, ["b", None, "far"]])))
    contents[SHEET] = re.sub(rb"<dimension[^>]*>", b"", contents[SHEET])
    assert values(rewritten(files, packed(contents), str))[-1][1:4] == ["", "far", 0.5]


DIALECTS = {
    "prefixed": lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    "without references": lambda xml: re.sub(rb' r="\w+"', b"", xml),
    "indented": lambda xml: re.sub(rb"(<c |<row |</row>|</sheetData>)", rb"\r\n  \1", xml).replace(b'"', b"'"),
    "UTF-16": lambda xml: ('<?xml version="1.0" encoding="UTF-16"?>' + xml.decode()).encode("utf-16"),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_any_spelling_of_the_xml_is_edited(files, monkeypatch, dialect):
    monkeypatch.setattr(package, "_BLOCK", 150)
    contents = parts(io.BytesIO(saved([["name", "n"], *[["é", 1]] * 9])))
    contents[SHEET] = DIALECTS[dialect](contents[SHEET])
    sheet = openpyxl.load_workbook(io.BytesIO(rewritten(files, packed(contents))))["Sheet"]
    assert list(sheet.values)[1:] == [("É", 1, 0.5, "accepted")] * 9


def test_a_workbook_without_styles_gets_them(files):
    contents = parts(io.BytesIO(saved([["name"], ["a"]])))
    del contents["xl/styles.xml"]
    for name in "[Content_Types].xml", "xl/_rels/workbook.xml.rels":
        contents[name] = re.sub(rb"<[^>]*styles\.xml[^>]*>", b"", contents[name])
    sheet = openpyxl.load_workbook(io.BytesIO(rewritten(files, packed(contents), status="review")))["Sheet"]
    assert sheet["A2"].fill.fgColor.rgb == FILLS["review"]


@settings(max_examples=20)
@given(st.lists(st.sampled_from([*"a =<&'\0\x1b\r\n\t😀", "_x000D_", "</row>"])).map("".join))
def test_any_correction_reads_back(files, text):
    content = rewritten(files, saved([["name"], ["a"]]), lambda _: f"{text}.")
    assert files.cells(content, "xlsx")[0]["name"] == f"{text}."


def test_stored_values_that_fail_a_sum_go_to_review_unchanged(run, write):
    write(
        "p.yaml",
        "fields: {a: {type: amount}, b: {type: amount}, c: {type: amount}}\nchecks: [{sum: [a, b], equals: c}]",
    )
    content = saved([["a", "b", "c"], [10, 20, 80], [10, "2O", 30]])
    wrong, right = (
        line["fields"]
        for line in run("correct", write("in.xlsx", content), "--profile", "p.yaml", "--to", "jsonl").lines
    )
    assert (wrong["c"]["value"], wrong["c"]["status"]) == ("80", "review")
    assert wrong["c"]["reason"].startswith("a stored value, but it fails the check")
    assert (right["b"]["value"], right["b"]["status"], right["c"]["confidence"]) == ("20", "accepted", 1)

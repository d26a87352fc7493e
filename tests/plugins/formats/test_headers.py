"""Whatever surrounds a table, each record comes out or the run stops and names the cause."""

import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ocrctl import InputError

TABLE = "id,surname,zip\n1,GARC1A,9O21O\n2,LEE,10001\n"
SIGN_OFF = "\nName,Date,Amount,City\nA. Clerk,1/2/2020,5,Lugo\n"
TITLES = [
    "Intake report",
    "Customers by city",
    "May 2024",
    "# exported from the scanner",
    "Date:,2024-05-01",
    "Date,2024-05-01",
    "Name:,A. Clerk",
    "Exported by,Ann",
    "Batch,4",
]


def saved(text, kind):
    rows = [line.split(",") for line in text.splitlines()]
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([cell or None for cell in row])
        book.save(content := io.BytesIO())
        return content.getvalue()
    csv.writer(content := io.StringIO(), delimiter=kind).writerows(rows)
    return content.getvalue()


def opened(files, text, kind):
    return files.open(saved(text, kind), "xlsx" if kind == "xlsx" else "csv")


@pytest.mark.parametrize("kind", [",", ";", "xlsx"])
@pytest.mark.parametrize(
    ("text", "first_column", "records"),
    [
        (TABLE + SIGN_OFF, "id", 4),
        ("id,surname\n1,GARC1A\nid,surname,zip\n2,LEE,10001\n", "id", 3),
        ("surname,\nGARC1A,\nPRICE,check this\nJ0NES,\n", "surname", 3),
        ("surname,note\nPRICE,check,this\nJ0NES,\n", "surname", 2),
        ("surname\nDE LA CRUZ\n" + SIGN_OFF, "surname", 3),
        ("Customer,Account\nPRICE,new\nJ0NES,old\n", "Customer", 2),
        ("Customer,Account\nGARC1A,1\nSM1TH,2\nPRICE,3\nJ0NES,4\n", "Customer", 4),
        ("Customer\nGARC1A\nPRICE\nJ0NES\n", "Customer", 3),
        ("Customer\nPRICE\nJ0NES\n", "Customer", 2),
        ("surname,2023,2024\nLEE,1,2\n", "surname", 1),
    ],
)
def test_a_later_row_with_known_words_is_not_the_header(files, kind, text, first_column, records):
    batch = opened(files, text.replace("PRICE", "AMOUNT"), kind)
    assert (batch.columns[0], len(list(batch.records)), batch.title_rows) == (first_column, records, 0)


def test_a_sign_off_with_another_delimiter(files):
    assert len(files.records("surname;note\nDE LA CRUZ;see the back\n" + SIGN_OFF)) == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ref,customer\n1,GARC1A\n" + SIGN_OFF, "line 4 looks like the header, but line 2"),
        ("7,ROE,10001\n" + TABLE, "line 2 looks like the header, but line 1"),
        ("Customer\nGARC1A\nSM1TH\n" + TABLE, "line 4 looks like the header, but line 2"),
        ("CITY,3\nJONES,4\n", "the header may be missing"),
    ],
)
def test_records_above_the_header_stop_the_run(files, text, cause):
    with pytest.raises(InputError, match=f"{cause}.*--header-row"):
        files.open(text)


def test_a_second_export_with_other_columns_is_not_corrected_as_the_first(files):
    records = files.records("id,surname\n1,LEE\nid,city\n2,LUGO\nid,surname\n3,ROE\n")
    assert [record.line for record in records if record.error] == [3, 4]
    assert "line 3 starts another table" in records[2].error


@pytest.mark.parametrize("name", ["in.csv", "in.xlsx"])
@pytest.mark.parametrize("options", [(), ("--header-row", 4)])
def test_the_summary_counts_the_titles(run, write, name, options):
    write(name, saved("Intake report\nDate:,2024-05-01\n\n" + TABLE, "xlsx" if "xlsx" in name else ","))
    ran = run("correct", name, "-p", "forms", "--to", "jsonl", *options)
    assert (ran.code, len(ran.lines), "Skipped 2 title rows" in ran.err) == (0, 2, True)


@given(st.lists(st.sampled_from(TITLES), max_size=4, unique=True), st.sampled_from([",", ";", "\t"]))
def test_usual_titles_need_no_option(files, titles, delimiter):
    batch = opened(files, "\n".join([*titles, TABLE]), delimiter)
    assert ([record.id for record in batch.records], batch.title_rows) == (["1", "2"], len(titles))


WORDS = st.sampled_from(["GARC1A", "Lee", "DE LA CRUZ", "AMOUNT", "CITY", "Name", "date", "12", "1/2/2020", ""])
HEADERS = ["surname", "Customer", "id,surname", "surname,", "Customer,Account", "ref,name,note", "id,surname,zip,city"]
STRAYS = st.sampled_from([*TITLES, *HEADERS, *SIGN_OFF.split("\n"), "Total,12", "Name,Date", "CITY,check this"])


@st.composite
def surrounded_tables(draw):
    """The lines of a file, and the numbers of those that are records."""
    lines, records = draw(st.lists(st.sampled_from([*TITLES, ""]), max_size=3)), []
    for header in draw(st.lists(st.sampled_from(HEADERS), min_size=1, max_size=2)):
        lines.append(header)
        for _ in range(draw(st.integers(1, 6))):
            lines.append(",".join([draw(WORDS.filter(bool)), *(draw(WORDS) for _ in range(header.count(",")))]))
            records.append(len(lines))
            lines += draw(st.lists(STRAYS, max_size=1))
        lines += draw(st.lists(STRAYS, max_size=3))
    return lines, records


@settings(max_examples=300)
@given(surrounded_tables(), st.sampled_from([",", ",", ";", "\t", "xlsx"]))
def test_each_record_comes_out_or_the_run_stops(files, table, kind):
    lines, records = table
    try:
        batch = opened(files, "\n".join(lines), kind)
    except InputError as error:
        stopped = str(error)
    else:
        assert set(records) <= {record.line for record in batch.records}
        return
    assert "--header-row" in stopped

"""`--keep-read`."""

import pytest

TABLE = "id,surname,date of birth\n1,GARC1A,31/O2/2020\n2,=A1,\n3,a,b,c\n"


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx"])
def test_a_table_keeps_the_reading_and_the_reason(run, write, files, kind):
    write("in.csv", TABLE)
    run("correct", "in.csv", "-p", "forms", "--keep-read", "-o", out := write(f"out.{kind}", ""))
    first, second, bad = files.cells(out.read_bytes(), kind)
    assert list(first)[3:7] == ["surname_confidence", "surname_status", "surname_read", "surname_reason"]
    assert (first["surname"], first["surname_read"], first["surname_reason"]) == ("GARCIA", "GARC1A", "")
    assert (first["date of birth_status"], bool(first["date of birth_reason"])) == ("review", True)
    assert (second["surname_read"], bad["surname_reason"]) == ("=A1", "the row has 4 cells, but the header has 3")


def test_read_back_the_added_columns_pass_through(run, write, forms):
    forms.correct_files(write("in.csv", TABLE), once := write("once.csv", ""), keep_read=True)
    forms.correct_files(once, twice := write("twice.csv", ""), keep_read=True)
    row = run("correct", twice, "-p", "forms", "--to", "jsonl").lines[0]
    assert list(row["fields"]) == ["surname", "date of birth"]
    assert (row["extra"]["surname_read_input"], row["extra"]["surname_read"]) == ("GARC1A", "GARCIA")

"""Names and values from files reach the terminal as text."""

import logging
import os
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocrctl.core.base.terminal import printable

NAME, SHOWN = "no\x1b[31m\u202e\x9bte", r"no\x1b[31m\u202e\x9bte"


@given(st.text(st.characters(exclude_categories=())))
def test_no_control_character_is_left(text):
    assert not set(printable(text).encode().decode()) & {*map(chr, [*range(32), *range(127, 160), 0x202E, 0x2066])}


def test_letters_and_joiners_of_any_script_stay():
    assert printable(text := "Muñoz 王 می\u200cخواهم") == text


@pytest.mark.parametrize(
    ("content", "command"),
    [
        (f"surname,{NAME}\nLEE,x\n", "correct in.csv -p forms -o out.csv"),
        (f"{NAME} city\nLUGO\n", "correct in.csv -p forms -o out.csv"),
        (f"{NAME},other\nLEE,x\n", "correct in.csv -p forms"),
        (f"id,{NAME} city\n1,LUGO\n", "evaluate in.csv -p forms --truth in.csv"),
        (f"value,count\n{NAME},1\n", "lexicon show in.csv"),
        ("", f"correct in.csv --{NAME}"),
    ],
)
def test_names_are_spelt_out(run, write, content, command):
    write("in.csv", content)
    ran = run(*command.split(" "))
    assert (SHOWN in ran.out + ran.err, "\x1b" in ran.out + ran.err) == (True, False)


def test_a_line_break_in_a_column_name_forges_no_line(run, write):
    write("in.csv", 'surname,"a\nerror: b c"\nLEE,x\n')
    assert r"Passed through: a\nerror: b c." in run("correct", "in.csv", "-p", "forms").err


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
@pytest.mark.parametrize("output", ["out.csv", "out.jsonl", "out.xlsx"])
def test_a_file_name_that_is_not_utf8(run, write, monkeypatch, output):
    monkeypatch.setattr(logging.getLogger("ocrctl"), "propagate", False)  # xdist cannot send such a captured log
    write(name := os.fsdecode(b"caf\xe9.csv"), "id,surname\n1,GARC1A\n2,a,b\n")
    ran = run("correct", name, "-p", "forms", "-o", output, "--changes", f"changes.{output}")
    assert (ran.code, r"caf\xe9.csv: line 3" in ran.err) == (1, True)


@pytest.mark.parametrize(("is_terminal", "expected"), [(True, SHOWN), (False, NAME)])
def test_results_are_exact_unless_they_go_to_a_terminal(run, write, monkeypatch, is_terminal, expected):
    write("in.csv", f"surname,{NAME}\nLEE,x\n")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    assert run("correct", "in.csv", "-p", "forms").out.startswith(f"surname,{expected},")

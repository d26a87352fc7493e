import os
import shutil

import numpy as np
import pytest
from PIL import Image
from support.typesetting import printed, scanned

import ocrctl
from ocrctl.plugins.recognizers import tesseract
from ocrctl.plugins.recognizers.tesseract.choices import pages_of
from ocrctl.plugins.recognizers.tesseract.program import Program, _name

installed = pytest.mark.skipif(not shutil.which("tesseract"), reason="tesseract is not installed")
CORRECT = "correct", "in.csv", "--profile", "forms", "-o", "out.csv", "--jobs", "1", "--set"


@pytest.fixture
def table(write, tmp_path):
    for name, text in ("a", "12.50"), ("b", "7,304.00"):
        Image.fromarray(printed(text)).save(tmp_path / f"{name}.png")
    write("in.csv", "amount\na.png\nb.png\n")


@pytest.fixture
def program(write, monkeypatch):
    """Puts a shell script in Tesseract's place."""

    def install(script):
        path = write(
            "bin/tesseract", f'#!/bin/sh\n[ "$1" = --list-langs ] && printf "List:\\neng\\n" && exit\n{script}'
        )
        path.chmod(0o755)
        monkeypatch.setenv("PATH", f"{path.parent}{os.pathsep}{os.environ['PATH']}")

    return install


def hocr(text, *steps):
    listed = "".join(
        f"<span class='ocrx_cinfo' id='timestep{number}'>"
        + "".join(f"<span title='x_confs {score}'>{char}</span>" for char, score in step.items())
        + "</span>"
        for number, step in enumerate(steps)
    )
    return (
        f"<html><div class='ocr_page'><span><span class='ocrx_word'>{text}{listed}</span></span></div></html>".encode()
    )


@installed
def test_fields_blanks_and_blocks_share_a_batch():
    block = "12 Mill Road\nSpringfield 90210"
    images = [scanned(printed("31/07/2020")), scanned(np.full((40, 200), 255)), printed(block), 255 - printed("GARCIA")]
    readings = tesseract.build(tesseract.Options())(images)
    assert [each.text for each in readings] == ["31/07/2020", "", block, "GARCIA"]
    for each in readings:
        assert "".join(slot[0][0] for slot in each.alternatives or ()) == each.text
        assert all(sum(chance for _, chance in slot) == pytest.approx(1) for slot in each.alternatives or ())


@installed
def test_the_constraint_picks_among_its_choices():
    profile = ocrctl.load_profile("forms", {"fields.zip.recognizer": "tesseract"})
    assert profile.correct("zip", printed("9O21O")).value == "90210"


@installed
def test_the_box_round_a_field_is_not_read():
    boxed = np.pad(np.pad(printed("4471", margin=12), 2), 6, constant_values=255)
    assert tesseract.build(tesseract.Options())([boxed])[0].text == "4471"


def test_choices_out_of_step_are_aligned_and_rescaled():
    steps = {" ": 90}, {"c": 60, "e": 20}, {"": 99}, {"o": 50, "a": 40, "u": 0}, {"": 99}, {"t": 0}
    ((line,),) = pages_of(hocr("cats", *steps), 1)
    slots = line.in_step()
    assert [slot[0][0] for slot in slots] == list("cats")
    assert [[text for text, _ in slot[1:]] for slot in slots] == [["e"], ["o", "u"], [], []]
    assert [sum(chance for _, chance in slot) for slot in slots] == pytest.approx([1] * 4)


def test_a_word_without_choices_is_certain():
    assert pages_of(hocr("<em>ab</em>"), 1)[0][0].as_seen() == [[("a", 1.0)], [("b", 1.0)]]


def test_a_missing_program_stops_the_run(run, table, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    ran = run(*CORRECT, "fields.amount.recognizer=tesseract")
    assert (ran.code, (tmp_path / "out.csv").exists()) == (3, False)
    assert "apt install tesseract-ocr" in ran.err


def test_a_missing_language_stops_the_run(run, table, tmp_path, program):
    program("exit 1")
    ran = run(*CORRECT, "fields.amount.recognizer=tesseract", "--set", "language=pt-BR")
    assert (ran.code, (tmp_path / "out.csv").exists()) == (3, False)
    assert "tesseract-ocr-por" in ran.err


@pytest.mark.parametrize(
    ("language", "package"),
    [
        ("script/Latin", "script-latn"),
        ("Latin", "script-latn"),
        ("HanS_vert", "script-hans-vert"),
        ("Lao", "script-laoo"),
        ("lao", "lao"),
        ("chi_sim", "chi-sim"),
    ],
)
def test_a_missing_model_is_named_by_its_debian_package(program, language, package):
    program("exit 1")
    with pytest.raises(ocrctl.MissingDependencyError, match=f"'apt install tesseract-ocr-{package}'"):
        Program(language, 1)


@pytest.mark.parametrize("listed", ["Latin", "script/Latin"])
@pytest.mark.parametrize("asked", ["Latin", "script/Latin"])
def test_a_script_is_found_with_or_without_its_folder(asked, listed):
    assert _name(asked, ["eng", listed]) == listed


@pytest.mark.parametrize(
    ("script", "reason"),
    [("exec sleep 60", "timeout of 0.3 s"), ("echo broken >&2; exit 9", "code 9: broken"), ("echo hello", "not hOCR")],
)
def test_a_program_that_fails_fails_its_fields_by_name(run, table, tmp_path, program, script, reason):
    program(script)
    timeout = 0.3 if "sleep" in script else 60
    setting = f"fields.amount.recognizer={{use: tesseract, timeout: {timeout}}}"
    ran = run("correct", "in.csv", "--profile", "forms", "--to", "jsonl", "--set", setting)
    reasons = [line["fields"]["amount"]["reason"] for line in ran.lines]
    assert (ran.code, [each[:5] for each in reasons]) == (1, ["a.png", "b.png"])
    assert reason in reasons[0]


@installed
def test_a_table_takes_one_run(run, table, tmp_path, program):
    program(f'echo run >> runs; exec {shutil.which("tesseract")} "$@"')
    assert run(*CORRECT, "fields.amount.recognizer=tesseract").code == 0
    assert "7,304.00" in (tmp_path / "out.csv").read_text()
    assert (tmp_path / "runs").read_text() == "run\n"


@pytest.mark.parametrize(
    ("written", "meant"), [("&", "&"), ("<", "<"), ("<<", "<<"), (">", ">"), ("&amp;", "&"), ("&#39;", "'")]
)
def test_choices_are_read_escaped_or_not(written, meant):
    choices = "".join(
        f"<span class='ocr_glyph' id='choice_1_1_{score}' title='x_confs {score}'>{text}</span>"
        for text, score in [("8", 60), (written, 39)]
    )
    word = f"<span class='ocrx_word'>8<span class='ocrx_cinfo' id='timestep_1_1_1'>{choices}</span></span>"
    ((line,),) = pages_of(f"<div class='ocr_page'><span class='ocr_line'>{word}</span></div>".encode(), 1)
    assert [text for text, _ in line.places[0]][:2] == ["8", meant]

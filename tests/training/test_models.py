import json
import shlex
import signal
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

TRAIN = "model", "train", "shades", "-o", "m.json"


def taught():
    return json.loads(Path("m.json").read_text())


@pytest.fixture(autouse=True)
def images(shades, paint):
    paint("crops/a.png", 10)
    paint("crops/b.png", 20)
    paint("sorted/x/1.png", 30)
    paint(unicodedata.normalize("NFD", "sorted/Ñ/1.png"), 40)


@pytest.fixture
def interrupted(run, shades):
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores Ctrl-C
    shades.interrupt_at = 1
    ran = run(*TRAIN, "sorted")
    shades.interrupt_at = None
    signal.signal(signal.SIGINT, earlier)
    return ran


TABLE = "id,name\n1,crops/a.png\n2,crops\\b.png\n"
TRUTH = "id,name\n2,007\n1,Peña\n"


@pytest.mark.parametrize(
    ("files", "arguments"),
    [
        ({"t.csv": TABLE, "t.truth.csv": TRUTH}, "t.csv"),
        ({"t.csv": TABLE, "t.truth.csv": "id,name\n1,no\n2,no\n", "u.csv": TRUTH}, "t.csv --truth u.csv"),
        ({"t.csv": "image, label\ncrops/a.png, Peña\ncrops/b.png, 007\n"}, "t.csv"),
        ({"t.csv": "file;Label\ncrops/a.png;Peña\ncrops/b.png;007\nsorted/x/1.png;\n"}, "t.csv"),
        ({"t.csv": "name,zip\ncrops/a.png,x.png\ncrops/b.png,y.png\n", "t.truth.csv": TRUTH}, "t.csv --column name"),
        (
            {"t.jsonl": '{"name": {"image": "crops/a.png"}}\n{"name": "crops/b.png"}\n', "t.truth.csv": TRUTH},
            "t.jsonl",
        ),
        ({"u.csv": "id,surname\nb,007\na,Peña\nc,spare\n"}, "crops --truth u.csv"),
        ({"u.csv": "id,zip,name\nb.png,1,007\na.png,2,Peña\n"}, "crops --truth u.csv --column name"),
        ({"crops/a.gt.txt": "\ufeffPen\u0303a\r\n", "crops/b.gt.txt": "007"}, "crops"),
        (
            {
                "t.csv": "name\ncrops/a.png\n",
                "u.csv": "name\ncrops/b.png\n",
                "v.csv": "name\nPeña\n",
                "w.csv": "name\n007",
            },
            "t.csv u.csv --truth v.csv --truth w.csv",
        ),
    ],
)
def test_each_layout_gives_the_same_samples(run, write, files, arguments):
    for name, content in files.items():
        write(name, content)
    ran = run(*TRAIN, *arguments.split())
    assert ran.code == 0, ran.err
    assert taught() == [[10, "Peña"], [20, "007"]]


def test_arrays_become_dark_on_light_and_keep_their_place(run, shades):
    glyphs = np.zeros((3, 8, 8), np.uint8)
    glyphs[:, 4] = 255
    np.savez("g.npz", images=glyphs, labels=["a", "", "B"], writers=[7, 8, 9])
    np.savez("h.npz", images=1 - glyphs / 255, labels=[1, 2, 3])
    assert run(*TRAIN, "g.npz", "sorted", "--held-out", "h.npz").code == 0
    assert taught() == [[255, "a"], [255, "B"], [40, "Ñ"], [30, "x"]]
    (data,) = shades.lessons
    assert [sample[1:] for sample in data.samples[1:3]] == [("B", "9"), ("Ñ", "")]
    assert data.samples[-1].image[0, 0] == 30
    assert [(image[0, 0], image[4, 0], label) for image, label, _ in data.held_out] == [(255, 0, n) for n in "123"]


def test_held_out_images_take_their_own_labels_before_the_truth(run, write, paint, shades):
    paint("more/c.png", 50), write("u.csv", "id,label\na,A\nb,B\nc,C\nx/1,no\n")
    run(*TRAIN, "crops", "--truth", "u.csv", "--held-out", "sorted", "--held-out", "more")
    assert [sample.label for sample in shades.lessons[0].held_out] == ["Ñ", "x", "C"]


def test_a_broken_image_is_named_and_the_rest_is_learnt(run, write):
    write("sorted/x/2.png", "no image")
    ran = run(*TRAIN, "sorted")
    assert (ran.code, len(taught())) == (1, 2)
    assert "2.png" in ran.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("crops", "nothing says what the images hold"),
        ("t.csv", "put t.truth.csv beside it"),
        ("crops --truth u.csv", "u.csv has none of the ids of crops"),
        ("t.csv v.csv --truth u.csv", "both have the id '1'"),
        ("t.csv --truth u.csv --column nmae", "Did you mean 'name'?"),
        ("sorted --held-out sorted/", "both learnt from and held out"),
        ("sorted --set step=4", "Did you mean 'steps'?"),
        ("sorted --from u.csv --from-scratch", "not both"),
        ("sorted --from u.csv -o u.csv", "also an input"),
        ("sorted -o sorted/x/1.png", "also an input"),
        ("t.csv --truth u.csv -o u.csv", "also an input"),
        ("sorted -o u.csv/m.json", "cannot write"),
        ("objects.npz", "Python objects"),
        ("short.npz", "for each of the 2 images"),
    ],
)
def test_a_mistake_is_told_before_the_work(run, write, shades, arguments, message):
    write("t.csv", TABLE), write("v.csv", TABLE), write("u.csv", TRUTH)
    np.savez("objects.npz", images=np.zeros((1, 2, 2)), labels=np.array([{}]))
    np.savez("short.npz", images=np.zeros((2, 2, 2)), labels=["a"])
    ran = run(*TRAIN, *arguments.split())
    assert (ran.code, shades.lessons) == (2, [])
    assert message in ran.err


def test_a_shipped_file_is_not_replaced(run, write, monkeypatch):
    shipped = write("data/m.json", "shipped")
    monkeypatch.setattr("ocrctl.training.models.train.DATA", shipped.parent)
    assert "ships with ocrctl" in run(*TRAIN, "sorted", "-o", shipped).err
    assert shipped.read_text() == "shipped"


def test_ctrl_c_finishes_the_step_and_resume_goes_on(run, shades, interrupted):
    assert (interrupted.code, shades.steps, Path("m.json").exists()) == (130, [0, 1], False)
    assert "--resume" in interrupted.err
    assert "unfinished work" in run(*TRAIN, "sorted").err
    ran = run(*TRAIN, "sorted", "--resume")
    assert (ran.code, shades.steps) == (0, [0, 1, 2])
    assert "Step 3 of 3: going well" in ran.err
    assert [path.name for path in Path().glob("m.json*")] == ["m.json"]


def test_resume_says_what_changed(run, paint, interrupted):
    assert "the options changed" in run(*TRAIN, "sorted", "--resume", "--set", "steps=4").err
    assert "the starting model changed" in run(*TRAIN, "sorted", "--resume", "--from-scratch").err
    paint("sorted/x/1.png", 31)
    assert "the samples changed" in run(*TRAIN, "sorted", "--resume").err
    assert len(list(Path().glob("*.checkpoint"))) == 1


def test_without_torch_it_names_the_extra(run, shades):
    shades.missing = "torch"
    ran = run(*TRAIN, "sorted")
    assert ran.code == 3
    assert "[train]" in ran.err


@pytest.mark.parametrize("name", ["m.json", "my models/a, b's.json"])
def test_the_closing_advice_works(run, write, name):
    advice = run(*TRAIN, "sorted", "-o", name).out.splitlines()[-1]
    write("t.csv", "digits\ncrops/a.png\n")
    ran = run(
        *shlex.split(advice.replace("INPUT", "t.csv").replace("NAME", "digits").replace(" P ", " forms "))[1:],
        "--jobs",
        "1",
    )
    assert ran.rows[0]["digits"] == "10"


def test_show_finds_the_teacher_of_a_file(run):
    run(*TRAIN, "sorted")
    assert run("model", "show", "m.json", "-o", "m.png").out.split() == ["recognizer", "shades", "samples", "2"]
    assert np.asarray(Image.open("m.png")).tolist() == [[2] * 6] * 4
    assert run("model", "show", "shades").out.split()[-1] == "0"
    assert "shades: not a list of shades" in run("model", "show", "m.png").err
    assert "Did you mean 'shades'?" in run("model", "show", "shade").err

"""The shipped line network, on lines that are set in a font."""

import io
from contextlib import closing

import numpy as np
import pytest
import torch
from fastapi.testclient import TestClient
from PIL import Image, ImageDraw, ImageFont
from rapidfuzz.distance import Levenshtein

import ocrctl
from ocrctl.plugins.recognizers.cnn import line_training
from ocrctl.plugins.recognizers.cnn.line_framing import trace_line
from ocrctl.plugins.recognizers.cnn.line_network import LineNetwork
from ocrctl.profile import plan_of
from ocrctl.server.guards import Access
from ocrctl.server.review.intake import open_store
from ocrctl.server.review.origins import InputPaths, Origins
from ocrctl.server.review.routes import review_app
from ocrctl.server.review.session import Session
from ocrctl.toolkit.vision import to_ink
from ocrctl.toolkit.vision._network import MODELS, load_network
from ocrctl.toolkit.vision._onnx_export import read_weights

LETTER = ["Nous avons reçu votre lettre du 12 mars,", "et nous vous en remercions.", "La réponse partira demain matin."]


def typeset(*lines, size=30, degrees=0):
    font = ImageFont.truetype("DejaVuSans.ttf", size)
    image = Image.new("L", (int(max(map(font.getlength, lines))) + 2 * size, 2 * size * len(lines)), 255)
    for number, line in enumerate(lines):
        ImageDraw.Draw(image).text((size, size * (2 * number + 0.4)), line, 30, font)
    return image.rotate(degrees, Image.Resampling.BICUBIC, expand=True, fillcolor=255)


@pytest.fixture(scope="module")
def profile():
    return ocrctl.load_profile("handwriting")


@pytest.mark.parametrize(("size", "degrees"), [(30, 0), (18, 0), (140, 0), (30, 4)])
def test_a_line_is_read_at_any_size_and_slope(profile, size, degrees):
    assert profile.correct("text", typeset(LETTER[1], size=size, degrees=degrees)).value == LETTER[1]


def test_a_page_is_read_line_by_line_and_a_bad_file_fails_alone(run, write, tmp_path):
    write("scans/bad.png", "no picture")
    typeset(*LETTER, degrees=-2).save(tmp_path / "scans/letter.png")
    Image.new("L", (600, 800), 240).save(tmp_path / "scans/blank.png")
    ran = run("correct", "scans", "--profile", "handwriting", "--to", "jsonl", "--jobs", 1)
    bad, blank, letter = (line["fields"]["text"] for line in ran.lines)
    assert (ran.code, bad["status"], blank["status"]) == (1, "error", "empty")
    assert len(letter["changes"]) == 3
    assert Levenshtein.distance(letter["value"], "\n".join(LETTER)) <= 2


def test_a_reviewer_sees_the_image_of_the_line_in_doubt(profile, tmp_path, run):
    typeset(LETTER[1], "xqzt wvk 0O1l", LETTER[2]).save(tmp_path / "page.png")
    profile.correct_files(tmp_path / "page.png", results := tmp_path / "results.jsonl")
    with closing(open_store(results)) as store:
        session = Session(store, Origins(plan_of(profile), InputPaths(results)))
        client, item = TestClient(review_app(session, Access()), base_url="http://127.0.0.1"), None
        for name in "abc":  # each reviewer is given another item
            item = client.post("/next", json={"reviewer": name * 8, "audit": False}).json()["item"]
            if item["place"].endswith("line 2"):
                break
        served = client.get(f"/pictures/{item['id']}?review={item['review']}")
        picture = Image.open(io.BytesIO(served.content))
    assert item["picture"]
    assert picture.size == pytest.approx((230, 45), abs=15)  # the other lines are twice as long
    assert run("review", results, "-o", "texts/").code == 0
    assert (tmp_path / "texts/page.txt").read_text("utf-8").startswith(LETTER[1])


@pytest.mark.parametrize("shape", [(1, 1), (1, 900), (900, 1), (3, 3), (40, 400), (300, 300), (6, 30_000)])
def test_noise_is_never_accepted(profile, shape):
    noise = np.where(np.random.default_rng(0).random(shape) < 0.1, 0, 255).astype(np.uint8)
    result = profile.correct("text", noise)
    assert result.status in ("empty", "review") or "too long" in result.reason


def test_onnxruntime_agrees_with_torch():
    shipped = load_network(MODELS / "lines.onnx")
    network = LineNetwork(len(shipped.about["classes"])).eval()
    network.load_state_dict(read_weights(MODELS / "lines.onnx"))
    batch = trace_line(to_ink(np.asarray(typeset(LETTER[0])))).sampled()[None, None]
    assert shipped(batch)[0] == pytest.approx(network(torch.from_numpy(batch)).detach().numpy(), abs=2e-3)


def test_a_page_teaches_only_if_it_has_the_lines_of_its_transcription(caplog):
    page = np.asarray(typeset(*LETTER))
    samples = [ocrctl.Sample(page, "\n\n".join(LETTER)), ocrctl.Sample(page, "\n".join(LETTER[1:]))]
    assert [line.label for line in line_training._lines(samples)] == LETTER
    assert "transcriptions: 1." in caplog.text


def test_fine_tuning_learns_a_new_character_and_keeps_the_old(run, tmp_path, monkeypatch):
    """Here a plus sign is to be read as `§`."""
    monkeypatch.setattr(line_training, "ROUND", 2)
    monkeypatch.setattr(line_training, "BATCH", 4)
    for seed in range(12):
        text = " + ".join(np.random.default_rng(seed).choice(["un", "la", "mer", "ici", "dans", "pour"], 3))
        typeset(text).save(tmp_path / f"{seed}.png")
        (tmp_path / f"{seed}.gt.txt").write_text(text.replace("+", "§"), "utf-8")
    ran = run("model", "train", "cnn", ".", "-o", "mine.onnx", "--set", "reads=lines", "--set", "steps=60")
    assert ran.code == 0, ran.err
    overrides = {"fields.text.recognizer.model": str(tmp_path / "mine.onnx"), "fields.text.postprocessors": []}
    mine = ocrctl.load_profile("handwriting", overrides)
    assert mine.correct("text", typeset("nous + vous")).value == "nous § vous"
    assert "cursive lines" in run("model", "show", "mine.onnx").out

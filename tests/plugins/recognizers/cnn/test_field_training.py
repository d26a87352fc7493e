import numpy as np
import pytest
import torch
from PIL import Image

import ocrctl
from ocrctl.plugins.recognizers.cnn import field_training
from ocrctl.plugins.recognizers.cnn.field_network import FieldNetwork
from ocrctl.plugins.recognizers.cnn.framing import framed, network_input
from ocrctl.plugins.recognizers.cnn.synthesis.forms import Forms
from ocrctl.plugins.recognizers.cnn.trainer import TRAINER
from ocrctl.toolkit.vision import to_ink
from ocrctl.toolkit.vision._network import MODELS, load_network
from ocrctl.toolkit.vision._onnx_export import read_weights
from ocrctl.toolkit.vision._pen import write as written

SHIPPED = MODELS / "fields.onnx"


@pytest.fixture(autouse=True)
def _short_rounds(monkeypatch):
    monkeypatch.setattr(field_training, "ROUND", 2)
    monkeypatch.setattr(field_training, "BATCHES", 1)


@pytest.mark.parametrize("text", ["A", "MARY-ANN SMITH 14/03/1987"])
def test_onnxruntime_agrees_with_torch(text):
    shipped = load_network(SHIPPED)
    network = FieldNetwork(len(shipped.about["classes"])).eval()
    network.load_state_dict(read_weights(SHIPPED))
    batch = framed([network_input(to_ink(np.vstack([written(text)] * (1 + len(text) // 9))))])
    assert shipped(batch)[0] == pytest.approx(network(torch.from_numpy(batch)).detach().numpy(), abs=2e-3)


def test_fine_tuning_learns_a_new_character_and_keeps_the_old(run, tmp_path):
    """Here a plus sign is to be read as `&`."""
    for seed in range(12):
        text = "+".join(np.random.default_rng(seed).choice(list("ABDEHKMRST"), 3))
        Image.fromarray(written(text, seed)).save(tmp_path / f"{seed}.png")
        (tmp_path / f"{seed}.gt.txt").write_text(text.replace("+", "&"))
    ran = run("model", "train", "cnn", ".", "-o", "mine.onnx", "--set", "steps=60", "--set", "composed=0.1")
    assert ran.code == 0, ran.err
    profile = ocrctl.load_profile("forms", {"defaults.recognizer.model": str(tmp_path / "mine.onnx")})
    assert [profile.correct("text", written(text, 99)).read for text in ("M+S", "90210")] == ["M&S", "90210"]
    assert "&" in run("model", "show", "mine.onnx").out
    assert str(tmp_path).encode() not in (tmp_path / "mine.onnx").read_bytes()


def test_a_resumed_training_ends_with_the_same_weights(tmp_path, monkeypatch):
    monkeypatch.setattr(field_training, "export", lambda network, *_: network.state_dict())
    samples = [ocrctl.Sample(written(text), text) for text in ("AB", "CDE", "7", "Q")]
    options, seen = TRAINER.options(steps=5), []

    def interrupt(done, *_):
        seen.append(done)
        if done == 3:
            raise KeyboardInterrupt

    whole = TRAINER.teach(ocrctl.Lesson(samples=samples, from_scratch=True), options)
    data = ocrctl.Lesson(samples=samples, from_scratch=True, checkpoint=tmp_path / "saved", progress=interrupt)
    with pytest.raises(KeyboardInterrupt):
        TRAINER.teach(data, options)
    resumed = TRAINER.teach(data, options)
    assert seen == [1, 2, 3, 4, 5]
    assert all(torch.equal(whole[name], resumed[name]) for name in whole)


def test_composed_fields_have_known_labels_and_the_shipped_network_reads_most(forms):
    composer, rng = Forms([], ["GARCIA"], [], []), np.random.default_rng(12345)
    samples = [composer.compose(rng) for _ in range(80)]
    assert set("".join(sample.label for sample in samples)) <= set(field_training.CLASSES)
    assert sum(forms.correct("text", sample.image).read == sample.label for sample in samples) > 48


def test_a_missing_font_is_named(run, tmp_path):
    Image.fromarray(written("AB")).save(tmp_path / "a.png")
    (tmp_path / "a.gt.txt").write_text("AB")
    ran = run("model", "train", "cnn", "a.png", "-o", "mine.onnx", "--set", "hand_fonts=[Nowhere.ttf]")
    assert ran.code == 2
    assert "cannot open the font Nowhere.ttf" in ran.err


def test_cramped_hands_are_read_larger():
    from ocrctl.plugins.recognizers.cnn.field_training import _letter_for

    def bars(pitch):
        image = np.full((40, 12 * pitch), 255, np.uint8)
        image[10:26, pitch : 11 * pitch] = np.where(np.arange(10 * pitch) % pitch < 3, 0, 255)
        return [ocrctl.Sample(image, "1" * 10)]

    assert (_letter_for(bars(25)), _letter_for(bars(10)), _letter_for([])) == (16, 24, 16)

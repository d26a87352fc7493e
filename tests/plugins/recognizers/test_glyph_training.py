"""Teaching the glyph recognizers, on synthetic glyphs."""

import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support.hands import LETTERS, crops, samples, share_right

from ocrctl import InputError, Lesson, Sample
from ocrctl.plugins.recognizers import eam, knn
from ocrctl.plugins.recognizers.cnn import glyphs as cnn
from ocrctl.plugins.recognizers.eam.memory import load_memory
from ocrctl.plugins.recognizers.eam.trainer import TRAINER as EAM
from ocrctl.plugins.recognizers.knn.trainer import TRAINER as KNN
from ocrctl.toolkit.vision import _contact_sheets as sheets
from ocrctl.toolkit.vision._glyphs import SIDE, squares
from ocrctl.toolkit.vision._network import MODELS, Network, load_network
from ocrctl.toolkit.vision._pen import write as written


@pytest.fixture
def taught(write):
    def teach(teacher, chars, name="mine.npz", options=None, **data):
        content = teacher.teach(Lesson(samples=samples(chars), **data), teacher.options(**options or {}))
        return write(name, content)

    return teach


def classifier(plugin, path):
    return plugin.build(plugin.Options(model=path)).classifier


def test_the_command_teaches_a_memory_a_letter_without_torch(tmp_path):
    (tmp_path / "new" / "Ñ").mkdir(parents=True)
    for number, sample in enumerate(samples("ÑÑÑÑ")):
        Image.fromarray(sample.image).save(tmp_path / "new" / "Ñ" / f"{number}.png")
    script = "import sys; sys.modules.update(torch=None, onnx=None); from ocrctl.cli import main; main()"
    subprocess.run(
        [sys.executable, "-c", script, "model", "train", "eam", "new", "-o", "a.npz"], cwd=tmp_path, check=True
    )
    assert eam.build(eam.Options(model=tmp_path / "a.npz"))([written("PEÑAN")])[0].text == "PEÑAN"


def test_a_memory_learns_one_class_after_another_and_keeps_the_rest(taught):
    second = classifier(eam, taught(EAM, "€€€€", "second.npz", start=taught(EAM, "ÑÑÑÑ")))
    assert share_right(second, "Ñ" * 20) >= 0.9
    assert share_right(second, "€" * 20) >= 0.9
    assert share_right(second, "N" * 20 + LETTERS) >= 0.85


def test_a_new_class_takes_nothing_from_a_look_alike_that_is_taught_beside_it(taught):
    both = classifier(eam, taught(EAM, "ÑÑÑÑNNNN€€€€EEEE"))
    assert share_right(both, "Ñ€" * 20) >= 0.9
    assert share_right(both, "NE" * 20) == 1


def test_a_memory_learns_a_new_shape_for_an_old_class(write):
    data = Lesson(samples=[Sample(each.image, "e") for each in samples("££££")])
    after = classifier(eam, write("mine.npz", EAM.teach(data, EAM.options())))
    assert len(after.classes) == 36
    assert (after(crops("£" * 10)).probabilities[:, after.classes.index("E")] > 0.5).all()


def test_a_memory_needs_no_encoder_but_its_own(taught, write):
    encoder = write("encoder.onnx", (MODELS / "glyphs.onnx").read_bytes())
    path = taught(EAM, "AABB", options={"encoder": encoder, "levels": 16}, from_scratch=True, held_out=samples("BA"))
    encoder.write_bytes(b"another release's")
    assert share_right(classifier(eam, taught(EAM, "KK", "more.npz", start=path)), "ABKABK") == 1


def test_what_a_memory_recalls_is_read_as_its_class():
    memory, rng = load_memory(eam.SHIPPED), np.random.default_rng(0)
    cues = memory.cues(memory.network.encode(crops("AKMX")).features)
    recalled = [
        memory.tables.recall(memory.labels.index(c), cue, 0.1, rng) for c, cue in zip("AKMX", cues, strict=True)
    ]
    read = memory.network.encode(list(memory.draw(np.array(recalled)))).logits.argmax(axis=1)
    assert [memory.network.classes[each] for each in read] == list("AKMX")


def test_neighbours_take_a_new_class(taught):
    after = classifier(knn, taught(KNN, "€€€€"))
    assert share_right(after, "€" * 10) >= 0.8
    assert share_right(after, LETTERS) > 0.8


@pytest.mark.parametrize(("plugin", "teacher"), [(eam, EAM), (knn, KNN)])
def test_a_lesson_gives_the_same_bytes_and_a_picture(plugin, teacher, taught):
    first, second = (taught(teacher, "AÑ", name, from_scratch=True) for name in ("a.npz", "b.npz"))
    assert first.read_bytes() == second.read_bytes()
    assert share_right(classifier(plugin, first), "ÑA") == 1
    facts, picture = teacher.show(first)
    assert facts["classes"] == "AÑ"
    assert picture.min() == 0


def test_a_label_that_no_font_has_is_spelt_out(monkeypatch):
    monkeypatch.setattr(sheets, "FONTS", ())
    pictures = [sheets.contact_sheet("", [sheets.Tile(label, "", np.zeros((9, 99), np.float32))]) for label in "ÑÇЯЖ"]
    assert len({picture.tobytes() for picture in pictures}) == 4


@pytest.mark.parametrize("teacher", [EAM, KNN])
def test_a_bad_lesson_is_refused(teacher):
    for bad, message in [
        ([], "no samples"),
        ([Sample(written("ANA"), "ANA")], "one character"),
        ([Sample(np.full((30, 30), 255, np.uint8), "A")], "blank"),
    ]:
        with pytest.raises(InputError, match=message):
            teacher.teach(Lesson(samples=bad), teacher.options())


def test_torch_and_onnxruntime_agree():
    torch = pytest.importorskip("torch")
    from ocrctl.plugins.recognizers.cnn.glyph_layers import FEATURES, load_layers

    features = np.random.default_rng(0).normal(size=(len(LETTERS), FEATURES))
    rows = np.hstack([squares(crops(LETTERS)).reshape(-1, SIDE * SIDE), features], dtype=np.float32)
    with torch.no_grad():
        expected = load_layers(MODELS / "glyphs.onnx", 36).eval()(torch.from_numpy(rows))
    for ours, theirs in zip(load_network(MODELS / "glyphs.onnx")(rows), expected, strict=True):
        np.testing.assert_allclose(ours, theirs.numpy(), atol=1e-3)


def test_the_network_takes_a_new_class_and_keeps_the_old():
    pytest.importorskip("torch")
    from ocrctl.plugins.recognizers.cnn.glyph_training import train

    network = Network(train(Lesson(samples=samples("€€€€")), steps=10, rate=None, seed=0), "tuned")
    assert share_right(cnn.Classifier(network), "€" * 10) >= 0.8
    assert share_right(cnn.Classifier(network), LETTERS) > 0.8
    assert cnn.show(network).facts["classes"].endswith("XYZ€")

"""The shipped glyph recognizers, and the files of their models."""

import io

import numpy as np
import pytest
from support.hands import LETTERS, crops, share_right

from ocrctl import InputError
from ocrctl.plugins.recognizers import eam, knn
from ocrctl.plugins.recognizers.cnn import glyphs as cnn
from ocrctl.plugins.recognizers.knn.neighbours import Index
from ocrctl.toolkit.vision._archives import pack
from ocrctl.toolkit.vision._glyph_augmentation import scribble
from ocrctl.toolkit.vision._glyphs import squares
from ocrctl.toolkit.vision._ink import resized
from ocrctl.toolkit.vision._network import MODELS, load_network
from ocrctl.toolkit.vision._pen import write

BUILDERS = {
    "cnn": lambda: cnn.reader(load_network(MODELS / "glyphs.onnx")),
    "eam": lambda: eam.build(eam.Options()),
    "knn": lambda: knn.build(knn.Options()),
}


@pytest.fixture(scope="module", params=BUILDERS)
def recognizer(request):
    return BUILDERS[request.param]()


def test_a_square_keeps_the_shape_and_loses_the_margin():
    crop = np.zeros((300, 200), np.float32)
    crop[20:130, 150:180] = 0.4
    (square,) = squares([crop])
    assert (square.any(axis=1).sum(), square.any(axis=0).sum()) == (22, 6)
    assert square[1:23, 9:15] == pytest.approx(1)


def test_it_reads_glyphs_and_a_field(recognizer):
    assert share_right(recognizer.classifier, LETTERS) > 0.8
    assert recognizer([write("HAWK")])[0].text == "HAWK"


@pytest.mark.parametrize("scale", [0.45, 6])
def test_size_and_margin_do_not_matter(recognizer, scale):
    scores = recognizer.classifier([np.pad(resized(crop, scale), ((0, 40), (9, 0))) for crop in crops("AEKSW")])
    assert [recognizer.classifier.classes[best] for best in scores.probabilities.argmax(axis=1)] == list("AEKSW")


def test_pairs_and_scribbles_are_seldom_whole(recognizer):
    rng = np.random.default_rng(0)
    pairs = [np.hstack(pair) for pair in zip(crops(LETTERS), crops(LETTERS[::-1]), strict=True)]
    assert recognizer.classifier(pairs).whole.mean() < 0.35
    assert recognizer.classifier([scribble(rng) for _ in range(30)]).whole.mean() < 0.35


def test_blank_and_odd_crops_get_sound_scores(recognizer):
    odd = [np.zeros((0, 0)), np.zeros((9, 9)), np.ones((1, 1)), np.ones((1, 900)), np.eye(30)[::-1]]
    scores = recognizer.classifier([each.astype(np.float32) for each in odd])
    assert scores.probabilities.sum(axis=1) == pytest.approx(1, abs=1e-5)
    assert scores.rejected[:2].all()
    assert not scores.whole[:2].any()
    assert recognizer.classifier([]).probabilities.shape == (0, 36)


def test_the_memory_rejects_scribbles_as_its_options_say():
    scribbles = [scribble(np.random.default_rng(seed)) for seed in range(40)]

    def rejected(**options):
        return eam.build(eam.Options(**options)).classifier(scribbles).rejected.mean()

    assert 0 == rejected(xi=64, kappa=0) < rejected() < rejected(xi=2) < 0.5 < rejected(xi=0) < rejected(kappa=3) == 1


def test_the_memory_also_reads_by_entropy():
    assert share_right(eam.build(eam.Options(choice="entropy")).classifier, LETTERS) > 0.8


@pytest.mark.parametrize("points", [3, 40, 1000])
def test_the_search_finds_the_true_neighbours(points):
    rng = np.random.default_rng(points)
    stored, asked = (rng.integers(-127, 128, (count, 45)) for count in (points, 150))
    distances = np.linalg.norm(asked[:, None] - stored, axis=2)
    numbers, found = Index(stored.astype(np.int8)).nearest(asked.astype(np.int8), 10)
    assert found == pytest.approx(np.sort(distances, axis=1)[:, :10])
    assert found == pytest.approx(np.take_along_axis(distances, numbers, 1))


def altered(path, **changes):
    with np.load(path) as arrays:
        content = io.BytesIO()
        np.savez(content, **{**arrays, **changes})
    return content.getvalue()


@pytest.mark.parametrize(("plugin", "other", "labels"), [(eam, knn, "labels"), (knn, eam, "classes")])
def test_a_bad_file_is_refused_by_name(plugin, other, labels, write):
    shipped, kind = plugin.SHIPPED.read_bytes(), plugin.__name__[-3:]
    for content, message in [
        (b"", "damaged"),
        (shipped[: len(shipped) // 2], "damaged"),
        (shipped[:5000] + bytes(50) + shipped[5050:], "damaged"),
        (altered(plugin.SHIPPED, **{labels: ["A"]}), "damaged"),
        (altered(plugin.SHIPPED, **{labels: np.array([{}], object)}), "damaged"),
        (other.SHIPPED.read_bytes(), f"not for {kind}"),
        (pack(kind, 2, {}), "upgrade"),
    ]:
        with pytest.raises(InputError, match=rf"mine\.npz.*{message}"):
            plugin.build(plugin.Options(model=write("mine.npz", content)))

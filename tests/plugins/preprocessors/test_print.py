import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from support.typesetting import printed, scanned

from ocrctl.plugins.preprocessors import binarize, deskew, despeckle
from ocrctl.toolkit.vision._scans import normalise_ink, skew_of

PAGE = printed(
    "It is a fine day; the mill is in sight.\nJim said: bring six jars, if it rains.\nWe went on in silence."
)


def apply(plugin, image, **options):
    return plugin.build(plugin.Options(**options))(image)


@pytest.mark.parametrize("image", [scanned(PAGE), 255 - PAGE, PAGE // 6 + 200], ids=["shaded", "negative", "faint"])
def test_binarize_finds_the_ink(image):
    found = apply(binarize, image, threshold=0.5)
    assert set(np.unique(found)) == {0, 255}
    assert np.count_nonzero((found == 0) != (PAGE < 128)) < 0.1 * np.count_nonzero(PAGE < 128)


def test_binarize_leaves_a_blank_page_blank():
    assert apply(binarize, scanned(np.full((300, 400), 255))).min() == 255


def test_a_tight_faint_crop_is_not_taken_for_grain():
    crop = printed("88.08", "DejaVuSans-Bold.ttf", 20, margin=0)[3:20] // 4 + 170
    assert 0.25 < np.mean(apply(binarize, crop) == 0) < 0.7


@settings(max_examples=8)
@given(st.floats(-12, 12))
def test_deskew_levels_any_turn(turn):
    image = printed("The mill is in sight, and so is the sea.\n" * 2 + "We went on.", size=20, turn=turn)
    assert skew_of(normalise_ink(image), 15) == pytest.approx(-turn, abs=0.3)
    assert abs(skew_of(normalise_ink(level := apply(deskew, image)), 15)) < 0.3
    assert (255 - level).sum() == pytest.approx((255 - image).sum(), rel=0.02)


@pytest.mark.parametrize("image", [PAGE, printed("7/1"), printed("Jy")], ids=["page", "date", "word"])
def test_deskew_leaves_alone_what_is_level_or_too_short_to_tell(image):
    assert apply(deskew, image) is image


def test_despeckle_removes_specks_and_pinholes_and_keeps_dots():
    clean = printed("i.j, 1.5; fill", "DejaVuSans-Bold.ttf", 44)
    soiled = np.where(np.random.default_rng(0).random(clean.shape) < 0.01, 255 - clean, clean)
    soiled[4:6, 30:32] = 0
    wrong = [np.count_nonzero((each < 128) != (clean < 128)) for each in (soiled, apply(despeckle, soiled))]
    assert wrong[1] < 0.15 * wrong[0]
    assert apply(despeckle, soiled)[4:6, 30:32].min() > 200
    assert np.count_nonzero(apply(despeckle, PAGE) != PAGE) < 0.01 * np.count_nonzero(PAGE < 128)


@pytest.mark.parametrize("plugin", [binarize, deskew, despeckle])
@settings(max_examples=25)
@given(image=arrays(np.uint8, array_shapes(min_dims=2, max_dims=2, max_side=40)))
def test_any_image_gives_a_grey_image_and_is_not_changed(plugin, image):
    image.setflags(write=False)
    found = apply(plugin, image)
    assert (found.dtype, found.ndim) == (np.uint8, 2)

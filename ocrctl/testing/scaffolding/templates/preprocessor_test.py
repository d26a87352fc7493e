import MODULE_NAME
import numpy as np
from MODULE_NAME.plugin import Options, build

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="preprocessor")


def test_a_negative_is_read_as_its_positive() -> None:
    image = np.full((48, 48), 255, np.uint8)
    image[10:14, 14:34] = image[10:40, 30:34] = 0
    profile = ocrctl.load_profile("forms", {"fields.digits.preprocessors": NAME}, plugins=PLUGINS)
    assert profile.correct("digits", np.invert(image)) == profile.correct("digits", image)
    assert (build(Options())(np.invert(image)) == image).all()

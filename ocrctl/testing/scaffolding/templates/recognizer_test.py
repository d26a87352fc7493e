import MODULE_NAME
import numpy as np

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="recognizer")


def test_it_counts_strokes() -> None:
    image = np.full((20, 40), 255, np.uint8)
    image[4:16, [8, 18, 28]] = 0
    profile = ocrctl.load_profile("forms", {"fields.digits.recognizer": NAME}, plugins=PLUGINS)
    assert profile.correct("digits", image).value == "3"

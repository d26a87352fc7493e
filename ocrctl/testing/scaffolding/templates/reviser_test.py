import MODULE_NAME

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="postprocessor")


def test_it_mends_zeros_in_words_alone() -> None:
    profile = ocrctl.load_profile("text", {"fields.text.postprocessors": [NAME]}, plugins=PLUGINS)
    assert profile.correct("text", "the h0use at 101").value == "the house at 101"

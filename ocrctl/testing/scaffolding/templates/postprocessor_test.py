import MODULE_NAME

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="postprocessor")


def test_a_placeholder_goes_to_review() -> None:
    profile = ocrctl.load_profile("forms", {"fields.text.postprocessors": [NAME]}, plugins=PLUGINS)
    assert profile.correct("text", "Doe").reason == "it may be a placeholder"
    assert profile.correct("text", "Roe").status == "accepted"

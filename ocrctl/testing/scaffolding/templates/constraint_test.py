import MODULE_NAME

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="constraint")


def test_it_mends_a_colour() -> None:
    profile = ocrctl.load_profile("forms", {"fields.colour.constraint": NAME}, plugins=PLUGINS)
    assert profile.correct("colour", "WH1TE").value == "WHITE"

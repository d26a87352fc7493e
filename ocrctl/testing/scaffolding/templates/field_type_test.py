import MODULE_NAME

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS)


def test_the_profile_mends_a_colour() -> None:
    assert ocrctl.load_profile(NAME, plugins=PLUGINS).correct("color", "WH1TE").value == "WHITE"

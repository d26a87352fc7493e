import MODULE_NAME

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="hypothesis_builder")


def test_the_list_fills_the_gaps() -> None:
    profile = ocrctl.load_profile("forms", {"fields.state.hypotheses": NAME}, plugins=PLUGINS)
    assert profile.correct("state", "?EX??").value.upper() == "TEXAS"

import MODULE_NAME

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="error_model")


def test_it_mends_its_pairs() -> None:
    profile = ocrctl.load_profile("forms", {"fields.state.error_model": NAME}, plugins=PLUGINS)
    assert profile.correct("state", "0H10").value.upper() == "OHIO"

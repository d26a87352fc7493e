import ocrctl_released_field_type

import ocrctl
from ocrctl.testing import check_plugin

NAME = "released-field-type"
PLUGINS = [ocrctl_released_field_type]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS)


def test_the_profile_mends_a_colour() -> None:
    assert ocrctl.load_profile(NAME, plugins=PLUGINS).correct("color", "WH1TE").value == "WHITE"

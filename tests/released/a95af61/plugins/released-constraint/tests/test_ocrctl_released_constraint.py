import ocrctl_released_constraint

import ocrctl
from ocrctl.testing import check_plugin

NAME = "released-constraint"
PLUGINS = [ocrctl_released_constraint]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="constraint")


def test_it_mends_a_colour() -> None:
    profile = ocrctl.load_profile("forms", {"fields.colour.constraint": NAME}, plugins=PLUGINS)
    assert profile.correct("colour", "WH1TE").value == "WHITE"

from pathlib import Path

import MODULE_NAME

import ocrctl
from ocrctl.testing import check_plugin

NAME = "PLUGIN_NAME"
PLUGINS = [MODULE_NAME]  # so that the tests run before the package is installed, too


def test_it_keeps_the_contract() -> None:
    check_plugin(NAME, plugins=PLUGINS, kind="format")


def test_a_file_is_corrected(tmp_path: Path) -> None:
    read, corrected = tmp_path / "read.txt", tmp_path / "corrected.txt"
    read.write_text("id=7&zip=9O21O\n")
    ocrctl.load_profile("forms", plugins=PLUGINS).correct_files(read, corrected, input_format=NAME)
    assert corrected.read_text().startswith("id=7&zip=90210&")

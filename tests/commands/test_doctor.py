import shutil
import sys

import pytest

from ocrctl import installation
from ocrctl.core.base import extras


@pytest.fixture
def doctor(run, monkeypatch, tmp_path):
    """Runs it, and gives the exit code and what is said of each part."""
    monkeypatch.setenv("OCRCTL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("COLUMNS", "1000")

    def examined():
        ran, parts, part = run("doctor"), {}, None
        for line in ran.out.split("\n\n")[0].splitlines():
            part = line[9:24].strip() or part
            parts[part] = parts.get(part, "") + line
        return ran.code, parts

    return examined


def test_a_whole_installation_is_ready(doctor):
    code, parts = doctor()
    assert code == 0
    assert all(parts[part].startswith("ok") for part in ("packages", "models", "cache", "plugins"))
    assert "fields, glyphs" in parts["models"]
    assert "eng" in parts["Tesseract"] or not shutil.which("tesseract")


def test_what_is_optional_is_missing_with_a_way_to_get_it(doctor, monkeypatch, write):
    for module in ("pynini", "torch", "distributed"):
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setenv("PATH", "")
    write("cache", "a file, where a folder should be")
    code, parts = doctor()
    assert code == 0
    remedies = {"pynini": "conda", "train extra": "[train]", "cluster extra": "[cluster]", "Tesseract": "apt install"}
    for part, remedy in (remedies | {"cache": "OCRCTL_CACHE"}).items():
        assert parts[part].startswith("missing")
        assert remedy in parts[part]


def test_what_is_broken_is_named_and_fails_the_command(doctor, monkeypatch, write, tmp_path):
    monkeypatch.setitem(sys.modules, "rapidfuzz", None)
    write("models/fields.md", "a card")
    write("models/fields.onnx", "not a network")
    monkeypatch.setattr(installation, "MODELS", tmp_path / "models")
    write("site/faulty-1.dist-info/METADATA", "Name: faulty\nVersion: 1\n")
    write("site/faulty-1.dist-info/entry_points.txt", "[ocrctl]\nfaulty = faulty_plugin\n")
    write("site/faulty_plugin.py", "raise RuntimeError('no licence key')")
    monkeypatch.syspath_prepend(tmp_path / "site")
    code, parts = doctor()
    assert code == 3
    for part, cause in {"packages": "rapidfuzz", "models": "fields", "plugins": "no licence key"}.items():
        assert "broken" in parts[part]
        assert cause in parts[part]


@pytest.mark.parametrize(
    ("origin", "command"),
    [
        ('{"url": "file:///", "dir_info": {"editable": true}}', "pip install -e '/[train]'"),
        (
            '{"url": "file:///src", "vcs_info": {"vcs": "git", "commit_id": "1f"}}',
            "pip install 'ocrctl[train] @ git+file:///src@1f'",
        ),
        ('{"url": "file:///deleted/ocrctl.whl"}', "pip install 'path/to/ocrctl[train]'"),
        ("", "pip install 'path/to/ocrctl[train]'"),
    ],
)
def test_an_extra_comes_from_where_ocrctl_did(monkeypatch, write, tmp_path, origin, command):
    write("ocrctl-1.dist-info/METADATA", "Name: ocrctl\nVersion: 1\n")
    write("ocrctl-1.dist-info/direct_url.json", origin)
    monkeypatch.syspath_prepend(tmp_path)
    assert extras.install_command("train") == command

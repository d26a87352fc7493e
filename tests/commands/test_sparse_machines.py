"""Machines without pynini, and with nowhere to write."""

import os
import shutil
import subprocess
import sys

import pytest

import ocrctl
from ocrctl.core.base.cache_location import cache_folder

KERNEL = """
import ocrctl

@ocrctl.kernel
def double(number):
    return 2 * number

assert double(2) == 4
print("read" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def no_pynini(monkeypatch, tmp_path):
    """Nothing that was compiled with it is in the cache, either."""
    ocrctl.kernel  # noqa: B018  (the machine code is found before the cache moves)
    monkeypatch.setitem(sys.modules, "pynini", None)
    monkeypatch.setitem(sys.modules, "pywrapfst", None)
    monkeypatch.setenv("OCRCTL_CACHE", str(tmp_path / "cache"))


@pytest.mark.usefixtures("no_pynini")
def test_lists_ngrams_tables_text_and_training_need_no_pynini(run, write):
    """test_field_types.py holds the built-in field types to the same."""
    write("trades.txt", "baker\ntanner\nmiller\n")
    write("towns.csv", "code,town\n01,Alba\n02,Brea\n")
    write("in.csv", "trade,like,code,town,zip\n" + "bakcr,mi11er,O1,A1ba,9O21O\n" * 30)
    write("true.csv", "trade\n" + "baker\n" * 30)
    profile = """
    fields:
      trade: {constraint: {use: lexicon, path: trades.txt, open: false}}
      like: {constraint: {use: ngram, path: trades.txt}}
      zip: zip
    groups: [{fields: [code, town], constraint: {use: table, path: towns.csv}}]
    """
    write("p.yaml", profile)
    row = run("correct", "in.csv", "-p", "p.yaml", "-j", 1).rows[0]
    assert list(row.values())[:5] == ["baker", "miller", "01", "Alba", "90210"]
    assert run("train", "in.csv", "-p", "p.yaml", "--truth", "true.csv", "-o", "mine", "-j", 1).code == 0
    assert ocrctl.load_profile("mine").completer("trade", "bakcr")
    words = "fields.text.constraint={use: words, path: trades.txt, general: false}"
    ran = run("correct", "-", "-p", "text", "--set", words, "--set", "language=it", stdin=b"baker tannor miller\n")
    assert ran.out == "baker tanner miller\n"


@pytest.mark.usefixtures("no_pynini")
@pytest.mark.parametrize(
    "constraint", ["{use: pattern, regex: a+}", "{use: grammar, rules: {a: b}}", "{use: grammar, path: in.csv}"]
)
def test_what_needs_pynini_says_how_to_get_it(run, write, constraint):
    write("in.csv", "a\nb\n")
    ran = run("correct", "in.csv", "-p", write("p.yaml", f"fields: {{a: {{constraint: {constraint}}}}}"))
    assert (ran.code, ran.out) == (3, "")
    assert "conda-forge" in ran.err


@pytest.fixture
def homeless(monkeypatch, write, tmp_path):
    """Not even root can write under a file. Gives the folder that should stand in."""
    monkeypatch.delenv("OCRCTL_CACHE", raising=False)
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(write("home", "")))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path / f"ocrctl-cache-{os.getuid()}"


def test_without_a_home_the_cache_is_a_private_temporary_folder(homeless, run):
    assert cache_folder() == homeless
    ran = run("correct", "-", "-p", "forms", stdin=b"zip\n9O21O\n")
    assert (ran.code, ran.rows[0]["zip"]) == (0, "90210")
    assert "warning" not in ran.err
    assert any((homeless / "arrays").iterdir())


def test_a_temporary_folder_that_others_can_fill_is_not_trusted(homeless, run):
    homeless.mkdir()
    homeless.chmod(0o777)
    ran = run("correct", "-", "-p", "forms", stdin=b"zip\n9O21O\n")
    assert (ran.code, ran.rows[0]["zip"]) == (0, "90210")
    assert "Set OCRCTL_CACHE" in ran.err
    assert not any(homeless.iterdir())


def test_machine_code_is_read_from_a_read_only_cache_and_never_put_beside_its_source(write, tmp_path):
    unprivileged = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    if unprivileged and not shutil.which("setpriv"):
        pytest.skip("root can write anywhere")
    script, cache = write("installed/double.py", KERNEL), tmp_path / "cache"

    def compiled_or_read(mode):
        for path in (cache, *cache.rglob("*/")):
            path.chmod(mode)
        environment = os.environ | {"OCRCTL_CACHE": str(cache)}
        return subprocess.check_output([*unprivileged, sys.executable, script], env=environment, text=True).strip()

    cache.mkdir()
    assert [compiled_or_read(mode) for mode in (0o555, 0o755, 0o555)] == ["compiled", "compiled", "read"]
    assert list(script.parent.iterdir()) == [script]

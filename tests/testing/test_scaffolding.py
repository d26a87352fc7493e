import shlex
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ocrctl
from ocrctl.commands.plugins import NEW_KINDS
from ocrctl.core.host.hooks import KINDS as EXTENSION_POINTS
from ocrctl.testing.scaffolding import KINDS, _files, write_package

NAMES = {kind: f"My-{kind}" for kind in KINDS}


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    for kind, name in NAMES.items():
        assert write_package(folder / name, kind.replace("_", "-")).is_file()
    return folder


def test_every_extension_point_has_a_package_and_its_help():
    assert set(EXTENSION_POINTS) <= KINDS.keys()
    assert all(kind.replace("_", "-") in NEW_KINDS for kind in KINDS)


def test_their_own_tests_pass(packages):
    sources = " ".join(f"{name}/src" for name in NAMES.values())
    (packages / "pytest.ini").write_text(f"[pytest]\npythonpath = {sources}")
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:hypothesispytest"]
    ran = subprocess.run(command, cwd=packages, capture_output=True, text=True)
    assert f"{2 * len(KINDS)} passed" in ran.stdout, ran.stdout


@pytest.mark.parametrize("name", NAMES.values())
def test_the_readmes_command_runs(name, packages, run, write, monkeypatch):
    project = tomllib.loads((packages / name / "pyproject.toml").read_text())["project"]
    monkeypatch.syspath_prepend(packages / name / "src")
    module = import_module(project["entry-points"]["ocrctl"][name])
    assert Path(module.__file__).with_name("py.typed").exists()
    write("mine-1.dist-info/METADATA", "Name: mine\nVersion: 1")
    points = write("mine-1.dist-info/entry_points.txt", f"[ocrctl]\n{name} = {module.__name__}")
    monkeypatch.syspath_prepend(points.parent.parent)
    write("forms.csv", "surname,colour,text\nGARC1A,RED,A word\n")
    usage = (packages / name / "README.md").read_text().splitlines()[-1].replace("INPUT", "forms.csv")
    assert run(*shlex.split(usage)[1:]).code == 0
    assert run("plugins", "check", name).code == 0


@given(st.from_regex(r"[A-Za-z][a-z0-9]{0,3}([-_][a-z0-9]{1,2})?", fullmatch=True), st.sampled_from(sorted(KINDS)))
def test_any_name_gives_valid_python_and_toml(name, kind):
    files = _files(name, kind)
    assert name in tomllib.loads(files["pyproject.toml"])["project"]["entry-points"]["ocrctl"]
    for path, text in files.items():
        assert "_NAME" not in path + text
        assert not path.endswith(".py") or compile(text, path, "exec")


@pytest.mark.parametrize(
    ("name", "kind", "message"),
    [
        ("mine", "constrant", "Did you mean 'constraint'?"),
        ("my plugin", "format", "will not do"),
        (".", "format", "will not do"),
        ("lexicon", "constraint", "a constraint named 'lexicon' already"),
        ("forms", "field-type", "a profile named 'forms' already"),
        ("there", "format", "exists already"),
        ("there/file/mine", "format", "cannot write"),
    ],
)
def test_a_refusal_writes_nothing(name, kind, message, run, write, tmp_path):
    kept = write("there/file", "mine")
    ran = run("plugins", "new", name, "--kind", kind)
    assert (ran.code, message in ran.err) == (ocrctl.InputError.exit_code, True)
    assert sorted(tmp_path.rglob("*")) == [kept.parent, kept]

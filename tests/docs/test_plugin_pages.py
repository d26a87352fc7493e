"""The tutorial is run, and the reference is made anew."""

import os
import re
import runpy
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent


def test_the_reference_is_current():
    made = runpy.run_path(str(ROOT / "scripts" / "reference.py"))["reference"]()
    assert made == (ROOT / "docs" / "reference.md").read_text("utf-8"), "run: python scripts/reference.py"


@pytest.fixture
def shell(tmp_path):
    """Runs commands in an empty folder, with an environment of its own that sees this one's packages."""
    venv.create(tmp_path / "env", symlinks=True)
    (packages,) = (tmp_path / "env").glob("lib/*/site-packages")
    (packages / "outer.pth").write_text(f"import site; [*map(site.addsitedir, {site.getsitepackages()!r})]")
    (tmp_path / "work").mkdir()
    variables = os.environ | {"PATH": f"{tmp_path / 'env' / 'bin'}:{os.environ['PATH']}", "PIP_NO_INDEX": "1"}
    variables["PIP_NO_BUILD_ISOLATION"] = "0"  # which is how pip spells "no isolation"

    def run(command):
        command = command if command.startswith("python") else f"python -m {command}"
        ran = subprocess.run(command, shell=True, cwd=tmp_path / "work", env=variables, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return ran.stdout

    return run


@pytest.mark.skipif(sys.platform == "win32", reason="its commands are for a POSIX shell")
def test_the_tutorial_beats_a_built_in(shell, tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    for name, language, block in re.findall(r"(?:`([\w./-]+)`:\n\n)?```(\w+)\n(.*?)```", page, re.S):
        if language != "console":
            (tmp_path / "work" / name).write_text(block, "utf-8")
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.M):
            printed = shell(command)
            assert all(line.strip("… ") in printed for line in shown.splitlines()), printed
    assert "ocrctl compare" in command
    assert re.search(r"^meters.yaml is (the )?best", printed, re.M)

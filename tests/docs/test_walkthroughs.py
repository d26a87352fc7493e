"""The quick start, the plugin tutorial and the Python examples run as they are printed."""

import os
import re
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
RUNNABLE = "".join(
    (DOCS / "guides" / name).read_text("utf-8") for name in ("python.md", "writing-plugins.md", "autocomplete.md")
)
EXAMPLES = [code for code in re.findall(r"```python\n(.*?)```", RUNNABLE, re.S) if code.startswith("import ocrctl")]
posix = pytest.mark.skipif(sys.platform == "win32", reason="the commands are for a POSIX shell")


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


def follow(page, shell, folder):
    """Write a page's files and run its console blocks, where "…" stands for any text. Return each command's output."""
    outputs = {}
    for name, language, block in re.findall(
        r"(?:`([\w./-]+)`:\n\n)?```(\w+)\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S
    ):
        if language != "console":
            (folder / name).write_text(block, "utf-8")
            continue
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.M):
            printed = outputs[command] = shell(command)
            for line in shown.splitlines():
                assert re.search(".*".join(re.escape(part.strip()) for part in line.split("…")), printed), printed
    return outputs


@posix
def test_the_quick_start_ends_with_a_corrected_table(shell, tmp_path):
    follow("quick-start.md", shell, tmp_path / "work")
    assert "1,GARCIA,12/03/1985,Accounts," in (tmp_path / "work" / "reviewed.csv").read_text("utf-8")


@posix
def test_the_tutorial_beats_a_built_in(shell, tmp_path):
    command, printed = follow("plugin-tutorial.md", shell, tmp_path / "work").popitem()
    assert "ocrctl compare" in command
    assert re.search(r"^meters.yaml is (the )?best", printed, re.M)


@pytest.mark.parametrize("code", EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_python_examples_run(code):
    assert "assert" in code
    exec(code, {"__name__": "example"})

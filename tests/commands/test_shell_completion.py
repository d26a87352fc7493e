"""Completion in a real bash, through the script that ocrctl prints."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
eval "$(ocrctl --show-completion)"
COMP_WORDS=(ocrctl "$@") COMP_CWORD=$#
$(complete -p ocrctl | sed -E 's/.*-F ([^ ]+).*/\\1/') ocrctl
echo "${COMPREPLY[@]}"
"""


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("doc", "doctor"),
        ("correct in.csv --profile f", "forms fleet.yaml"),
        ("correct in.csv --profile fl", ""),  # bash goes on to file names
        ("correct in.png --field sur", "surname"),
        ("correct in.csv --to js", "jsonl json"),
    ],
)
def test_bash_completes(write, tmp_path, typed, offered):
    write("fleet.yaml", "extends: forms")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = ["bash", "-c", SCRIPT, "bash", *typed.split()]
    ended = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert (ended.stdout.strip(), ended.stderr) == (offered, "")

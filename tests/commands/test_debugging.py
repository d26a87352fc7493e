"""`--debug` shows a plugin's traceback."""

import subprocess
import sys

import pytest
import typer.main

from ocrctl import cli
from ocrctl.commands.debugging import HINT

PLUGIN = """
import ocrctl

def check(lattice, candidates, field):
    if lattice.text == "BAD":
        raise KeyError("a secret")
    return candidates

@ocrctl.hookimpl
def ocrctl_postprocessors():
    return [ocrctl.Plugin("mine", lambda _: check), ocrctl.Plugin("unbuilt", lambda _: 1 / 0)]
"""
CORRECT = ["correct", "in.csv", "--profile", "forms", "--plugin", "mine.py", "--set"]


@pytest.fixture(autouse=True)
def files(write):
    write("mine.py", PLUGIN)
    write("in.csv", "surname\nBAD\n")


def test_every_command_takes_the_flag():
    commands = [typer.main.get_command(cli.app)]
    for command in commands:
        assert [each.opts for each in command.params].count(["--debug"]) == 1, command.name
        commands += getattr(command, "commands", {}).values()


@pytest.mark.parametrize(("name", "line"), [("mine", 'raise KeyError("a secret")'), ("unbuilt", "1 / 0")])
def test_the_traceback_is_shown_only_when_asked_for(run, name, line):
    arguments = [*CORRECT, f"fields.surname.postprocessors=[{name}]"]
    for ran in run("--debug", *arguments), run(*arguments, "--debug"):
        assert (ran.err.count("Traceback"), line in ran.err, HINT in ran.err) == (1, True, False)
    plain = run(*arguments)
    assert (plain.code, plain.out) == (ran.code, ran.out)
    assert ("Traceback" in plain.err, "secret" in plain.err, HINT in plain.err) == (False, False, True)


@pytest.mark.parametrize(("flags", "wanted"), [(["--debug"], "KeyError: 'a secret'"), ([], HINT)])
def test_a_failure_in_a_worker_process_is_heard(write, tmp_path, flags, wanted):
    write("in.csv", "surname\n" + "".join(f"A{number}\n" for number in range(1000)) + "BAD\n")
    command = [sys.executable, "-m", "ocrctl", *CORRECT, "fields.surname.postprocessors=[mine]", "--jobs", "2", *flags]
    assert wanted in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stderr

"""`--plugin FILE.py`, and what becomes of plugins that misbehave."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import typer

import ocrctl
from ocrctl import cli
from ocrctl.core.host.manager import Host

TABLE = "id,text\n1,ann\n2,bob\n3,cy\n"
USE = "--profile", "forms", "--set", "fields.text.postprocessors=loud", "--plugin", "mine.py"


def source(top="", build="pass", call="pass", name="loud"):
    return f"""import ctypes, os, sys, ocrctl
{top}
def process(lattice, found, field):
    {call}
    return [ocrctl.Candidate(lattice.text.upper(), 0.999)]

def build(options):
    {build}
    return process

@ocrctl.hookimpl
def ocrctl_postprocessors():
    return [ocrctl.Plugin("{name}", build)]
"""


def warnings(ran):
    return [line for line in ran.err.splitlines() if line.startswith("warning: ")]


def commands(group):
    for name, command in group.commands.items():
        yield from commands(command) if hasattr(command, "commands") else [(name, command)]


def test_every_command_that_takes_a_profile_takes_plugins():
    taking = {
        command: {flag for each in command.params for flag in (*each.opts, each.name)}
        for _, command in commands(typer.main.get_command(cli.app))
    }
    flags = [own for own in taking.values() if own & {"--profile", "profile", "--extends"}]
    assert len(flags) >= 12
    assert all("--plugin" in own for own in flags)


@pytest.mark.parametrize("top", ["", "OCRCTL_API = 1"])
def test_a_lone_file_works_whether_or_not_it_declares_a_version(top, run, write):
    write("json.py", source(top))  # and it shadows no module
    ran = run("correct", "-", *USE[:-1], "json.py", "--plugin", "./json.py", stdin=TABLE.encode())
    assert ([row["text"] for row in ran.rows], warnings(ran)) == (["ANN", "BOB", "CY"], [])
    assert sys.modules["json"] is json


def test_the_files_of_a_host_make_the_same_host(write):
    host = Host([write("mine.py", source())])
    assert Host(host.files).plugins["postprocessor"].keys() == host.plugins["postprocessor"].keys() >= {"loud"}


@pytest.mark.parametrize("name", ["absent.py", "notes.txt", "."])
def test_what_is_no_python_file_is_wrong_usage(name, run, write):
    write("notes.txt", "")
    ran = run("correct", "-", "--profile", "forms", "--plugin", name, stdin=TABLE.encode())
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    "profile",
    [
        "plugins: [mine.py]",
        "extends: mine.py",
        "fields: {a: {constraint: mine.py}}",
        "fields: {a: {constraint: 'mine:build'}}",
    ],
)
def test_a_profile_runs_no_code(profile, run, write, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    write("mine.py", source("open('ran', 'w').close()"))
    assert run("profiles", "check", write("profile.yaml", profile)).code == 2
    assert not (tmp_path / "ran").exists()


def test_review_runs_only_the_files_that_it_is_given(run, write, tmp_path):
    write("mine.py", source())
    assert run("correct", write("forms.csv", TABLE), *USE, "-o", "results.jsonl").code == 0
    write("mine.py", source("open('ran', 'w').close()"))
    refused = run("review", "results.jsonl", "--profile", "forms", "--status")
    assert (refused.code, "--plugin" in refused.err, (tmp_path / "ran").exists()) == (2, True, False)
    assert [row["text"] for row in run("review", "results.jsonl", "--to", "csv").rows] == ["ANN", "BOB", "CY"]
    assert not (tmp_path / "ran").exists()
    assert run("review", "results.jsonl", "--profile", "forms", "--status", "--plugin", "mine.py").code == 0
    assert (tmp_path / "ran").exists()


def hook(name, gives):
    return f"@ocrctl.hookimpl\ndef ocrctl_{name}():\n    return {gives}"


UNLOADABLE = {
    "import absent": "ModuleNotFoundError: No module named 'absent' (bad.py, line 2)",
    "def": "SyntaxError",
    "sys.exit(4)": "SystemExit",
    "OCRCTL_API = 99": "needs version 99 of the plugin API, and this ocrctl has version 2",
    "from ocrctl import YetToCome\nOCRCTL_API = 99": "needs version 99",
    "OCRCTL_API = 'new'": "whole number",
    hook("constraint", "[]"): "Did you mean 'ocrctl_constraints'?",
    hook("formats", "1 / 0"): "ZeroDivisionError",
    hook("formats", "ocrctl.Plugin('a', print)"): "must return a list",
    hook("formats", "[ocrctl.Plugin('a', print, suffixes='.a')]"): "suffixes",
    hook("formats", "[ocrctl.Plugin('a', print, signature='(')]"): "signature",
    hook("registries", "['absent.yaml']"): "absent.yaml",
    hook("registries", "['newer.yaml']"): "up to version 1",
    hook("registries", "['odd.yaml']"): "aliases",
}


@pytest.mark.parametrize(("top", "message"), UNLOADABLE.items())
def test_a_file_that_cannot_load_gets_one_warning_and_is_left_out_whole(top, message, run, write):
    write("bad.py", source(top, name="half"))
    write("mine.py", source())
    write("newer.yaml", "version: 2")
    write("odd.yaml", "field_types: {a: {aliases: 7}}")
    ran = run("correct", write("forms.csv", TABLE), "--plugin", "bad.py", *USE)
    (warning,) = warnings(ran)
    assert warning.startswith("warning: The plugin file 'bad.py'")
    assert message in warning
    assert (ran.code, [row["text"] for row in ran.rows]) == (0, ["ANN", "BOB", "CY"])
    assert "could not be loaded: bad.py" in run("plugins", "show", "half", "--plugin", "bad.py").err


def test_a_clash_names_both_once_however_many_profiles_are_compared(run, write):
    write("mine.py", source())
    write("other.py", source("# another"))
    table, varied = write("forms.csv", TABLE), ("--set", "max_error=1%", "--set", "max_error=2%")
    assert warnings(run("compare", table, "--truth", table, *USE, *varied, "--plugin", "other.py")) == [
        "warning: The postprocessor 'loud' of the plugin file 'other.py' was left out: "
        "the plugin file 'mine.py' has one of that name."
    ]


@pytest.mark.parametrize("when", ["top", "build", "call"])
@pytest.mark.parametrize("how", ["print('NOISE')", "sys.stdout.buffer.write(b'NOISE\\n')"])
def test_what_a_plugin_prints_is_kept_out_of_a_report(when, how, run, write):
    write("mine.py", source(**{when: how}))
    ran = run("evaluate", write("forms.csv", TABLE), "--truth", "forms.csv", "--json", *USE)
    (warning,) = warnings(ran)
    assert json.loads(ran.out)["records"] == 3
    assert "NOISE" in ran.err
    assert f"{'mine.py' if when == 'top' else 'loud'}' prints to standard output" in warning


@pytest.mark.skipif(os.name != "posix", reason="it calls the C library")
def test_what_c_code_prints_in_workers_is_kept_out_of_the_results(write, tmp_path):
    write("mine.py", source(call="if int(lattice.text) > 700: ctypes.CDLL(None).puts(b'NOISE'); os.write(1, b'MORE')"))
    write("forms.csv", "text\n" + "".join(f"{number}\n" for number in range(1500)))
    command = [sys.executable, "-m", "ocrctl", "correct", "forms.csv", *USE, "--jobs", "2", "--to", "lines"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert ran.stdout.split() == [str(number) for number in range(1500)]
    assert (ran.stderr.count("'loud' prints to standard output"), ran.stderr.count("NOISE")) == (1, 799)


def test_threads_leave_standard_output_to_the_program(write, capsys):
    mine = write("mine.py", source(call="print('NOISE')"))
    profile, before = ocrctl.load_profile("forms", {"fields.text.postprocessors": "loud"}, plugins=[mine]), sys.stdout
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: sys.stdout.write(profile.correct("text", "a").value), range(200)))
    assert (sys.stdout, capsys.readouterr().out) == (before, "A" * 200)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("raise KeyError(lattice.text)", "failed with KeyError (mine.py, line 4)"),
        ("sys.exit()", "failed with SystemExit (mine.py, line 4)"),
        ("return 'BOB'", "broke its contract: it must give a list of Candidates"),
    ],
)
def test_a_fault_in_mid_batch_costs_one_field(fault, message, run, write):
    write("mine.py", source(call=f"if lattice.text == 'bob': {fault}"))
    ran = run("correct", "-", *USE, stdin=TABLE.encode())
    assert (ran.code, [row["text"] for row in ran.rows]) == (1, ["ANN", "bob", "CY"])
    assert warnings(ran) == [f"warning: -: line 3: text: the postprocessor 'loud' {message}"]


CALLED_BY_OTHERS = """
import ocrctl

class Digits(ocrctl.Constraint):
    def check(self, string):
        return 1 / int(string)

class Errors:
    def probability(self, read, written):
        return float(read == written) / (read != "x")
    def rules(self):
        return []

class Student:
    def revise(self, passage, field):
        return [ocrctl.Change(0, 1, "A", 0.9)]
    def study(self, passages, field):
        raise KeyError
    learn = study

def digits(options):
    builder = ocrctl.AcceptorBuilder()
    builder.final(end := builder.state())
    builder.values(0, end, {"0": 1})
    return Digits(builder.build())

@ocrctl.hookimpl
def ocrctl_constraints():
    return [ocrctl.Plugin("mine", digits)]

@ocrctl.hookimpl
def ocrctl_error_models():
    return [ocrctl.Plugin("mine", lambda options: Errors())]

@ocrctl.hookimpl
def ocrctl_postprocessors():
    return [ocrctl.Plugin("mine", lambda options: Student())]
"""


@pytest.mark.parametrize(("field", "key", "value"), [("digits", "constraint", "0"), ("text", "error_model", "x")])
def test_a_plugin_that_another_calls_fails_under_its_own_name(field, key, value, write):
    profile = ocrctl.load_profile("forms", {f"fields.{field}.{key}": "mine"}, plugins=[write("a.py", CALLED_BY_OTHERS)])
    assert profile.correct(field, value).reason.startswith(f"the {key.replace('_', ' ')} 'mine' failed with Zero")


def test_a_reviser_that_cannot_study_still_revises(run, write):
    chain = "--set", "fields.text.postprocessors=mine", "--plugin", write("a.py", CALLED_BY_OTHERS)
    ran = run("correct", write("page.txt", "an old mill"), "--profile", "text", *chain)
    assert (ran.code, ran.out, len(warnings(ran))) == (0, "An old mill", 1)

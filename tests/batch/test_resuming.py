import errno
import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import batches
from support.batches import WATCHED, noted

import ocrctl
from ocrctl.batch.resuming.journal import Journal
from ocrctl.core.base import atomic
from ocrctl.core.pipeline import stream
from ocrctl.forms.template import Template

COMMAND = ("correct", "in.csv", *WATCHED, "-j", 1, "-o", "out.jsonl")
OUT, STATE = Path("out.jsonl"), Path("out.jsonl.resume")
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and limits")


@pytest.fixture
def whole(run):
    """The bytes of a run that nothing stops."""
    batches.watched(900)
    assert run(*COMMAND).code == 1
    content = OUT.read_bytes()
    assert {json.loads(line)["fields"]["code"]["status"] for line in content.splitlines()} >= {"accepted", "review"}
    OUT.unlink()
    noted("seen")
    return content


def stop(after=512, profile="p.yaml", source="in.csv", output=OUT, **options):
    def progress(done):
        if done >= after:
            raise KeyboardInterrupt

    loaded = ocrctl.load_profile(profile, plugins=list(Path().glob("ending.py")))
    with pytest.raises(KeyboardInterrupt):
        loaded.correct_files(source, output, progress=progress, **options)
    noted("seen")


def left():
    return sorted(path.name for path in Path().iterdir() if "out" in path.name)


def test_a_run_goes_on_where_it_stopped_and_then_removes_its_state(run, whole):
    stop(256)
    stop(512, resume=True, jobs=2)
    assert left() == [STATE.name]
    assert os.name != "posix" or STATE.stat().st_mode & 0o777 == 0o600
    ran = run(*COMMAND, "--resume")
    assert (ran.code, OUT.read_bytes(), left()) == (1, whole, [OUT.name])
    assert noted("seen") == [str(1000 + number) for number in range(512, 900)]
    assert "900 records" in ran.err
    assert "1 failure" in ran.err


@posix
def test_after_a_kill(run, whole):
    Path("notes/die-at-1600").touch()
    assert subprocess.run([sys.executable, "-m", "ocrctl", *map(str, COMMAND)], capture_output=True).returncode == -9
    assert len(left()) == 2  # with the output's temporary file
    assert "Resuming after record 512" in run(*COMMAND, "--resume").err
    assert (OUT.read_bytes(), left()) == (whole, [OUT.name])


@contextmanager
def room_for(size):
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@posix
@pytest.mark.parametrize(("room", "full"), [(40_000, STATE), (150_000, OUT)])
def test_after_a_full_disk(run, whole, room, full):
    with room_for(room):
        ran = run(*COMMAND)
    assert (ran.code, left()) == (2, [STATE.name])
    assert f"cannot write {full}:" in ran.err
    assert "--resume" in ran.err
    noted("seen")
    run(*COMMAND, "--resume")
    assert (OUT.read_bytes(), left()) == (whole, [OUT.name])
    assert "1000" not in noted("seen")


def test_damage_anywhere_in_the_state_loses_and_doubles_nothing(run, whole):
    stop(768)
    state = STATE.read_bytes()

    @settings(max_examples=8)
    @given(st.integers(0, len(state) - 1), st.booleans())
    def check(place, is_cut):
        is_cut |= place < Journal.start
        STATE.write_bytes(state[:place] + (b"" if is_cut else bytes([state[place] ^ 1]) + state[place + 1 :]))
        assert run(*COMMAND, "--resume").code == 1
        assert (OUT.read_bytes(), left()) == (whole, [OUT.name])

    check()


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("in.csv", b"1899", b"1898", "the input has changed"),
        ("p.yaml", b"3%", b"4%", "the profile has changed"),
        ("ending", b"!", b"?", "the profile has changed"),
        ("ending.py", b"/ 1000", b"/ 2000", "the profile has changed"),
        (STATE, b"version 1", b"version 2", "from a newer ocrctl"),
    ],
)
def test_a_change_is_refused_and_the_state_is_kept(run, whole, name, old, new, cause):
    stop()
    content = Path(name).read_bytes()
    Path(name).write_bytes(content.replace(old, new))
    ran = run(*COMMAND, "--resume")
    assert (ran.code, cause in ran.err, left()) == (2, True, [STATE.name])
    Path(name).write_bytes(content)
    assert "Resuming after record 512" in run(*COMMAND, "--resume").err
    assert OUT.read_bytes() == whole


def test_other_options_for_reading_are_refused(run, whole):
    stop()
    assert [run(*COMMAND, "--resume", *more).code for more in (["--delimiter", ";"], ["--from", "csv"])] == [2, 2]


def test_forgetting_the_flag_costs_nothing_until_the_run_is_another(run, whole):
    stop(768)
    stop(256)
    assert "Resuming after record 768" in run(*COMMAND, "--resume").err
    stop(768)
    Path("ending").write_text("?")
    assert "is replaced" in run(*COMMAND).err
    assert [b'!"' in OUT.read_bytes(), len(noted("seen")), left()] == [False, 899, [OUT.name]]


def test_with_no_state_it_starts_and_with_a_pipe_it_refuses(run, whole):
    assert "starts at the beginning" in run(*COMMAND, "--resume").err
    assert OUT.read_bytes() == whole
    assert "needs -o" in run(*COMMAND[:-2], "--resume").err
    assert "save it as a file" in run("correct", "-", *COMMAND[2:], "--resume").err


def test_a_state_in_use_or_a_stranger_by_its_name_is_left_alone(run, whole):
    def check(cause):
        content, refused, ran = STATE.read_bytes(), run(*COMMAND, "--resume"), run(*COMMAND)
        assert (refused.code, cause in refused.err) == (2, True)
        assert (ran.code, OUT.read_bytes(), STATE.read_bytes()) == (1, whole, content)

    stop()
    held = Journal(STATE)
    check("still going")
    held.close()
    STATE.write_text("Notes of mine.")
    check("in the way")


def test_images_that_were_read_must_be_the_same(run):
    batches.images(36)
    command = "correct", "in.jsonl", "-p", "forms", "-j", 1, "--to", "jsonl"
    stop(32, "forms", "in.jsonl")
    content = Path("crops/2.png").read_bytes()
    Path("crops/2.png").write_bytes(Path("crops/1.png").read_bytes())
    assert "in.jsonl: line 2: the record, or a file that it names" in run(*command, "-o", OUT, "--resume").err
    Path("crops/2.png").write_bytes(content)
    assert "Resuming after record 32" in run(*command, "-o", OUT, "--resume").err
    assert OUT.read_text() == run(*command).out


def test_scans_are_not_aligned_again(run, monkeypatch):
    batches.scans()
    monkeypatch.setattr(stream, "SCAN_CHUNK", 1)
    pages, sides, read = [], {}, Template.read

    def remembered(template, page):
        pages.append(f"{page.path.name}#{page.number}")
        return sides.get(page) or sides.setdefault(page, read(template, page))

    monkeypatch.setattr(Template, "read", remembered)
    command = "correct", "in", "-p", "form.yaml", "-j", 1, "--to", "jsonl"
    whole = run(*command)
    assert [line["id"] for line in whole.lines] == ["a#1", "a#4", "b", "c"]
    stop(2, "form.yaml", "in")
    pages.clear()
    stop(3, "form.yaml", "in", resume=True)
    assert pages == ["a.pdf#4", "a.pdf#5", "c.png#1"]
    pages.clear()
    run(*command, "-o", OUT, "--resume")
    assert (OUT.read_text(), pages) == (whole.out, ["c.png#1"])


def test_documents_after_a_stop_and_then_a_full_disk(run, monkeypatch):
    batches.prose(6)
    monkeypatch.setattr(stream, "TEXT_CHUNK", 100)
    command = "correct", "pages", "-p", "text", "-j", 1
    run(*command, "-o", "whole/", "--changes", "whole.csv")
    Path("fixed").mkdir()
    stop(2, "text", "pages", "fixed/")

    Path("pages/new.txt").write_text("One more.")
    assert "the input has changed" in run(*command, "-o", "fixed/", "--resume").err
    Path("pages/new.txt").unlink()

    def full(number):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(atomic.os, "fsync", full)
        assert run(*command, "-o", "fixed/", "--resume").code == 2
    assert "Resuming after record 6" in run(*command, "-o", "fixed/", "--changes", "fixed.csv", "--resume").err
    whole, fixed = ({path.name: path.read_bytes() for path in Path(name).iterdir()} for name in ("whole", "fixed"))
    assert (len(fixed), fixed, Path("fixed.csv").read_bytes()) == (6, whole, Path("whole.csv").read_bytes())

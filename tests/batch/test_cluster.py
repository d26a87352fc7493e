"""On a real scheduler and worker processes, on loopback. They run in a folder that has none of the client's files."""

import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import Client
from support import batches
from support.batches import WATCHED, noted

import ocrctl
from ocrctl.batch.cluster import client, profile_bundle, transfers
from ocrctl.core.pipeline import stream

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Dask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        about = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", about)
        until(lambda: about.exists() and about.read_text().endswith("}"))
        self.address = json.loads(about.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    @property
    def workers(self):
        return [process for process in self.processes[1:] if process.poll() is None]

    def have(self, count):
        for _ in range(count - len(self.workers)):
            self._start("worker", self.address, "--no-nanny", "--nthreads", "1", "--local-directory", self.folder)
        until(lambda: len(self.client.nthreads()) == count)

    def holds_a_run(self):
        names = self.client.run_on_scheduler(lambda dask_scheduler: [*dask_scheduler.worker_plugins])
        return any(name.startswith("ocrctl") for name in names)

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, *arguments):
        with (self.folder / "log").open("a") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            self.processes.append(subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log))
        return self.processes[-1]


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    started = Dask(tmp_path_factory.mktemp("dask"))
    yield started
    started.close()


@pytest.fixture
def both(run, dask):
    """Runs a command here and on two workers, and holds the two to the same bytes."""

    def command(*arguments):
        dask.have(2)
        here, there = (run("correct", *arguments, *more) for more in (["-j", 1], ["--cluster", dask.address]))
        assert (there.code, there.out) == (here.code, here.out), there.err
        return there

    return command


def test_a_worker_is_killed_and_another_joins_late(run, dask):
    batches.watched(6000)
    whole = run("correct", "in.csv", *WATCHED, "--to", "jsonl", "-j", 1)
    assert {line["fields"]["code"]["status"] for line in whole.lines} >= {"accepted", "review"}
    noted("built")
    dask.have(2)
    first, busy = dask.workers, []
    Path("notes/die-at-1600").touch()

    def stay_busy(built):
        """Occupy the old worker until the late one has built the plugin, or Dask may never give that one work."""
        deadline = time.monotonic() + 30
        while len(built.read_text().split()) < 3 and time.monotonic() < deadline:
            time.sleep(0.05)

    def progress(done):
        if done == 1024:  # the work that killed a worker has been done by the other
            until(lambda: len(dask.workers) == 1)
            Path("ending").unlink()
            Path("ending.py").unlink()
            until(lambda: len(dask.client.nthreads()) == 1)
            [old] = dask.client.nthreads()
            dask.have(2)
            busy.append(dask.client.submit(stay_busy, Path("notes/built").resolve(), workers=[old]))
            until(lambda: dask.client.processing()[old])

    profile = ocrctl.load_profile("p.yaml", plugins=["ending.py"])
    profile.correct_files("in.csv", "out.jsonl", cluster=dask.address, progress=progress)
    assert Path("out.jsonl").read_text() == whole.out
    assert sorted(map(int, noted("built"))) == sorted({process.pid for process in (*first, *dask.workers)})
    assert sorted(process.poll() or 0 for process in first) == [-9, 0]


def test_a_killed_client_leaves_nothing_there_and_can_resume(run, dask):
    batches.watched(3000)
    dask.have(2)
    command = "correct", "in.csv", *WATCHED, "--to", "jsonl"
    script = (
        "import os, ocrctl; ocrctl.load_profile('p.yaml', plugins=['ending.py']).correct_files("
        f"'in.csv', 'out.jsonl', cluster='{dask.address}', progress=lambda done: os.kill(os.getpid(), 9))"
    )
    until(lambda: not dask.holds_a_run())
    copies = set(dask.folder.rglob("ending.py"))
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == -9
    until(lambda: not dask.holds_a_run() and set(dask.folder.glob("*/*/*/*/ending.py")) <= copies)
    assert "Resuming after record 256" in run(*command, "-o", "out.jsonl", "--resume", "--cluster", dask.address).err
    assert Path("out.jsonl").read_text() == run(*command, "-j", 1).out


def test_a_table_with_groups_and_a_list_of_its_own(both, write):
    write(
        "in.csv", "surname,zip,city,state\n" + "".join(f"QUENB{n % 7},9O2{n:02},Bever1y Hi11s,CA\n" for n in range(9))
    )
    write("own/names.txt", "QUENBY\n")
    write("own/profile.yaml", "extends: forms\nfields: {surname: {constraint: {use: lexicon, path: names.txt}}}")
    assert {row["surname"] for row in both("in.csv", "-p", "own").rows} == {"QUENBY"}


def test_images_and_their_faults(both):
    batches.images(36)
    statuses = [line["fields"]["digits"]["status"] for line in both("in.jsonl", "-p", "forms", "--to", "jsonl").lines]
    assert [place for place, status in enumerate(statuses) if status == "error"] == [36, 37, 41]


def test_scans_sent_as_files_and_as_pixels(both, monkeypatch):
    batches.scans()
    monkeypatch.setattr(transfers, "WHOLE_FILE_BYTES", 0)
    ran = both("in", "-p", "form.yaml", "--to", "jsonl")
    assert [line["fields"]["a"]["value"] for line in ran.lines] == ["ANNA", "ANNA", "", "ANNA"]


def test_running_text_is_adapted_to_the_whole_run(run, both, dask, monkeypatch):
    batches.prose(6)
    monkeypatch.setattr(stream, "TEXT_CHUNK", 100)
    arguments = "pages", "-p", "text", "--to", "jsonl"
    ran = both(*arguments)
    assert ["modern" in line["fields"]["text"]["value"] for line in ran.lines] == [True] * 6
    monkeypatch.setattr(client.Cluster, "adapted_to", lambda self, sample: self)
    assert run("correct", *arguments, "--cluster", dask.address).out not in ("", ran.out)


def test_what_a_worker_lacks_is_named(run, dask, monkeypatch):
    batches.watched(3)
    dask.have(2)
    command = "correct", "in.csv", *WATCHED, "-o", "out.csv", "--cluster", dask.address
    with monkeypatch.context() as patch:
        patch.setattr(profile_bundle, "code_fingerprint", lambda: "another")
        assert "its ocrctl is not the same" in run(*command).err
    Path("ending.py").write_text(batches.PLUGIN + "Path(__file__).with_name('in.csv').read_text()")
    ran = run(*command)
    assert (ran.code, list(Path().glob("*out*"))) == (2, [])
    assert "on the worker tcp://127.0.0.1" in ran.err
    assert "A lone file is sent alone" in ran.err


def test_no_scheduler_and_no_dask(run, monkeypatch):
    batches.watched(3)
    monkeypatch.setattr(client, "CONNECT_SECONDS", 0.2)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        command = "correct", "in.csv", *WATCHED, "--cluster", f"127.0.0.1:{unheard.getsockname()[1]}"
        ran = run(*command)
        assert (ran.code, ran.out, "cannot reach a Dask scheduler at 127.0.0.1" in ran.err) == (2, "", True)
        monkeypatch.delitem(sys.modules, client.__name__)
        monkeypatch.setitem(sys.modules, "distributed", None)
        ran = run(*command)
    assert (ran.code, "[cluster]" in ran.err) == (3, True)


def test_workers_apply_the_estimates_of_a_column(both, write):
    write("in.csv", "state\n" + "\n".join(["BC", "NY", "CA", "T3XAS"] * 80))
    assert "Adapted to state" in both("in.csv", "-p", "forms", "--to", "jsonl").err

"""Two runs with one cache."""

import os
import shutil
import subprocess
import sys

import numpy as np

from ocrctl import cached
from ocrctl.core.base.cache_location import cache_folder
from ocrctl.core.wfst.search import jit


def test_two_runs_fill_one_cache_at_once(run, write, tmp_path):
    write("names.txt", "".join(f"NAME{number}\n" for number in range(3000)))
    write("p.yaml", "fields: {name: {type: text, constraint: {use: lexicon, path: names.txt}, postprocessors: [wfst]}}")
    write("in.csv", "name\nNAMF12\nNAME2O0\n")
    alone = run("correct", "in.csv", "-p", "p.yaml").out
    assert "NAME200" in alone
    shutil.copytree(jit._FOLDER, tmp_path / "cache" / jit._FOLDER.relative_to(cache_folder()))  # a minute to compile
    command = [sys.executable, "-m", "ocrctl", "correct", "in.csv", "-p", "p.yaml"]
    options = {"env": os.environ | {"OCRCTL_CACHE": "cache"}, "stdout": subprocess.PIPE, "text": True}
    runs = [subprocess.Popen(command, **options) for _ in range(2)]
    assert [(each.communicate()[0], each.returncode) for each in runs] == [(alone, 0)] * 2
    assert [path.suffix for path in (tmp_path / "cache" / "arrays").iterdir()] in ([""], ["", ""])


def test_one_run_may_overtake_another_in_the_middle_of_a_build(tmp_path, monkeypatch):
    monkeypatch.setenv("OCRCTL_CACHE", str(tmp_path))
    found = []

    def overtaken():
        found.append(cached("a test", [], lambda: {"a": np.arange(5000)}))
        return {"a": np.arange(5000)}

    found.append(cached("a test", [], overtaken))
    assert [arrays["a"].sum() for arrays in found] == [12_497_500] * 2
    assert len(list((tmp_path / "arrays").iterdir())) == 1


def test_variants_of_a_kernel_that_are_saved_at_once_are_not_mixed_up(tmp_path, monkeypatch):
    """Both runs start on an empty cache, and each saves another variant."""
    monkeypatch.setattr(jit, "_FOLDER", tmp_path)
    first, second, later = (jit.kernel(half) for _ in range(3))
    assert (first(3), second(0.5)) == (1.5, 0.25)
    assert (later(3), later(0.5), len(later.stats.cache_hits)) == (1.5, 0.25, 2)


def half(number):
    return number / 2

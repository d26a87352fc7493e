"""A short, seeded run of each harness in fuzz/."""

from random import Random

import pytest
from mutations import damaged
from targets import TARGETS

# The slow ones get few inputs. Those that would first train or compile for long are left to fuzz/run.py.
INPUTS = {"fst": 2, "cnn": 3, "eam": 3, "xlsx": 15, "list": 20, "pattern": 30, "table": 40, "records": 40, "hocr": 40}
LEFT_OUT = ("hmm", "multiscale")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [name for name in TARGETS if name not in LEFT_OUT])
def test_damage_is_taken_or_refused_but_never_a_crash(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    target, chance = TARGETS[name], Random(name)
    seeds = list(target.seeds())
    assert any(map(target.attempt, seeds))
    for _ in range(INPUTS.get(name, 60)):
        target.attempt(damaged(seeds, chance))


def test_a_harness_fails_on_a_crash_that_the_host_has_wrapped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ocrctl.plugins.constraints.grammar.build", lambda options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        TARGETS["grammar"].attempt(b'{"rules": {"a": "b"}}')

import numpy as np
import pytest

from ocrctl import cached


@pytest.fixture
def compiled(tmp_path, monkeypatch, write):
    monkeypatch.setenv("OCRCTL_CACHE", str(tmp_path / "cache"))
    source, builds = write("source.txt", "1"), []

    def build():
        builds.append(1)
        return {"a": np.full(300, int(source.read_text())), "none": np.zeros(0, [("x", "u1", (2,)), ("y", "f4")])}

    return lambda: (cached("a test", [source], build)["a"].tolist(), len(builds))


def test_arrays_are_built_once_and_again_when_the_source_changes(compiled, write):
    assert compiled() == compiled() == ([1] * 300, 1)
    write("source.txt", "2")
    assert compiled() == ([2] * 300, 2)


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:99], lambda data: data[:99] + b"!" + data[100:]]
)
def test_a_damaged_file_is_rebuilt(compiled, tmp_path, damage):
    compiled()
    (path,) = (tmp_path / "cache" / "arrays").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert compiled() == compiled() == ([1] * 300, 2)


def test_a_cache_that_cannot_be_written_costs_a_warning(compiled, write, caplog):
    write("cache", "a file, where a folder should be")
    assert compiled() == ([1] * 300, 1)
    assert "OCRCTL_CACHE" in caplog.text

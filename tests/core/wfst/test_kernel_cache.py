"""Damaged machine code, and a numba whose private classes have changed."""

import os
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ocrctl.core.base.cache import read_checked, write_checked

KERNELS = """
import logging
import numba.core.caching as caching
import numba.core.registry
import ocrctl

logging.basicConfig()
{change}

@ocrctl.kernel
def double(number):
    return 2 * number

assert (double(2), double(0.25)) == (4, 0.5)
print(len(double.stats.cache_hits), "read")
"""
DOCTOR = "from ocrctl import installation; print(*installation._machine_code()[1:3])"


@pytest.fixture
def python(write, tmp_path):
    """Runs a script in a new process, with a cache of its own."""

    def run(source):
        environment = os.environ | {"OCRCTL_CACHE": str(tmp_path / "cache")}
        ended = subprocess.run(
            [sys.executable, write("script.py", source)], env=environment, capture_output=True, text=True
        )
        assert ended.returncode == 0, ended.stderr
        return ended.stdout.strip(), ended.stderr

    return run


def overwrite_machine_code(path):
    """Leaves the pickle valid, so that only a checksum can tell."""
    content = bytearray(path.read_bytes())
    start = max(content.find(b"\x7fELF"), 0) + 64
    content[start : start + 256] = b"\xcc" * 256
    path.write_bytes(content)


def test_damaged_code_is_rebuilt_by_a_run_and_removed_by_doctor(python, tmp_path):
    script = KERNELS.format(change="")
    assert python(script) == ("0 read", "")
    first, second = (tmp_path / "cache").rglob("*.nbc")
    overwrite_machine_code(first)
    out, err = python(script)
    assert (out, "is damaged" in err) == ("1 read", True)
    assert python(script) == ("2 read", "")
    overwrite_machine_code(second)
    assert python(DOCTOR)[0] == "repaired damage in 1 of 2 cached files, now removed"
    assert (first.exists(), second.exists()) == (True, False)


@pytest.mark.parametrize(
    "change",
    [
        "del caching.InTreeCacheLocator",
        "caching.Cache.__init__ = lambda self, function, another: None",
        "del caching.Cache._index_key",
    ],
)
def test_kernels_run_uncached_if_numbas_private_classes_change(python, change):
    out, err = python(KERNELS.format(change=change) + DOCTOR)
    assert out.startswith("0 read\nmissing it cannot be cached with numba")
    assert err.count("each run compiles it") == 1


@given(content=st.binary(max_size=200), data=st.data())
def test_any_change_to_a_checked_file_is_found(tmp_path, content, data):
    write_checked(path := tmp_path / "code", content)
    assert read_checked(path) == content
    whole = path.read_bytes()
    place, bit = data.draw(st.integers(0, len(whole) - 1)), data.draw(st.integers(0, 7))
    flipped = whole[:place] + bytes([whole[place] ^ 1 << bit]) + whole[place + 1 :]
    for name, changed in ("code", flipped), ("code", whole[:place]), ("code", whole + b"\0"), ("other", whole):
        (tmp_path / name).write_bytes(changed)
        with pytest.raises(ValueError, match="damaged"):
            read_checked(tmp_path / name)

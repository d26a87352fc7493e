"""Name and find training checkpoints, and defer Ctrl-C until one is saved."""

import glob
import hashlib
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ocrctl.core.base.errors import InputError

DIGITS = 6  # of each part of a fingerprint


class Fingerprint(NamedTuple):
    """The inputs of a training run, hashed into the checkpoint's name because the plugin owns its content."""

    samples: str
    options: str
    starting_model: str

    def parts(self) -> list[str]:
        return [hashlib.sha256(part.encode(errors="replace")).hexdigest()[:DIGITS] for part in self]


def checkpoints_of(output: Path) -> list[Path]:
    """Return the checkpoints that any training run has left for this model."""
    mark = "-".join(["[0-9a-f]" * DIGITS] * len(Fingerprint._fields))
    return sorted(output.parent.glob(f"{glob.escape(output.name)}.{mark}.checkpoint"))


def choose_checkpoint(output: Path, fingerprint: Fingerprint) -> Path:
    """Return this run's checkpoint path, which may exist. Raise `InputError` if only another run's does."""
    parts = fingerprint.parts()
    own = output.with_name(f"{output.name}.{'-'.join(parts)}.checkpoint")
    if own.exists() or not (others := checkpoints_of(output)):
        return own
    theirs = others[0].suffixes[-2].lstrip(".").split("-")
    changed = [name for name, now, then in zip(Fingerprint._fields, parts, theirs, strict=True) if now != then]
    raise InputError(
        f"cannot resume: the {' and the '.join(changed).replace('_', ' ')} changed since {others[0]} was saved. "
        "Repeat the earlier command, or delete that file to start again."
    )


@contextmanager
def deferred_interrupt() -> Iterator[Callable[[], None]]:
    """Defer Ctrl-C until the yielded function is called. A second Ctrl-C is raised at once."""
    asked = False

    def hold(number: int, frame: object) -> None:
        nonlocal asked
        if asked:
            raise KeyboardInterrupt
        asked = True

    def release() -> None:
        if asked:
            raise KeyboardInterrupt

    is_ours = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield release
        return
    signal.signal(signal.SIGINT, hold)
    try:
        yield release
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)

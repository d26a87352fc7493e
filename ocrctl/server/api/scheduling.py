"""Sharing threads among requests in time slices, so that a small request does not wait for large ones."""

import asyncio
import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor

from starlette.requests import ClientDisconnect, Request

from ocrctl.core.base.pool import usable_cores

Steps = Generator[bytes, None, None]
"""Work that yields its response in pieces, which may be empty. It can pause at each, and go on in another thread."""

SLICE = 0.02  # seconds
SPARE = 4  # threads for first slices, since one step, such as reading a large image, can outlast any slice


class Scheduler:
    """A request's first slice has priority, in a pool of its own. The later slices of all requests take turns.

    Each thread keeps the memory of a search, so they are few and they last.
    """

    def __init__(self) -> None:
        cores = max(usable_cores(), 2)
        self._first, self._later = ThreadPoolExecutor(cores + SPARE), ThreadPoolExecutor(cores)

    async def run(self, steps: Steps, request: Request) -> bytes:
        """All that `steps` yields. The work is dropped if the client leaves."""
        pieces: list[bytes] = []
        threads = self._first
        while not await asyncio.get_running_loop().run_in_executor(threads, _advance, steps, pieces):
            threads = self._later
            if await request.is_disconnected():
                steps.close()
                raise ClientDisconnect
        return b"".join(pieces)


def _advance(steps: Steps, pieces: list[bytes]) -> bool:
    """Run for one slice, and say whether the work is finished."""
    until = time.monotonic() + SLICE
    for piece in steps:
        pieces.append(piece)
        if time.monotonic() > until:
            return False
    return True

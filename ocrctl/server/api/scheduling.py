"""Sharing threads among requests in time slices, so that a small request does not wait for large ones."""

import asyncio
import time
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor

from starlette.requests import ClientDisconnect, Request

from ocrctl.core.base.pool import usable_cores

Steps = Generator[bytes, None, None]
"""A generator of response chunks, which may be empty. It can be paused at each, and resumed in another thread."""

SLICE = 0.02  # seconds
SPARE = 4  # threads for first slices, since one step, such as reading a large image, can outlast any slice


class Scheduler:
    """Round-robin scheduling of requests. Each one's first slice has priority, in a separate thread pool.

    Each thread keeps its search buffers, so the threads are few and long-lived.
    """

    def __init__(self) -> None:
        cores = max(usable_cores(), 2)
        self._first, self._later = ThreadPoolExecutor(cores + SPARE), ThreadPoolExecutor(cores)

    async def run(self, steps: Steps, request: Request) -> bytes:
        """Run `steps` and return its joined output. The work is cancelled if the client disconnects."""
        chunks: list[bytes] = []
        threads = self._first
        while not await asyncio.get_running_loop().run_in_executor(threads, _advance, steps, chunks):
            threads = self._later
            if await request.is_disconnected():
                steps.close()
                raise ClientDisconnect
        return b"".join(chunks)


def _advance(steps: Steps, chunks: list[bytes]) -> bool:
    """Run for one slice, and say whether the work is finished."""
    until = time.monotonic() + SLICE
    for chunk in steps:
        chunks.append(chunk)
        if time.monotonic() > until:
            return False
    return True

import threading
from contextlib import ExitStack, contextmanager

import httpx
import pytest

from ocrctl.server import hosting


@contextmanager
def served(app):
    with hosting.bind("127.0.0.1", 0) as listener:
        server, url = hosting.server_for(app), hosting.url_of(listener)
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="module")
def client_of():
    """Serves an app on a free port of loopback, and gives a client of it."""
    with ExitStack() as stack:
        yield lambda app: stack.enter_context(served(app))

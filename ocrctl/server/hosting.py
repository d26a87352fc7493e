"""Binding a port, and serving an app on it."""

import errno
import socket
from collections.abc import Callable

import uvicorn
from starlette.types import ASGIApp

from ocrctl.core.base.errors import InputError
from ocrctl.server.guards import Access

BACKLOG = 1024  # connections that wait to be accepted
GRACE = 10  # seconds for the requests in hand, once the server is told to stop


def run(app: ASGIApp, access: Access, port: int, ready: Callable[[str], object] | None = None) -> None:
    """Serve until interrupted. Port 0 takes any free one; `ready` is told the URL once connections are taken."""
    with bind(access.host, port) as listener:
        server = server_for(app)
        server.config.load()  # imports what it needs, which the first request would otherwise wait for
        if ready:
            ready(url_of(listener))
        server.run([listener])


def bind(host: str, port: int) -> socket.socket:
    """A listening socket."""
    if not 0 <= port <= 65535:
        raise InputError(f"there is no port {port}. Give one from 1 to 65535, or 0 for any free one.")
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=BACKLOG)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(f"port {port} is in use. Give another with --port, or 0 for any free one.") from None
        raise InputError(f"cannot listen on {host}, port {port}: {str(error.strerror).partition(' (')[0]}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a body waits 40 ms behind its headers
    return listener


def url_of(listener: socket.socket) -> str:
    """Where a client on this machine finds the socket, with no slash at the end."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def server_for(app: ASGIApp) -> uvicorn.Server:
    """A server that logs no requests, since an address may hold a value or the token."""
    config = uvicorn.Config(
        app,
        access_log=False,
        log_config=None,
        log_level="error",
        server_header=False,
        ws="none",
        backlog=BACKLOG,
        timeout_graceful_shutdown=GRACE,
    )
    return uvicorn.Server(config)

"""What every request to either server must pass: its host, its origin, the token and its size.

    access = Access.of(host, token)
    hosting.run(guarded_app(access, title="…"), access, port)

Every refusal is `{"error": cause}`. A route refuses by raising an `InputError` (400) or an `HTTPException`.
"""

import asyncio
import hashlib
import hmac
import ipaddress
import logging
import os
import re
import socket
import traceback
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self
from urllib.parse import quote

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ocrctl.core.base.errors import InputError, OcrctlError
from ocrctl.server.sign_in import sign_in_page

LOOPBACK = "127.0.0.1"
TOKEN_VARIABLE = "OCRCTL_TOKEN"
SHORTEST_TOKEN = 16
MAX_BODY = 32 << 20  # bytes
LARGE_BODY = 1 << 16

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_AUTHORITY = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[a-z0-9._-]+))(?::\d{1,5})?")
log = logging.getLogger("ocrctl")


@dataclass(frozen=True)
class Access:
    """Where a server listens, and whom it answers. `of` makes one from a command's options."""

    host: str = LOOPBACK
    token: str | None = field(default=None, repr=False)
    names: frozenset[str] = frozenset()
    """Further host names that it answers to, such as a proxy's."""
    max_body: int = MAX_BODY

    def __post_init__(self) -> None:
        if self.token is None and not (is_loopback(self.host) and all(map(is_loopback, self.names))):
            raise InputError(f"a server that other machines can reach needs a token. Set {TOKEN_VARIABLE}.")
        if self.token is not None and not re.fullmatch(rf"[!-~]{{{SHORTEST_TOKEN},}}", self.token):
            raise InputError(f"the token must be at least {SHORTEST_TOKEN} ASCII characters, with no spaces")

    @classmethod
    def of(
        cls, host: str = LOOPBACK, token: str | None = None, names: Iterable[str] = (), max_body: int = MAX_BODY
    ) -> Self:
        """Build from a command's options. `token` defaults to the environment variable."""
        known = frozenset(_name_in(name.lower()) or name.lower() for name in names)
        return cls(host.strip("[]"), token or os.environ.get(TOKEN_VARIABLE) or None, known, max_body)

    def answers_to(self, name: str) -> bool:
        """Check a Host name against DNS rebinding. An attacker can rebind a name, but not a bare IP address."""
        if is_loopback(name) or name in self.names:
            return True
        if is_loopback(self.host):
            return False
        return _address(name) is not None or name in (self.host.lower(), socket.gethostname().lower())


def is_loopback(host: str) -> bool:
    address = _address(host)
    return host.lower() == "localhost" if address is None else address.is_loopback


def guarded_app(access: Access, **settings: Any) -> FastAPI:
    """An app behind the guards. FastAPI's own documentation pages load outside assets, so it has none."""
    app = FastAPI(docs_url=None, redoc_url=None, **settings)
    app.add_middleware(_Guards, access=access)
    for kind in (HTTPException, RequestValidationError, OcrctlError):
        app.add_exception_handler(kind, _explain)
    return app


def refusal(status: int, cause: str, headers: Mapping[str, str] | None = None) -> Response:
    return JSONResponse({"error": cause.encode(errors="replace").decode()}, status, headers)


async def _explain(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(error.status_code, str(error.detail), error.headers)
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        if first["type"] == "json_invalid":
            return refusal(400, "the body is not valid JSON")
        return refusal(422, f"{'.'.join(map(str, first['loc']))}: {first['msg']}")
    return refusal(400 if isinstance(error, InputError) else 500, str(error))


class _Guards:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
        elif scope["type"] == "http":
            await self._answer(Request(scope, receive), send)

    async def _answer(self, request: Request, send: Send) -> None:
        has_started = False

        async def send_secured(message: Message) -> None:
            nonlocal has_started
            if message["type"] == "http.response.start":
                has_started, headers = True, MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            self._check_site(request)
            app = self._check_token(request) or self._app
            await app(request.scope, await self._buffered(request), send_secured)
        except HTTPException as error:
            await (await _explain(request, error))(request.scope, request.receive, send_secured)
        except ClientDisconnect:
            pass
        except Exception as error:  # its message may hold a field's value, so only its kind and place are logged
            place = traceback.extract_tb(error.__traceback__)[-1]
            log.error("A request failed with %s at %s:%s.", type(error).__name__, place.filename, place.lineno)
            if not has_started:
                failure = refusal(500, f"the server failed with {type(error).__name__}")
                await failure(request.scope, request.receive, send_secured)

    def _check_site(self, request: Request) -> None:
        host = request.headers.get("host", "").lower()
        if not self._access.answers_to(_name_in(host)):
            raise HTTPException(403, "the Host header does not name this server. See --allow-host.")
        if (origin := request.headers.get("origin")) is not None:
            site = origin.lower().partition("://")[2]
            is_proxy = _name_in(site) in self._access.names and _name_in(site) != _name_in(host)
            if site != host and not is_proxy:
                raise HTTPException(403, "the Origin header names another site")

    def _check_token(self, request: Request) -> Response | None:
        """Authenticate a request. Return None if it may proceed, or else the response to send, or raise 401.

        A token in the URL is exchanged for a cookie by a redirect. A browser with no token gets the sign-in page.
        """
        if (token := self._access.token) is None:
            return None
        # Cookies are shared between the ports of a host, so the name keeps two servers apart.
        cookie = f"ocrctl_{(request.scope.get('server') or ('', 0))[1]}"
        ticket = hmac.new(token.encode(), cookie.encode(), "sha256").hexdigest()
        if request.method == "GET" and _same(request.query_params.get("token", ""), token):
            rest = request.url.remove_query_params("token").query
            response = RedirectResponse(f"/{quote(request.scope['path'].lstrip('/'))}{rest and '?'}{rest}", 303)
            response.set_cookie(cookie, ticket, httponly=True, samesite="lax", secure=request.url.scheme == "https")
            return response
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if _same(given.strip(), token) and scheme.lower() == "bearer":
            return None
        if _same(request.cookies.get(cookie, ""), ticket):
            return None
        if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
            return sign_in_page(was_wrong="token" in request.query_params)
        cause = "the token is missing or wrong. Send 'Authorization: Bearer TOKEN', or open /?token=TOKEN in a browser."
        raise HTTPException(401, cause, {"WWW-Authenticate": "Bearer"})

    async def _buffered(self, request: Request) -> Receive:
        """Read the whole body, enforcing the size limit, and return a `Receive` that replays it."""
        most = self._access.max_body
        too_large = HTTPException(413, f"the body is over the limit of {most:,} bytes")
        if (declared := request.headers.get("content-length", "")).isdecimal() and float(declared) > most:
            raise too_large
        chunks: deque[bytes] = deque()
        size = 0
        async for chunk in request.stream():
            chunks.append(chunk)
            if (size := size + len(chunk)) > most:
                raise too_large

        async def receive() -> Message:
            if not chunks:
                return await request.receive()
            if size > LARGE_BODY:
                await asyncio.sleep(0)  # lets other requests in while a form is parsed
            return {"type": "http.request", "body": chunks.popleft(), "more_body": bool(chunks)}

        return receive


def _same(given: str, secret: str) -> bool:
    """Compare in constant time. Hashing first hides the secret's length too."""
    one, other = (hashlib.sha256(text.encode(errors="replace")).digest() for text in (given, secret))
    return hmac.compare_digest(one, other)


def _name_in(authority: str) -> str:
    """The host of `host:port`, or nothing if it is malformed."""
    match = _AUTHORITY.fullmatch(authority)
    return match["address"] or match["name"] if match else ""


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None

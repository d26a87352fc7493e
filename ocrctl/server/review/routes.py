"""The review page and the routes behind it. They serve that page alone, and may change in any release."""

import threading
from base64 import b64encode
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi import Path as InPath
from pydantic import BaseModel, Field

from ocrctl.profile import Profile
from ocrctl.server.guards import Access, guarded_app, refusal
from ocrctl.server.review.finishing import Finishing
from ocrctl.server.review.progress import progress_of
from ocrctl.server.review.proposals import Proposer
from ocrctl.server.review.session import OVERRULED, Session, Shown, TakenError
from ocrctl.server.review.store import Item
from ocrctl.server.review.views import view_of

PAGE = Path(__file__).with_name("page")
ASSETS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
MAX_BODY = 1 << 20  # bytes
PROPOSERS = 32  # that are kept: one for each reviewer is enough
LARGEST = 2**63 - 1
STALE = 412  # the status that makes a page reload

Number = Annotated[int, Field(ge=0, le=LARGEST)]
Text = Annotated[str, Field(max_length=100_000)]


class ReviewRequest(BaseModel):
    reviewer: str = Field(pattern=r"^[\w-]{8,64}$")
    review: Text | None = None
    """The review that the page shows. Only a page that has just loaded has none."""
    audit: bool = False


class UndoRequest(ReviewRequest):
    key: int = Field(gt=OVERRULED, le=LARGEST)


class ItemRequest(ReviewRequest):
    shown: tuple[Number, Number | None, Number, Text] | None = None
    """As the server sent it with the item."""

    @property
    def item(self) -> Shown:
        if self.shown is None:
            raise HTTPException(422, "shown: the request names no item")
        return Shown(*self.shown)


class ProposeRequest(ItemRequest):
    typed: Text


class DecideRequest(ItemRequest):
    value: Text | None
    typed: bool = False
    """Whether the value is the reviewer's own text, and was not picked from the proposals."""


class TakeRequest(ItemRequest):
    field: Text


class DownloadRequest(ReviewRequest):
    to: Text


class Routes:
    """The route handlers. Each action returns the page's whole next state."""

    def __init__(self, session: Session, keyboard: str, arguments: Sequence[str]) -> None:
        self._finishing = Finishing(session.store, session.origins, arguments)
        self._session, self._keyboard = session, keyboard
        self._profile = Profile(session.origins.plan)
        self._lock = threading.Lock()
        self._proposers: dict[Shown, Proposer] = {}

    def next(self, request: ReviewRequest) -> dict[str, Any]:
        with self._serving(request.review) if request.review else self._lock:
            return self._onward(request)

    def decide(self, request: DecideRequest) -> dict[str, Any]:
        with self._serving(request.review):
            session, shown, value = self._session, request.item, request.value
            forced = request.typed and value is not None and not self._proposer(shown).proposes(value)
            changed = session.decide(request.reviewer, shown, value, forced=forced)
            item, stored = session.find(shown.item)
            updated = [{"field": name, **stored.updates[name].as_json()} for name in changed if name in stored.updates]
            saved = stored.decisions[item.field, item.change]
            return self._onward(request) | {"saved": saved._asdict(), "updated": updated}

    def skip(self, request: ItemRequest) -> dict[str, Any]:
        with self._serving(request.review):
            self._session.skip(request.reviewer, request.item)
            return self._onward(request)

    def undo(self, request: UndoRequest) -> dict[str, Any]:
        with self._serving(request.review):
            if (item := self._session.undo(request.reviewer, request.key)) is None:
                raise HTTPException(400, "There is nothing to undo.")
            return self._state(item)

    def take(self, request: TakeRequest) -> dict[str, Any]:
        with self._serving(request.review):
            return self._state(self._session.take(request.reviewer, request.item.item, request.field))

    def keep(self, request: ItemRequest) -> dict[str, Any]:
        with self._serving(request.review):
            action = self._session.keep(request.reviewer, request.item)
            saved = action and {"verdict": action.verdict, "value": action.value}
            return {"progress": asdict(progress_of(self._session.store)), "saved": saved}

    def leave(self, request: ReviewRequest) -> None:
        with self._serving(request.review):
            self._session.leave(request.reviewer)

    def propose(self, request: ProposeRequest) -> dict[str, Any]:
        with self._serving(request.review):
            options, completion = self._proposer(request.item).offer(request.typed)
            return {"options": [each._asdict() for each in options], "completion": completion}

    def picture(self, item: Annotated[int, InPath(ge=0, le=LARGEST)], review: str | None = None) -> Response:
        with self._serving(review):
            found, stored = self._session.find(item)
            if (content := self._session.origins.picture(stored, found.field, found.change)) is None:
                raise HTTPException(404, "that value was not read from an image")
        return Response(content, media_type="image/png")

    def download(self, request: DownloadRequest) -> dict[str, Any]:
        with self._serving(request.review):
            pass  # a long export must not hold up the other reviewers
        name, content, faults = self._finishing.download(request.to)
        return {"name": name, "content": b64encode(content).decode(), "faults": faults}

    @contextmanager
    def _serving(self, review: str | None) -> Iterator[None]:
        """Serve one request at a time, and only for a page that shows this review."""
        with self._lock:
            if review != self._session.review:
                raise HTTPException(STALE, "This page is of another review than the server's. Reload it.")
            yield

    def _onward(self, request: ReviewRequest) -> dict[str, Any]:
        return self._state(self._session.next(request.reviewer, request.audit))

    def _state(self, item: Item | None) -> dict[str, Any]:
        session, view = self._session, None
        if item:
            stored = session.find(item.id)[1]
            shown = Shown.of(stored, item)
            self._proposers.pop(shown, None)  # another field of its record may have been decided since
            proposer = self._proposer(shown)
            view = view_of(session.origins, stored, item, session.is_drawn(item))
            view |= {"review": session.review, "shown": shown, "tick": proposer.is_tick}
            view["options"] = [each._asdict() for each in proposer.options("")]
        progress = asdict(progress_of(session.store))
        name, export = session.store.fact("name"), None if item else self._finishing.summary
        return {"review": session.review, "name": name, "export": export, "item": view, "progress": progress}

    def _proposer(self, shown: Shown) -> Proposer:
        if shown not in self._proposers:
            item, stored = self._session.find(shown.item)
            if len(self._proposers) >= PROPOSERS:
                del self._proposers[next(iter(self._proposers))]
            self._proposers[shown] = Proposer(self._session.origins, self._profile, stored, item, self._keyboard)
        return self._proposers[shown]


def review_app(session: Session, access: Access, keyboard: str = "qwerty", arguments: Sequence[str] = ()) -> FastAPI:
    """Build the app. `arguments` are those of the export command that the last screen shows."""
    app, routes = guarded_app(access, title="ocrctl review", openapi_url=None), Routes(session, keyboard, arguments)
    for name in ("next", "decide", "skip", "undo", "take", "keep", "leave", "propose", "download"):
        app.post(f"/{name}", response_model=None)(getattr(routes, name))
    app.get("/pictures/{item}")(routes.picture)
    app.get("/")(lambda: _asset("index.html"))
    app.get("/page/{name}")(_asset)
    app.add_exception_handler(TakenError, _conflict)
    return app


def _asset(name: str) -> Response:
    """Serve one of the page's files. The name is matched against a listing, and never used as a path."""
    if (path := next((path for path in PAGE.iterdir() if path.name == name), None)) is None:
        raise HTTPException(404, "the page has no such file")
    return Response(path.read_bytes(), media_type=ASSETS.get(path.suffix))


def _conflict(_: Request, error: Exception) -> Response:
    return refusal(409, str(error))

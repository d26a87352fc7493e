"""The review page and the routes behind it. They serve that page alone, and may change in any release."""

import threading
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi import Path as InPath
from pydantic import BaseModel, Field

from ocrctl.core.profile import Profile
from ocrctl.review.desk import Desk, TakenError
from ocrctl.review.guards import Access, guarded_app, refusal
from ocrctl.review.progress import progress_of
from ocrctl.review.proposals import Proposer
from ocrctl.review.store import Item
from ocrctl.review.views import view_of

PAGE = Path(__file__).with_name("page")
ASSETS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
MAX_BODY = 1 << 20  # bytes
PROPOSERS = 32  # that are kept: one for each reviewer is enough
LARGEST = 2**63 - 1

Number = Annotated[int, Field(ge=0, le=LARGEST)]
Text = Annotated[str, Field(max_length=100_000)]


class Asking(BaseModel):
    reviewer: str = Field(pattern=r"^[\w-]{8,64}$")
    audit: bool = False


class Holding(Asking):
    item: Number
    seen: Number | None = None
    drawn: bool = False
    """Whether the item was shown as the audit's, and not picked by the reviewer."""


class Typing(Holding):
    typed: Text


class Deciding(Holding):
    value: Text | None
    forced: bool = False


class Turning(Holding):
    field: Text


class Routes:
    """Each act answers with all that the page shows next."""

    def __init__(self, desk: Desk, keyboard: str) -> None:
        self._desk, self._keyboard = desk, keyboard
        self._profile = Profile(desk.origins.plan)
        self._turn = threading.Lock()
        self._proposers: dict[int, Proposer] = {}

    def next(self, asked: Asking) -> dict[str, Any]:
        with self._turn:
            return self._onward(asked)

    def decide(self, asked: Deciding) -> dict[str, Any]:
        with self._turn:
            desk = self._desk
            changed = desk.decide(
                asked.reviewer, asked.item, asked.seen, asked.value, forced=asked.forced, audit=asked.drawn
            )
            updates = desk.find(asked.item)[1].updates
            updated = [{"field": name, **updates[name].as_json()} for name in changed if name in updates]
            return self._onward(asked) | {"updated": updated}

    def skip(self, asked: Holding) -> dict[str, Any]:
        with self._turn:
            self._desk.skip(asked.reviewer, asked.item, asked.seen, audit=asked.drawn)
            return self._onward(asked)

    def undo(self, asked: Asking) -> dict[str, Any]:
        with self._turn:
            if (item := self._desk.undo(asked.reviewer)) is None:
                raise HTTPException(400, "There is nothing to undo.")
            return self._state(item, self._desk.was_drawn(item))

    def take(self, asked: Turning) -> dict[str, Any]:
        with self._turn:
            item = self._desk.take(asked.reviewer, asked.item, asked.field)
            return self._state(item, False)

    def keep(self, asked: Holding) -> dict[str, Any]:
        with self._turn:
            self._desk.keep(asked.reviewer, asked.item, asked.seen)
            return {"progress": asdict(progress_of(self._desk.store))}

    def leave(self, asked: Asking) -> None:
        with self._turn:
            self._desk.leave(asked.reviewer)

    def propose(self, asked: Typing) -> list[dict[str, Any]]:
        with self._turn:
            proposer = self._proposers.get(asked.item) or self._new_proposer(asked.item)
            return [each._asdict() for each in proposer.options(asked.typed)]

    def picture(self, item: Annotated[int, InPath(ge=0, le=LARGEST)]) -> Response:
        with self._turn:
            found, sheet = self._desk.find(item)
            if (content := self._desk.origins.picture(sheet, found.field, found.change)) is None:
                raise HTTPException(404, "that value was not read from an image")
        return Response(content, media_type="image/png")

    def _onward(self, asked: Asking) -> dict[str, Any]:
        return self._state(self._desk.next(asked.reviewer, asked.audit), asked.audit)

    def _state(self, item: Item | None, is_drawn: bool) -> dict[str, Any]:
        desk, shown = self._desk, None
        if item:
            shown = view_of(desk.origins, desk.find(item.id)[1], item, is_drawn)
            shown["options"] = [each._asdict() for each in self._new_proposer(item.id).options("")]
        progress = asdict(progress_of(desk.store))
        name, has_documents = desk.store.fact("name"), bool(desk.store.fact("running"))
        return {"name": name, "documents": has_documents, "item": shown, "progress": progress}

    def _new_proposer(self, number: int) -> Proposer:
        item, sheet = self._desk.find(number)
        self._proposers.pop(number, None)
        if len(self._proposers) >= PROPOSERS:
            del self._proposers[next(iter(self._proposers))]
        return self._proposers.setdefault(
            number, Proposer(self._desk.origins, self._profile, sheet, item, self._keyboard)
        )


def review_app(desk: Desk, access: Access, keyboard: str = "qwerty") -> FastAPI:
    app, routes = guarded_app(access, title="ocrctl review", openapi_url=None), Routes(desk, keyboard)
    for name in ("next", "decide", "skip", "undo", "take", "keep", "leave", "propose"):
        app.post(f"/{name}", response_model=None)(getattr(routes, name))
    app.get("/pictures/{item}")(routes.picture)
    app.get("/")(lambda: _asset("index.html"))
    app.get("/page/{name}")(_asset)
    app.add_exception_handler(TakenError, _conflict)
    return app


def _asset(name: str) -> Response:
    """The name only picks among the page's own files."""
    if (path := next((path for path in PAGE.iterdir() if path.name == name), None)) is None:
        raise HTTPException(404, "the page has no such file")
    return Response(path.read_bytes(), media_type=ASSETS.get(path.suffix))


def _conflict(_: Request, error: Exception) -> Response:
    return refusal(409, str(error))

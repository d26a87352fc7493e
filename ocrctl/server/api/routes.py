"""The routes of `ocrctl serve`."""

from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.responses import RedirectResponse
from starlette.exceptions import HTTPException

from ocrctl import __version__
from ocrctl.profile import Profile
from ocrctl.server.api import shapes
from ocrctl.server.api.bodies import read_body
from ocrctl.server.api.scheduling import Scheduler
from ocrctl.server.api.service import Service
from ocrctl.server.guards import TOKEN_VARIABLE, Access, guarded_app

_JSON = "application/json"
_PAGE = Path(__file__).with_name("page")
_REVIEW_PAGE = Path(__file__).parents[1] / "review" / "page"  # which lends its look
_ASSETS = {
    "api.css": (_PAGE, "text/css"),
    "api.js": (_PAGE, "text/javascript"),
    "review.css": (_REVIEW_PAGE, "text/css"),
    "icon.svg": (_REVIEW_PAGE, "image/svg+xml"),
}


def api(profile: Profile, access: Access) -> FastAPI:
    """The app for a profile, whose constraints and completers are loaded first."""
    service = Service(profile)
    service.load()
    app = guarded_app(
        access,
        title="ocrctl",
        version=__version__,
        description="Corrects OCR against what each field may hold, and says how sure it is.",
        responses={"4XX": {"model": shapes.Refusal, "description": "The request is refused."}},
        generate_unique_id_function=lambda route: route.name,
    )
    batches, keys = Scheduler(), Scheduler()  # keys never wait behind a batch

    @app.post("/correct", response_model=list[shapes.Result], openapi_extra=shapes.CORRECT_BODY)
    async def correct(request: Request) -> Response:
        """A result for each record, in order. A value is accepted if its confidence is at least 1 − max_error."""
        body = await read_body(request, access.max_body)
        return Response(await batches.run(service.correct(body), request), media_type=_JSON)

    @app.post("/complete", response_model=list[shapes.Candidate], openapi_extra=shapes.COMPLETE_BODY)
    async def complete(request: Request) -> Response:
        """The best values that fit both the reading and what has been typed, the best first."""
        return Response(await keys.run(service.complete(await request.body()), request), media_type=_JSON)

    @app.get("/health")
    async def health() -> shapes.Health:
        """Answers once the profile is loaded."""
        return shapes.Health(status="ok", version=__version__, profile=profile.name, fields=list(profile.fields))

    app.get("/", include_in_schema=False)(_front)
    app.get("/page/{name}", include_in_schema=False)(_asset)
    _state_token(app.openapi(), is_needed=access.token is not None)  # FastAPI keeps and serves this very document
    return app


def _front(request: Request) -> Response:
    """The page; or, for a client that asks for JSON, the OpenAPI document."""
    accepted = request.headers.get("accept", "")
    if _JSON in accepted and "text/html" not in accepted:
        return RedirectResponse("/openapi.json")
    return Response((_PAGE / "index.html").read_bytes(), media_type="text/html")


def _asset(name: str) -> Response:
    if name not in _ASSETS:
        raise HTTPException(404, "the page has no such file")
    folder, media_type = _ASSETS[name]
    return Response((folder / name).read_bytes(), media_type=media_type)


def _state_token(document: dict[str, Any], is_needed: bool) -> None:
    """Declare the bearer token in the OpenAPI document. Middleware checks it, so FastAPI does not know of it."""
    description = f"The server's {TOKEN_VARIABLE}. " + (
        "Every request needs it." if is_needed else "This one has none."
    )
    document["components"]["securitySchemes"] = {
        "token": {"type": "http", "scheme": "bearer", "description": description}
    }
    document["security"] = [{"token": []}] if is_needed else [{}, {"token": []}]

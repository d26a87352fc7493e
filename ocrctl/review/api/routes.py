"""The routes of `ocrctl serve`."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse
from pydantic import ValidationError

from ocrctl import __version__
from ocrctl.core.pool import usable_cores
from ocrctl.core.profile import Profile
from ocrctl.review.api import shapes
from ocrctl.review.api.bodies import read_body
from ocrctl.review.api.service import Service
from ocrctl.review.guards import Access, guarded_app


def api(profile: Profile, access: Access) -> FastAPI:
    """The app for a profile, whose constraints are loaded first."""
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
    # Each thread keeps the memory of a search, so they are few and they last. Keys never wait behind a batch.
    batches, keys = (ThreadPoolExecutor(max(usable_cores(), 2)) for _ in range(2))

    async def answer(threads: ThreadPoolExecutor, work: Callable[[], Any]) -> Response:
        return await asyncio.get_running_loop().run_in_executor(threads, lambda: JSONResponse(work()))

    @app.post("/correct", response_model=list[shapes.Result], openapi_extra=shapes.CORRECT_BODY)
    async def correct(request: Request) -> Response:
        """A result for each record, in order. A value is accepted if its confidence is at least 1 − max_error."""
        body = await read_body(request, access.max_body)
        return await answer(batches, lambda: service.correct(body))

    @app.post("/complete", response_model=list[shapes.Candidate], openapi_extra=shapes.COMPLETE_BODY)
    async def complete(request: Request) -> Response:
        """The best values that fit both the reading and what has been typed, the best first."""
        try:
            typing = shapes.Typing.model_validate_json(await request.body())
        except ValidationError as error:
            faults = [fault | {"loc": ("body", *fault["loc"])} for fault in error.errors()]
            raise RequestValidationError(faults) from None
        return await answer(keys, lambda: service.complete(typing))

    @app.get("/health")
    async def health() -> shapes.Health:
        """Answers once the profile is loaded."""
        return shapes.Health(status="ok", version=__version__, profile=profile.name, fields=list(profile.fields))

    @app.get("/", include_in_schema=False)
    async def front() -> Response:
        return RedirectResponse("/openapi.json")

    return app

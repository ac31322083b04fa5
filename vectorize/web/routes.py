"""The page, its uploads and its jobs."""

from __future__ import annotations

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib.resources import files

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.types import Receive, Scope, Send

from vectorize.web.orders import (
    MAX_ORDER_BYTES,
    MAX_UPLOAD_BYTES,
    MIB,
    OPTIONS,
    ForgottenError,
    Order,
    OrderError,
    Upload,
    parse_order,
)
from vectorize.web.page import render_page
from vectorize.web.store import Store
from vectorize.web.worker import Worker

UPLOADS_BUDGET = 2 * MAX_UPLOAD_BYTES
REPORTS_BUDGET = 64 * MIB
# A report has no origin of its own, so it can reach neither the page nor the server.
REPORT_POLICY = "sandbox allow-scripts; frame-ancestors 'self'"


def application(worker: Worker, token: str) -> Starlette:
    """Return the routes, all under /`token`/. Uploads and reports are stored apart: no route gives an upload back."""
    uploads, reports, receiving = Store(UPLOADS_BUDGET), Store(REPORTS_BUDGET), asyncio.Lock()
    sample = (files(__package__) / "assets" / "sample.jpg").read_bytes()

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        worker.warm(Order("trace", (Upload("sample.jpg", uploads.add(sample), sample),), {}))
        yield

    async def upload(request: Request) -> Response:
        _check_length(request, MAX_UPLOAD_BYTES)
        async with receiving:  # One at a time, or many at once would be unbounded.
            return JSONResponse({"key": uploads.add(await request.body())})

    async def job(request: Request) -> Response:
        if request.path_params["name"] not in OPTIONS:
            raise HTTPException(404)
        _check_length(request, MAX_ORDER_BYTES)
        try:
            return _JobResponse(
                worker, parse_order(request.path_params["name"], await request.body(), uploads), reports
            )
        except OrderError as error:
            raise HTTPException(400, str(error)) from error
        except ForgottenError:
            return Response(b'{"forgotten": true}\n', media_type=_JobResponse.media_type)

    async def report(request: Request) -> Response:
        if (page := reports.get(request.path_params["key"])) is None:
            raise HTTPException(404, "This comparison is no longer in memory.")
        return HTMLResponse(page, headers={"Content-Security-Policy": REPORT_POLICY})

    routes = [
        Route("/", lambda _: HTMLResponse(render_page())),
        Route("/sample.jpg", lambda _: Response(sample, media_type="image/jpeg")),
        Route("/uploads", upload, methods=["POST"]),
        Route("/jobs/{name}", job, methods=["POST"]),
        Route("/reports/{key}", report),
    ]
    handlers = {ClientDisconnect: lambda *_: Response(status_code=400)}
    return Starlette(routes=[Mount(f"/{token}", routes=routes)], lifespan=lifespan, exception_handlers=handlers)


def _check_length(request: Request, limit: int) -> None:
    """Refuse a body by its stated length, to which the HTTP layer holds it."""
    length, closing = request.headers.get("content-length", ""), {"Connection": "close"}
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise HTTPException(411, "The request must state its length.", closing)
    if int(length) > limit:
        raise HTTPException(413, f"That is over the limit of {limit // MIB} MiB.", closing)


class _JobResponse(Response):
    """A line of JSON for each thing that the job has to say. Hanging up cancels the job."""

    media_type = "application/x-ndjson"

    def __init__(self, worker: Worker, order: Order, reports: Store) -> None:
        self._worker, self._order, self._reports = worker, order, reports
        self.init_headers()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def tell(kind: str, content: bytes) -> None:
            if kind == "report":
                content = json.dumps({"report": f"reports/{self._reports.add(content)}"}).encode()
            with suppress(OSError):
                await send({"type": "http.response.body", "body": content + b"\n", "more_body": True})

        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        # The body has been read, so all that can still arrive is the disconnection.
        hung_up = asyncio.ensure_future(receive())
        try:
            await self._worker.run(self._order, tell, hung_up.done)
        finally:
            hung_up.cancel()
        with suppress(OSError):
            await send({"type": "http.response.body"})

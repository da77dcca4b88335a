"""The routes: one page, its static files, and the API."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path

import anyio
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from hufindex import Archive, Error
from hufindex.web.calls import Abandonment, Call
from hufindex.web.download import download, image
from hufindex.web.endpoints import browsing, mail, pdf_pages, records, searches, versions
from hufindex.web.error_responses import describe_failure
from hufindex.web.query_string import Parameters
from hufindex.web.shapes import Json

_STATIC = Path(__file__).with_name("static")
_ENDPOINTS = (
    browsing.archive, browsing.stats, browsing.languages, browsing.complete, browsing.folder,
    browsing.document, browsing.passage, browsing.matches,
    searches.search, searches.find, searches.facets, searches.hints,
    pdf_pages.page_image, pdf_pages.page_marks, mail.attachments, mail.thread,
    versions.versions, versions.changes,
    records.records, records.record, records.record_times, records.record_fields, records.record_values,
    records.records_csv,
)  # fmt: skip
_PAGES = ("/", "/read", "/history", "/records", "/browse", "/stats")
# The system's own table is not trusted: a module script of the wrong type does not run.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_CALLS_AT_ONCE = 4  # of each endpoint, so that slow searches do not hold up reading


def make_app(archive: Archive, name: str, model: str | None = None) -> Starlette:
    make_call = partial(Call, archive, name, model)
    files = [file for file in _STATIC.iterdir() if file.suffix in _MEDIA_TYPES]
    routes = [
        *[_file_route(path, _STATIC / "index.html") for path in _PAGES],
        *[_file_route(f"/static/{file.name}", file) for file in files],
        *[_api_route(endpoint, make_call) for endpoint in _ENDPOINTS],
        Route("/api/download", partial(download, archive)),
        Route("/api/image", partial(image, archive)),
    ]
    handlers = dict.fromkeys((Error, HTTPException, Exception), describe_failure)
    return Starlette(routes=routes, exception_handlers=handlers)


def _file_route(path: str, file: Path) -> Route:
    async def respond(_: Request) -> Response:
        return FileResponse(file, media_type=_MEDIA_TYPES[file.suffix])

    return Route(path, respond)


def _api_route(endpoint: Callable[[Call], Json | Response], make_call: Callable[..., Call]) -> Route:
    limiter = anyio.CapacityLimiter(_CALLS_AT_ONCE)

    def answer(call: Call) -> Response:
        if call.is_abandoned():
            raise Error("the request was cancelled")
        result = endpoint(call)
        return result if isinstance(result, Response) else JSONResponse(result)

    async def respond(request: Request) -> Response:
        call = make_call(Parameters(request.scope["query_string"]), Abandonment())
        watcher = asyncio.create_task(_notice_disconnect(request, call.abandonment))
        try:
            return await anyio.to_thread.run_sync(answer, call, limiter=limiter)
        finally:
            watcher.cancel()

    return Route(f"/api/{endpoint.__name__}", respond)


async def _notice_disconnect(request: Request, abandonment: Abandonment) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    await anyio.to_thread.run_sync(abandonment.announce)  # stopping a pass may wait for its threads

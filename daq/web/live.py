"""The laboratory as it is now. The overview that pages poll is built once for all of them."""

import asyncio
import gzip
import json
import math
import time

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from daq.common.errors import UnavailableError
from daq.operations.overview import Overview
from daq.operations.today import listing
from daq.recording.polls import InstrumentReading, fault_message, reading_json
from daq.settings.lab import named
from daq.web.access import EngineOf, ServicesOf
from daq.web.responses import LightRoute
from daq.web.services import Services

router = APIRouter(prefix="/api", tags=["Watching"], route_class=LightRoute)

_RENEW_S = 0.3  # an older overview is still sent, while a new one is built for the next request
_OLDEST_S = 0.8  # an older one is not sent
_BRIEF_WAIT_S, _LONGEST_WAIT_S = 0.2, 40.0  # for the stored work of the Today list


class _Encoded:
    """An answer as JSON, plain and compressed."""

    def __init__(self, answer: object) -> None:
        self._plain = json.dumps(answer, separators=(",", ":")).encode()
        self._compressed = gzip.compress(self._plain, 1)

    def response(self, request: Request) -> Response:
        if "gzip" not in request.headers.get("accept-encoding", ""):
            return Response(self._plain, media_type="application/json")
        headers = {"Content-Encoding": "gzip"}
        return Response(self._compressed, media_type="application/json", headers=headers)


class LiveView:
    """The overview, and its JSON. It is never older than the latest operation."""

    def __init__(self, services: Services) -> None:
        self._services = services
        self._building: asyncio.Future[None] | None = None
        self._built_s = -math.inf
        self._built_after = -1  # how many operations had run by then
        self._built: tuple[Overview, _Encoded]

    async def latest(self) -> tuple[Overview, _Encoded]:
        asked_s, changes = time.monotonic(), self._services.engine.changes
        if asked_s - self._built_s > _RENEW_S:
            self._rebuild()
        while asked_s - self._built_s > _OLDEST_S or changes > self._built_after:
            await asyncio.shield(self._rebuild())
        return self._built

    def _rebuild(self) -> asyncio.Future[None]:
        if self._building is None or self._building.done():
            self._building = asyncio.ensure_future(run_in_threadpool(self._build))
        return self._building

    def _build(self) -> None:
        began_s, changes = time.monotonic(), self._services.engine.changes
        overview = self._services.overview()
        self._built = overview, _Encoded(overview)
        self._built_s, self._built_after = began_s, changes


@router.get("/live", response_model=Overview)
async def live(request: Request, services: ServicesOf) -> Response:
    """As /api/status, but up to 0.8 s old and cheap to poll. Keeps `progress` coming."""
    view: LiveView = request.app.state.live
    services.monitor.want()
    _, encoded = await view.latest()
    return encoded.response(request)


@router.get("/today", response_model=listing.Today)
async def today(request: Request, services: ServicesOf, wait: bool = True) -> Response:
    """All the laboratory's work, most urgent first.

    With `wait=false` it answers at once, as a page that polls needs, even if it is not `complete`.
    """
    wait_s = _LONGEST_WAIT_S if wait else _BRIEF_WAIT_S
    work, is_current, now = await run_in_threadpool(services.work.stored_work, wait_s)
    view: LiveView = request.app.state.live
    overview = await run_in_threadpool(services.overview) if wait else (await view.latest())[0]

    def encoded() -> _Encoded:
        return _Encoded(listing.today(overview, now, work, is_current=is_current))

    return (await run_in_threadpool(encoded)).response(request)


@router.get("/status")
def status(services: ServicesOf) -> Overview:
    """Every frame and instrument."""
    return services.overview()


@router.get("/instruments/{name}/reading")
def read(name: str, engine: EngineOf) -> InstrumentReading:
    """One fresh reading."""
    named("instrument", name, engine.lab.instruments)
    for _ in range(2):
        poll = engine.lab.hub.read(name)
        if poll.reading:
            return reading_json(poll.reading)
    raise UnavailableError(fault_message(poll))

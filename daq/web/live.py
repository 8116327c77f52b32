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
from daq.recording.polls import InstrumentReading, fault_message, reading_json
from daq.settings.lab import named
from daq.web.access import EngineOf, ServicesOf
from daq.web.responses import LightRoute
from daq.web.services import Services

router = APIRouter(prefix="/api", tags=["Watching"], route_class=LightRoute)

_RENEW_S = 0.3  # an older overview is still sent, while a new one is built for the next request
_OLDEST_S = 0.8  # an older one is not sent


class LiveView:
    """The overview as JSON, plain and compressed. It is never older than the latest operation."""

    def __init__(self, services: Services) -> None:
        self._services = services
        self._building: asyncio.Future[None] | None = None
        self._built_s = -math.inf
        self._built_after = -1  # how many operations had run by then
        self._plain = self._compressed = b""

    async def response(self, compressed: bool) -> Response:
        self._services.monitor.want()
        asked_s, changes = time.monotonic(), self._services.engine.changes
        if asked_s - self._built_s > _RENEW_S:
            self._rebuild()
        while asked_s - self._built_s > _OLDEST_S or changes > self._built_after:
            await asyncio.shield(self._rebuild())
        headers = {"Content-Encoding": "gzip"} if compressed else {}
        content = self._compressed if compressed else self._plain
        return Response(content, media_type="application/json", headers=headers)

    def _rebuild(self) -> asyncio.Future[None]:
        if self._building is None or self._building.done():
            self._building = asyncio.ensure_future(run_in_threadpool(self._build))
        return self._building

    def _build(self) -> None:
        began_s, changes = time.monotonic(), self._services.engine.changes
        self._plain = json.dumps(self._services.overview(), separators=(",", ":")).encode()
        self._compressed = gzip.compress(self._plain, 1)
        self._built_s, self._built_after = began_s, changes


@router.get("/live", response_model=Overview)
async def live(request: Request) -> Response:
    """As /api/status, but up to 0.8 s old and cheap to poll. Keeps `progress` coming."""
    view: LiveView = request.app.state.live
    return await view.response("gzip" in request.headers.get("accept-encoding", ""))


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

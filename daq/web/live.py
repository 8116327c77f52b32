"""The laboratory as it is now. The overview that pages poll is built once for all of them."""

import asyncio
import gzip
import json
import math
import time
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from daq.common.errors import UnavailableError
from daq.queries.overview import live_overview
from daq.recording.polls import fault_text, reading_json
from daq.settings.lab import named
from daq.web.access import EngineOf, ServicesOf
from daq.web.services import Services

router = APIRouter(prefix="/api", tags=["Watching"])

_RENEW_S, _OLDEST_S = 0.3, 0.8


class LiveView:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._building: asyncio.Future[None] | None = None
        self._built = (-math.inf, -1)  # when, and after how many changes
        self._plain = self._packed = b""

    async def response(self, packed: bool) -> Response:
        self._services.monitor.want()
        asked_s, changes = time.monotonic(), self._services.engine.changes
        if asked_s - self._built[0] > _RENEW_S:
            self._rebuild()  # for the next to ask: nobody waits while a recent one will do
        while asked_s - self._built[0] > _OLDEST_S or changes > self._built[1]:
            await asyncio.shield(self._rebuild())
        headers = {"Content-Encoding": "gzip"} if packed else {}
        content = self._packed if packed else self._plain
        return Response(content, media_type="application/json", headers=headers)

    def _rebuild(self) -> asyncio.Future[None]:
        if self._building is None or self._building.done():
            self._building = asyncio.ensure_future(run_in_threadpool(self._build))
        return self._building

    def _build(self) -> None:
        began = time.monotonic(), self._services.engine.changes
        self._plain = json.dumps(live_overview(self._services), separators=(",", ":")).encode()
        self._packed = gzip.compress(self._plain, 1)
        self._built = began


@router.get("/live")
async def live(request: Request) -> Response:
    """As /api/status, but up to 0.8 s old and cheap to poll. Keeps `progress` coming."""
    view: LiveView = request.app.state.live
    return await view.response("gzip" in request.headers.get("accept-encoding", ""))


@router.get("/status")
def status(services: ServicesOf) -> dict[str, Any]:
    """Every frame and instrument."""
    return live_overview(services)


@router.get("/instruments/{name}/reading")
def read(name: str, engine: EngineOf) -> dict[str, Any]:
    """One fresh reading."""
    named("instrument", name, engine.lab.instruments)
    for _ in range(2):
        sample = engine.lab.hub.read(name)
        if sample.reading:
            return reading_json(sample.reading)
    raise UnavailableError(fault_text(sample))

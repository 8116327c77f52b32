"""The overview that pages poll. It is built once for all of them."""

import asyncio
import gzip
import json
import time

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from daq.overview import live_overview
from daq.services import Services

router = APIRouter(prefix="/api", tags=["Watching"])

_FRESH_S = 0.3


class LiveView:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._lock = asyncio.Lock()
        self._built = (0.0, -1)  # when, and after how many changes
        self._plain = self._packed = b""

    async def response(self, packed: bool) -> Response:
        self._services.monitor.want()
        async with self._lock:
            changes = self._services.engine.changes
            if time.monotonic() - self._built[0] > _FRESH_S or changes != self._built[1]:
                await run_in_threadpool(self._build)
                self._built = time.monotonic(), changes
        headers = {"Content-Encoding": "gzip"} if packed else {}
        content = self._packed if packed else self._plain
        return Response(content, media_type="application/json", headers=headers)

    def _build(self) -> None:
        self._plain = json.dumps(live_overview(self._services), separators=(",", ":")).encode()
        self._packed = gzip.compress(self._plain, 1)


@router.get("/live")
async def live(request: Request) -> Response:
    """As /api/status, but up to 0.3 s old and cheap to poll. Keeps `progress` coming."""
    view: LiveView = request.app.state.live
    return await view.response("gzip" in request.headers.get("accept-encoding", ""))

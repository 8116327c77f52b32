"""The demo's own routes, which a real laboratory does not have."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter, FastAPI, Request

from daq.demo.visitor import VisitorLab
from daq.operations.answers import Answer, answer
from daq.web.responses import add_routes

_router = APIRouter(prefix="/api/demo", include_in_schema=False)


def for_visitors(frames: list[str], lab: Callable[[], VisitorLab]) -> Callable[[FastAPI], None]:
    """What adds these routes to the app. The lab is asked for later: it needs the daemon."""

    def extend(app: FastAPI) -> None:
        app.state.demo_frames, app.state.demo_lab = frames, lab
        add_routes(app, _router)

    return extend


@_router.post("/frames/{frame}/{action}")
def at_frame(frame: str, action: Literal["hang", "unplug"], request: Request) -> Answer:
    return answer(getattr(request.app.state.demo_lab(), action)(frame))


@_router.post("/{action}")
def at_bench(action: Literal["put_tin", "drop_cone", "skip"], request: Request) -> Answer:
    return answer(getattr(request.app.state.demo_lab(), action)())

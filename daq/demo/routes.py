"""The demo's own routes, which a real laboratory does not have."""

from collections.abc import Callable
from typing import Literal

from fastapi import APIRouter, FastAPI, Request

from daq.demo.visitor import LivingLab
from daq.operations.outcome import Answer

_router = APIRouter(prefix="/api/demo", include_in_schema=False)


def for_visitors(frames: list[str], lab: Callable[[], LivingLab]) -> Callable[[FastAPI], None]:
    def extend(app: FastAPI) -> None:
        app.state.demo_frames, app.state.demo_lab = frames, lab
        app.include_router(_router)

    return extend


@_router.post("/frames/{frame}/{action}")
def at_frame(frame: str, action: Literal["hang", "unplug"], request: Request) -> Answer:
    return Answer(message=getattr(request.app.state.demo_lab(), action)(frame))


@_router.post("/{action}")
def at_bench(action: Literal["put_tin", "drop_cone", "skip"], request: Request) -> Answer:
    return Answer(message=getattr(request.app.state.demo_lab(), action)())

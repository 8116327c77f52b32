"""For a monitor that only needs to know whether all is well."""

from typing import Literal

from fastapi import APIRouter
from typing_extensions import TypedDict

from daq.common.errors import UnavailableError
from daq.common.messages import Message
from daq.web.access import EngineOf
from daq.web.responses import LightRoute

router = APIRouter(tags=["Watching"], route_class=LightRoute)


class Healthy(TypedDict):
    status: Literal["ok"]


@router.get("/healthz")
def healthz(engine: EngineOf) -> Healthy:
    """200 while readings are being taken and saved."""
    # Asked through the engine, so that an engine that has stopped fails the check too.
    if engine.ask(lambda lab: engine.save_error):
        raise UnavailableError(Message("unhealthy", "Readings are not being saved."))
    return {"status": "ok"}

"""The JSON API for the register of tins."""

from fastapi import APIRouter

from daq.operations import tins
from daq.operations.outcome import Answer
from daq.web.access import EngineOf, Operator

router = APIRouter(prefix="/api", tags=["Bench"])


@router.post("/tins")
def enter_tin(request: tins.Tin, engine: EngineOf, who: Operator) -> Answer:
    """Register a container's tare."""
    return engine.change(lambda lab: tins.enter_tin(lab, request, who))

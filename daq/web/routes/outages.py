"""The JSON API for outages."""

from fastapi import APIRouter

from daq.methods.consolidation.outage_list import OutageList, stored_outages
from daq.operations.consolidation.outages import OutageAnswer, OutageStatement, time_outage
from daq.web.access import EngineOf, Operator, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Frames"], route_class=LightRoute)


@router.get("/outages")
def outages(services: ServicesOf) -> OutageList:
    """The latest restarts of the computer during a stage, newest first."""
    utc = services.engine.ask(lambda lab: lab.timeline.utc(lab.timeline.now()))
    return services.calculator.run(stored_outages, utc)


@router.post("/outages")
def answer(request: OutageStatement, engine: EngineOf, who: Operator) -> OutageAnswer:
    """Say how long the power was off, or that the computer's clock is right."""
    return engine.change(lambda lab: time_outage(lab, request, who))

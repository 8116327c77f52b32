"""The JSON API for the register of tins."""

from typing import Annotated

from fastapi import APIRouter, Query

from daq.operations.bench import tins
from daq.operations.bench.questions import AnswerOrQuestion
from daq.operations.bench.tin_lists import TareHistory, TinLists, tare_history, tin_lists
from daq.web.access import EngineOf, Operator, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Bench"], route_class=LightRoute)


@router.get("/tin")
def tin(code: Annotated[str, Query(max_length=200)], services: ServicesOf) -> TareHistory:
    """As `soildaq tin show --json`: each tare that a tin has had, and the sheets that hold it."""
    return services.calculator.run(tare_history, code)


@router.get("/tins", name="tins")
def list_tins(services: ServicesOf) -> TinLists:
    """Every tin that is registered or in use, and those in the oven, longest in first."""
    return services.calculator.run(tin_lists, services.engine.ask(lambda lab: lab.timeline.now()))


@router.post("/tins")
def enter_tin(request: tins.TypedTare, engine: EngineOf, who: Operator) -> tins.TinAnswer:
    """Register a container's tare, or change it from now on."""
    return engine.change(lambda lab: tins.enter_tin(lab, request, who))


@router.post("/tins/add")
def add_tin(request: tins.NewTin, engine: EngineOf, who: Operator) -> AnswerOrQuestion:
    """Register a new container. A number that has a tare is refused."""
    return engine.change(lambda lab: tins.add_tin(lab, request, who))


@router.post("/tins/correct")
def correct_tare(
    request: tins.TareCorrection, engine: EngineOf, who: Operator
) -> tins.TareCorrected:
    """Correct a wrong tare, in the register and on the sheets that took it."""
    return engine.change(lambda lab: tins.correct_tare(lab, request, who))

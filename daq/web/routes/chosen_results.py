"""The JSON API for choosing the sheet that stands for its sample."""

from fastapi import APIRouter

from daq.operations.bench.chosen_results import ResultChoice, choose_result
from daq.operations.outcome import Outcome
from daq.web.access import Engineer, EngineOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Samples"], route_class=LightRoute)


@router.post("/sheets/{test}/choose")
def choose_sheet(test: str, request: ResultChoice, engine: EngineOf, who: Engineer) -> Outcome:
    """Let this sheet stand in place of its repeats; with `automatic`, take that choice back."""
    return engine.change(lambda lab: choose_result(lab, test, request, who))

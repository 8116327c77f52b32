"""The JSON API for reading stored tests. The calculator's process does the work."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import ConfigDict, Discriminator, Tag, with_config
from typing_extensions import TypedDict

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.sheets.evaluation import EvaluationJson
from daq.methods.bench.sheets.record import BoxVersionJson
from daq.methods.consolidation.record.record import KIND
from daq.methods.consolidation.report.json_models import ConsolidationJson
from daq.methods.presentation import ResultsHead
from daq.operations.answers import Answer
from daq.operations.today import waiving
from daq.output.work.states import SummaryWithState, WorkState, with_states
from daq.output.work.unreported import Unreported, unreported_lists
from daq.queries import views
from daq.queries.shared_names import other_meanings
from daq.store.connect import reading
from daq.web.access import Engineer, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Records"], route_class=LightRoute)


class RecordList(TypedDict):
    tests: list[SummaryWithState]
    namesakes: list[str]  # the other samples that `sample` could mean


class WorkStates(TypedDict):
    work_states: dict[str, WorkState]  # by the name of each test


class _Head(ResultsHead):
    work_state: WorkState


class ConsolidationResults(_Head, ConsolidationJson):
    pass


class BoxHistory(TypedDict):
    row: int
    key: str
    versions: list[BoxVersionJson]


@with_config(ConfigDict(extra="allow"))
class SheetResults(_Head, EvaluationJson):
    """It also has each result that the sheet declares, rounded, under that result's key."""

    boxes: list[BoxHistory]


@with_config(ConfigDict(extra="allow"))
class OtherResults(_Head):
    """The results of any other kind of test, which has its own keys."""


def _model_tag(results: ResultsHead) -> str:
    if results["kind"] == KIND:
        return "consolidation"
    return "sheet" if results["kind"] in BENCH_SHEETS else "other"


Results = Annotated[
    Annotated[ConsolidationResults, Tag("consolidation")]
    | Annotated[SheetResults, Tag("sheet")]
    | Annotated[OtherResults, Tag("other")],
    Discriminator(_model_tag),
]


@router.get("/tests")
def tests(services: ServicesOf, sample: str | None = None, last: int = 50) -> RecordList:
    """Tests, newest first."""
    found = services.calculator.run(views.tests, sample, max(1, min(last, 10_000)))["tests"]
    states = services.work.work_states([each["test"] for each in found])
    with reading(services.settings.database) as store:
        namesakes = other_meanings(store, sample) if sample else []
    return {"tests": with_states(found, states), "namesakes": namesakes}


@router.get("/work-states")
def work_states(services: ServicesOf, tests: Annotated[str, Query(max_length=4000)]) -> WorkStates:
    """How far each test has come. Name them with commas between: T5,T6."""
    return {"work_states": services.work.work_states(tests.split(","))}


@router.get("/unreported")
def unreported(services: ServicesOf) -> Unreported:
    """The tests that are in no issued report."""
    now_s = services.engine.ask(lambda lab: lab.timeline.now())
    return services.calculator.run(unreported_lists, now_s)


@router.post("/no-report")
def no_report(request: waiving.NoReport, services: ServicesOf, who: Engineer) -> Answer:
    """Say that tests need no report."""
    return waiving.waive(services.engine, services.calculator, request, who)


@router.get("/tests/{test}", response_model=Results)
def results(test: str, services: ServicesOf) -> Mapping[str, object]:
    """A test's results so far, as `soildaq results --json` gives them."""
    found = services.calculator.run(views.results, test)
    return {**found, "work_state": services.work.work_states([found["test"]])[found["test"]]}


@router.get("/tests/{test}/readings")
def readings(test: str, services: ServicesOf, stage: int | None = None) -> views.RecordReadings:
    """The readings of a logged test, such as consolidation."""
    return services.calculator.run(views.readings, test, stage)


@router.get("/tests/{test}/history")
def history(test: str, services: ServicesOf) -> views.RecordHistory:
    """Everything that was done to a test."""
    return services.calculator.run(views.history, test)

"""The JSON API for reading stored tests. The calculator's process does the work."""

from collections.abc import Mapping
from typing import Annotated

from fastapi import APIRouter
from pydantic import ConfigDict, Discriminator, Tag, with_config
from typing_extensions import TypedDict

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.sheets.evaluation import EvaluationJson
from daq.methods.bench.sheets.record import BoxVersionJson
from daq.methods.consolidation.record.record import KIND
from daq.methods.consolidation.report.json_models import ConsolidationJson
from daq.methods.presentation import ResultsHead
from daq.queries import views
from daq.web.access import ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Records"], route_class=LightRoute)


class ConsolidationResults(ResultsHead, ConsolidationJson):
    pass


class BoxHistory(TypedDict):
    row: int
    key: str
    versions: list[BoxVersionJson]


@with_config(ConfigDict(extra="allow"))
class SheetResults(ResultsHead, EvaluationJson):
    """It also has each result that the sheet declares, rounded, under that result's key."""

    boxes: list[BoxHistory]


@with_config(ConfigDict(extra="allow"))
class OtherResults(ResultsHead):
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
def tests(services: ServicesOf, sample: str | None = None, last: int = 50) -> views.RecordList:
    """Tests, newest first."""
    return services.calculator.run(views.tests, sample, max(1, min(last, 10_000)))


@router.get("/tests/{test}", response_model=Results)
def results(test: str, services: ServicesOf) -> Mapping[str, object]:
    """A test's results so far, as `soildaq results --json` gives them."""
    return services.calculator.run(views.results, test)


@router.get("/tests/{test}/readings")
def readings(test: str, services: ServicesOf, stage: int | None = None) -> views.RecordReadings:
    """The readings of a logged test, such as consolidation."""
    return services.calculator.run(views.readings, test, stage)


@router.get("/tests/{test}/history")
def history(test: str, services: ServicesOf) -> views.RecordHistory:
    """Everything that was done to a test."""
    return services.calculator.run(views.history, test)

"""The JSON API behind the review pages. Values and figures are in the laboratory's units."""

from fastapi import APIRouter

from analysis.consolidation.inputs import Choices, CurveChoices
from daq.methods.consolidation.report.curve_review import CurveReview
from daq.methods.consolidation.report.review import (
    ConsolidationReview,
    SavedStageReview,
    StageReview,
    StageTables,
)
from daq.operations.consolidation import reviewing
from daq.operations.consolidation.choices import Overrides
from daq.operations.consolidation.curve_choices import CurveChoice, CurveOverrides, store_choice
from daq.operations.outcome import Outcome
from daq.web.access import Engineer, EngineOf, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Review"], route_class=LightRoute)


@router.get("/tests/{test}/review")
def review_test(test: str, services: ServicesOf) -> ConsolidationReview:
    """A consolidation test's headline results, stages, summary figures and report sections.

    If it cannot be calculated, `problem` says why.
    """
    return services.calculator.run(reviewing.review_test, test)


@router.get("/tests/{test}/stages/{stage}")
def review_stage(test: str, stage: int, services: ServicesOf) -> SavedStageReview:
    """One stage's constructions and c_v, with the saved choice and the automatic values.

    A reading's recorded time is its time on the figures plus `origin_min`.
    """
    return services.calculator.run(reviewing.review_stage, test, stage)


@router.post("/tests/{test}/stages/{stage}/preview")
def preview_stage(
    test: str, stage: int, request: Overrides, services: ServicesOf, _: Engineer
) -> StageReview:
    """The stage as it would be with these choices in place of its own. Nothing is stored."""
    choices = Choices(**request.given())
    return services.calculator.run(reviewing.preview_stage, test, stage, choices)


@router.get("/tests/{test}/stages/{stage}/appendix-b")
def appendix_b(test: str, stage: int, services: ServicesOf) -> StageTables:
    """One stage's readings, as the report prints them."""
    return services.calculator.run(reviewing.stage_readings_table, test, stage)


@router.post("/tests/{test}/curve/preview")
def preview_curve(
    test: str, request: CurveOverrides, services: ServicesOf, _: Engineer
) -> CurveReview:
    """The e–log p curve with these choices in place of its own. Nothing is stored."""
    return services.calculator.run(reviewing.preview_curve, test, CurveChoices(**request.given()))


@router.post("/tests/{test}/curve")
def choose_on_curve(
    test: str, request: CurveChoice, services: ServicesOf, engine: EngineOf, who: Engineer
) -> Outcome:
    """Choose the virgin line, the point of greatest curvature or the preconsolidation pressure."""
    checked = services.calculator.run(reviewing.check_curve_choice, test, request)
    return engine.change(lambda lab: store_choice(lab, checked, request.why, who))

"""The JSON API for working a frame and its test. Each route hands an operation to the engine."""

from collections.abc import Callable

from fastapi import APIRouter
from pydantic import BaseModel

from daq.operations import tested
from daq.operations.consolidation import (
    automatic,
    choices,
    corrections,
    entries,
    lifecycle,
    loading,
    movements,
    specimen,
)
from daq.operations.engine import Engine
from daq.operations.outcome import Answer, Outcome, Reason
from daq.web.access import Engineer, EngineOf, Operator

router = APIRouter(prefix="/api", tags=["Frames"])


@router.post("/frames/{frame}/start")
def start(frame: str, request: lifecycle.NewTest, engine: EngineOf, who: Operator) -> Outcome:
    """Open a consolidation test."""
    return engine.change(lambda lab: lifecycle.start(lab, frame, request, who))


@router.post("/frames/{frame}/unload")
def unload(frame: str, request: Reason, engine: EngineOf, who: Operator) -> Answer:
    """Take the load off an automatic frame."""
    return engine.change(lambda lab: automatic.unload(lab, frame, request, who))


@router.post("/tests/{test:path}/choose")
def choose(test: str, request: choices.Choice, engine: EngineOf, who: Engineer) -> Outcome:
    """Override the automatic constructions."""
    return engine.change(lambda lab: choices.choose(lab, test, request, who))


def _refresh_gauge(engine: Engine, test: str) -> None:
    """Let the operation see the dial as it is now. A sudden value takes a second reply."""
    gauge = engine.ask(lambda lab: lab.gauges.get(lab.record(test).test.frame or ""))
    if gauge and engine.lab.hub.read(gauge).reading:
        engine.lab.hub.read(gauge)


def _add_test_route(
    action: str, operation: Callable[..., Outcome], body: type[BaseModel], summary: str, live: bool
) -> None:
    def route(test: str, request: body, engine: EngineOf, who: Operator) -> Outcome:  # type: ignore[valid-type]
        if live:
            _refresh_gauge(engine, test)
        return engine.change(lambda lab: operation(lab, test, request, who))

    router.post(f"/tests/{{test:path}}/{action}", name=action, summary=summary)(route)


for _route in (
    ("load", loading.load, loading.Load, "Arm for the next stage, or start it", True),
    ("undo", loading.undo, Reason, "Disarm, or take back a false start", True),
    ("plan", loading.plan, loading.Plan, "Replace the stages still to come", False),
    ("gauge-reset", movements.reset_gauge, movements.GaugeReset, "Record a gauge reset", True),
    ("dismiss", movements.dismiss, Reason, "Accept a movement as the specimen's own", True),
    ("note", entries.add_note, entries.Note, "Add a note", False),
    ("enter", entries.enter_reading, entries.TypedReading, "Type a reading", False),
    ("specimen", specimen.enter_specimen, specimen.SpecimenData, "Enter specimen data", False),
    ("correct", corrections.correct, corrections.Correction, "Put a mistake right", False),
    ("tested", tested.state_tested, tested.TestedStatement, "Say when and by whom", False),
    ("hold", automatic.hold, Reason, "Stop an automatic frame from changing its load", False),
    ("resume", automatic.resume, Reason, "Let it carry on, restoring a load that was lost", True),
    ("finish", lifecycle.finish, Reason, "Finish the test", True),
    ("abandon", lifecycle.abandon, Reason, "Abandon a test or sheet", False),
    ("reopen", lifecycle.reopen, Reason, "Carry on one that was closed by mistake", False),
):
    _add_test_route(*_route)

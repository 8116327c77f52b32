"""The JSON API for working a frame and its test. Each route hands an operation to the engine."""

from collections.abc import Callable

from fastapi import APIRouter
from pydantic import BaseModel

from daq.methods.consolidation.frames import Frames
from daq.operations import closing, notes, tested
from daq.operations.answers import Answer
from daq.operations.consolidation import (
    automatic,
    choices,
    corrections,
    entries,
    lifecycle,
    loading,
    movements,
    next_stage,
    opening,
    planning,
    specimen,
    undoing,
)
from daq.operations.engine import BEFORE_CHANGE, Engine
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason
from daq.web.access import Engineer, EngineOf, Operator
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Frames"], route_class=LightRoute)

_SHOWN_IN_SUMMARIES = ("correct", "finish", "abandon")  # of all that is done to a running test


@router.post("/frames/{frame}/start")
def start(frame: str, request: opening.NewTest, engine: EngineOf, who: Operator) -> Outcome:
    """Open a consolidation test."""
    return engine.change(lambda lab: opening.start(lab, frame, request, who))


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

    def gauge_of(lab: Lab) -> str | None:
        frames = lab.runners(Frames)
        return frames.gauges.get(frames.record(test).test.frame or "")

    gauge = engine.ask(gauge_of)
    if gauge and engine.lab.hub.read(gauge).reading:
        engine.lab.hub.read(gauge)


def _is_running(engine: Engine, test: str) -> bool:
    return engine.ask(lambda lab: lab.any_record(test).state == "running")


def _add_test_route(
    action: str,
    operation: Callable[..., Outcome],
    body: type[BaseModel],
    summary: str,
    *,
    reads_gauge: bool = False,
) -> None:
    def route(test: str, request: body, engine: EngineOf, who: Operator) -> Outcome:  # type: ignore[valid-type]
        if action not in _SHOWN_IN_SUMMARIES and BEFORE_CHANGE.get() and _is_running(engine, test):
            BEFORE_CHANGE.set(None)  # no issued report can change, and a reading must not wait
        if reads_gauge:
            _refresh_gauge(engine, test)
        return engine.change(lambda lab: operation(lab, test, request, who))

    router.post(f"/tests/{{test:path}}/{action}", name=action, summary=summary)(route)


_add_test_route(
    "load", loading.load, next_stage.Load, "Arm for the next stage, or start it", reads_gauge=True
)
_add_test_route(
    "undo", undoing.undo, Reason, "Disarm, or take back a false start", reads_gauge=True
)
_add_test_route("plan", planning.plan, planning.Plan, "Replace the stages still to come")
_add_test_route(
    "gauge-reset",
    movements.reset_gauge,
    movements.GaugeReset,
    "Record a gauge reset",
    reads_gauge=True,
)
_add_test_route(
    "dismiss",
    movements.dismiss,
    Reason,
    "Accept a movement as the specimen's own",
    reads_gauge=True,
)
_add_test_route("note", notes.add_note, notes.Note, "Add a note")
_add_test_route("enter", entries.enter_reading, entries.TypedReading, "Type a reading")
_add_test_route("specimen", specimen.enter_specimen, specimen.SpecimenData, "Enter specimen data")
_add_test_route("correct", corrections.correct, corrections.Correction, "Put a mistake right")
_add_test_route("tested", tested.state_tested, tested.TestedStatement, "Say when and by whom")
_add_test_route("hold", automatic.hold, Reason, "Stop an automatic frame from changing its load")
_add_test_route(
    "resume", automatic.resume, Reason, "Carry on, restoring a lost load", reads_gauge=True
)
_add_test_route("finish", lifecycle.finish, Reason, "Finish the test", reads_gauge=True)
_add_test_route("abandon", closing.abandon, Reason, "Abandon a test or sheet")
_add_test_route("reopen", closing.reopen, Reason, "Carry on a test that was closed by mistake")

"""The JSON API for calibration history and guided calibration."""

from fastapi import APIRouter
from typing_extensions import TypedDict

from analysis.errors import DataError
from daq.common.messages import MessageJson, as_message
from daq.operations import calibration as operations
from daq.operations.answers import Answer
from daq.operations.lab import Lab
from daq.recording.calibration.entries import (
    CalibrationEntry,
    CalibrationPoint,
    EquipmentKind,
    Measurement,
    Method,
)
from daq.recording.calibration.guided import GuidedRun
from daq.recording.calibration.history import CalibrationState, CalibrationStateJson, history
from daq.recording.calibration.sections import (
    entry_sections,
    result_sections,
    scaling_lines,
    verdict,
)
from daq.recording.health import InstrumentStatus
from daq.view.table import Section
from daq.web.access import Engineer, EngineOf, Operator
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api/calibrations", tags=["Calibration"], route_class=LightRoute)


class _Shown(TypedDict):
    verdict: str | None
    scaling_lines: list[str]  # for the lab file, if they would put the sensor right
    sections: list[Section]


class ShownCalibration(CalibrationEntry, _Shown):
    pass


class ShownMeasurement(Measurement, _Shown):
    pass


class CalibrationHistory(CalibrationStateJson):
    can_be_guided: bool
    history: list[ShownCalibration]


class GuidedRunStatus(TypedDict):
    method: Method
    who: str
    gauge: InstrumentStatus
    step: int | None  # counted from 1; None once every reading is taken
    steps: int
    prompt: str | None
    prompt_details: MessageJson | None
    settling: bool
    problem: str | None
    problem_details: MessageJson | None
    points: list[CalibrationPoint]
    result: ShownMeasurement | None


class GuidedRunAnswer(TypedDict):
    run: GuidedRunStatus | None


@router.get("/{kind}/{name}")
def calibrations(kind: EquipmentKind, name: str, engine: EngineOf) -> CalibrationHistory:
    """Whether an instrument or a frame is in calibration, and its history, newest first."""

    def look(lab: Lab) -> tuple[CalibrationState, bool, list[CalibrationEntry]]:
        state = operations.state_today(lab, kind, name)
        return state, operations.can_be_guided(lab, kind, name), history(lab.store, kind, name)

    state, can_be_guided, entries = engine.ask(look)
    shown: list[ShownCalibration] = [
        {
            **entry,
            "verdict": verdict(entry),
            "scaling_lines": scaling_lines(entry) if entry == state.correctable else [],
            "sections": entry_sections(entry),
        }
        for entry in entries
    ]
    return {**state.json(), "can_be_guided": can_be_guided, "history": shown}


@router.post("/{kind}/{name}/certificate")
def certificate(
    kind: EquipmentKind, name: str, request: operations.Certificate, engine: EngineOf, who: Engineer
) -> Answer:
    """Record a calibration that was done elsewhere."""
    return engine.change(lambda lab: operations.record_certificate(lab, kind, name, request, who))


@router.post("/{kind}/{name}/withdraw")
def withdraw(
    kind: EquipmentKind, name: str, request: operations.Withdrawal, engine: EngineOf, who: Engineer
) -> Answer:
    """Take a wrong calibration out of force. It stays in the history."""
    return engine.change(lambda lab: operations.withdraw(lab, kind, name, request, who))


@router.post("/instrument/{name}/run")
def slip_gauges(
    name: str, request: operations.SlipGauges, engine: EngineOf, who: Operator
) -> GuidedRunAnswer:
    """Begin calibrating a displacement sensor against slip gauges."""
    return engine.change(
        lambda lab: _run(lab, operations.begin_slip_gauges(lab, name, request, who))
    )


@router.post("/frame/{name}/run")
def steel_disc(
    name: str, request: operations.SteelDisc, engine: EngineOf, who: Operator
) -> GuidedRunAnswer:
    """Begin measuring a frame's deflection against a steel disc."""
    return engine.change(
        lambda lab: _run(lab, operations.begin_steel_disc(lab, name, request, who))
    )


@router.get("/{kind}/{name}/run")
def run(kind: EquipmentKind, name: str, engine: EngineOf) -> GuidedRunAnswer:
    """The calibration under way, or null: its next step, its readings and at last its result."""
    return engine.ask(lambda lab: _run(lab, operations.run_of(lab, kind, name)))


@router.post("/{kind}/{name}/run/read")
def read(
    kind: EquipmentKind, name: str, request: operations.StepReading, engine: EngineOf
) -> GuidedRunAnswer:
    """Take this step's reading as soon as it has settled."""
    return engine.change(lambda lab: _run(lab, operations.read(lab, kind, name, request)))


@router.post("/{kind}/{name}/run/undo")
def undo(kind: EquipmentKind, name: str, engine: EngineOf) -> GuidedRunAnswer:
    """Stop waiting for a reading, or else take the last one back."""
    return engine.change(lambda lab: _run(lab, operations.undo(lab, kind, name)))


@router.post("/{kind}/{name}/run/save")
def save(
    kind: EquipmentKind, name: str, request: operations.Saving, engine: EngineOf, who: Operator
) -> Answer:
    """Put the finished calibration into the history, whether it passed or not."""
    return engine.change(lambda lab: operations.save(lab, kind, name, request, who))


@router.post("/{kind}/{name}/run/cancel")
def cancel(kind: EquipmentKind, name: str, engine: EngineOf) -> Answer:
    """Give up the calibration under way, and its readings."""
    return engine.change(lambda lab: operations.cancel(lab, kind, name))


def _run(lab: Lab, found: GuidedRun | None) -> GuidedRunAnswer:
    if found is None:
        return {"run": None}
    step, problem, result = found.step, found.problem, None
    if step is None:
        try:
            result = _shown(found.measurement())
        except DataError as error:
            problem = as_message(str(error))
    status: GuidedRunStatus = {
        "method": found.method,
        "who": found.who,
        "gauge": lab.health[found.gauge.name].status(lab.timeline),
        "step": len(found.points) + 1 if step else None,
        "steps": len(found.steps),
        "prompt": str(step.prompt) if step else None,
        "prompt_details": step.prompt.json() if step else None,
        "settling": found.is_settling,
        "problem": str(problem) if problem else None,
        "problem_details": problem.json() if problem else None,
        "points": list(found.points),
        "result": result,
    }
    return {"run": status}


def _shown(measured: Measurement) -> ShownMeasurement:
    return {
        **measured,
        "verdict": verdict(measured),
        "scaling_lines": scaling_lines(measured),
        "sections": result_sections(measured),
    }

"""The JSON API for calibration history and guided calibration."""

from dataclasses import asdict
from typing import Any

from fastapi import APIRouter

from analysis.errors import DataError
from daq.operations import calibration as operations
from daq.operations.calibration import under_way
from daq.operations.lab import Lab
from daq.operations.outcome import Answer
from daq.recording.calibration.guided import Run
from daq.recording.calibration.history import Entry, Kind, Standing, history
from daq.recording.calibration.sections import (
    entry_sections,
    result_sections,
    scaling_lines,
    verdict,
)
from daq.recording.calibration.slip_gauges import SENSOR_UNITS
from daq.view.table import Section
from daq.web.access import Engineer, EngineOf, Operator

router = APIRouter(prefix="/api/calibrations", tags=["Calibration"])

Json = dict[str, Any]


@router.get("/{kind}/{name}")
def calibrations(kind: Kind, name: str, engine: EngineOf) -> Json:
    """How an instrument's or a frame's calibration stands, and its history, newest first."""

    def look(lab: Lab) -> tuple[Standing, bool, list[Entry]]:
        operations.require_known(lab, kind, name)
        standing = next(s for s in lab.standings.on(lab.today) if (s.kind, s.name) == (kind, name))
        guided = kind == "frame" or lab.instruments[name].unit in (*SENSOR_UNITS, None)
        return standing, guided, history(lab.store, kind, name)

    standing, guided, entries = engine.ask(look)
    shown = [_shown(e, entry_sections(e), offer=e == standing.correctable) for e in entries]
    return standing.json() | {"can_be_guided": guided, "history": shown}


@router.post("/{kind}/{name}/certificate")
def certificate(
    kind: Kind, name: str, request: operations.Certificate, engine: EngineOf, who: Engineer
) -> Answer:
    """Record a calibration that was done elsewhere."""
    return engine.change(lambda lab: operations.record_certificate(lab, kind, name, request, who))


@router.post("/{kind}/{name}/withdraw")
def withdraw(
    kind: Kind, name: str, request: operations.Withdrawal, engine: EngineOf, who: Engineer
) -> Answer:
    """Take a wrong calibration out of force. It stays in the history."""
    return engine.change(lambda lab: operations.withdraw(lab, kind, name, request, who))


@router.post("/instrument/{name}/run")
def slip_gauges(name: str, request: operations.SlipGauges, engine: EngineOf, who: Operator) -> Json:
    """Begin calibrating a displacement sensor against slip gauges."""
    return engine.change(
        lambda lab: _run(lab, operations.begin_slip_gauges(lab, name, request, who))
    )


@router.post("/frame/{name}/run")
def steel_disc(name: str, request: operations.SteelDisc, engine: EngineOf, who: Operator) -> Json:
    """Begin measuring a frame's deflection against a steel disc."""
    return engine.change(
        lambda lab: _run(lab, operations.begin_steel_disc(lab, name, request, who))
    )


@router.get("/{kind}/{name}/run")
def run(kind: Kind, name: str, engine: EngineOf) -> Json:
    """The calibration under way, or null: its next step, its readings and at last its result."""
    return engine.ask(lambda lab: _run(lab, operations.run_of(lab, kind, name)))


@router.post("/{kind}/{name}/run/read")
def read(kind: Kind, name: str, request: operations.Reading, engine: EngineOf) -> Json:
    """Take this step's reading as soon as it has settled."""

    def change(lab: Lab) -> Json:
        operations.read(lab, found := under_way(lab, kind, name), request)
        return _run(lab, found)

    return engine.change(change)


@router.post("/{kind}/{name}/run/undo")
def undo(kind: Kind, name: str, engine: EngineOf) -> Json:
    """Stop waiting for a reading, or else take the last one back."""

    def change(lab: Lab) -> Json:
        (found := under_way(lab, kind, name)).undo()
        return _run(lab, found)

    return engine.change(change)


@router.post("/{kind}/{name}/run/save")
def save(
    kind: Kind, name: str, request: operations.Saving, engine: EngineOf, who: Operator
) -> Answer:
    """Put the finished calibration into the history, whether it passed or not."""
    return engine.change(lambda lab: operations.save(lab, under_way(lab, kind, name), request, who))


@router.post("/{kind}/{name}/run/cancel")
def cancel(kind: Kind, name: str, engine: EngineOf) -> Answer:
    """Give up the calibration under way, and its readings."""
    engine.change(lambda lab: operations.cancel(lab, under_way(lab, kind, name)))
    return Answer(message=f"Cancelled the calibration of {name}.")


def _run(lab: Lab, found: Run | None) -> Json:
    if found is None:
        return {"run": None}
    problem, result = found.problem, None
    if found.step is None:
        try:
            entry = {"method": found.method, **found.entry()}
            result = _shown(entry, result_sections(entry), offer=True)
        except DataError as error:
            problem = str(error)
    status = {
        "method": found.method,
        "who": found.who,
        "gauge": lab.health[found.gauge.name].status(lab.timeline),
        "step": found.step and len(found.points) + 1,
        "steps": len(found.steps),
        "prompt": found.step and found.step.text,
        "settling": found.is_settling,
        "problem": problem,
        "points": list(found.points),
        "result": result,
    }
    return {"run": status}


def _shown(entry: Entry, sections: list[Section], *, offer: bool) -> Json:
    return entry | {
        "verdict": verdict(entry) if "result" in entry else None,
        "scaling_lines": scaling_lines(entry) if offer else [],
        "sections": [asdict(section) for section in sections],
    }

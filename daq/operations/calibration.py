"""Recording calibrations, and taking a person through one."""

import datetime
import math
from typing import Annotated

from pydantic import Field

from analysis.calibration import FEWEST_THICKNESSES
from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message, Term, joined
from daq.common.validation import Checked, Label, Text
from daq.methods.bench.kinds.consolidation_specimen import Diameter
from daq.methods.bench.stations.runners import Stations
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.live.steel_disc import SteelDiscRun, disc_steps
from daq.methods.consolidation.record.weights import require_within_limit
from daq.operations.answers import Answer, answer
from daq.operations.lab import Lab
from daq.recording.calibrating import Calibrations
from daq.recording.calibration.entries import (
    STORED_CALIBRATION,
    EquipmentKind,
    StoredCalibration,
    StoredWithdrawal,
)
from daq.recording.calibration.guided import GuidedRun
from daq.recording.calibration.history import (
    CalibrationState,
    history,
    register_kind,
)
from daq.recording.calibration.sections import verdict
from daq.recording.calibration.slip_gauges import SENSOR_UNITS, SlipGaugeRun
from daq.settings.lab import named
from daq.settings.procedures import Stress

_USUAL_INTERVAL = datetime.timedelta(days=365)


class Details(Checked):
    due: datetime.date | None = Field(default=None, description="Default: a year on.")
    certificate: Label | None = None
    notes: Text | None = None


class Certificate(Details):
    certificate: Label
    date: datetime.date
    calibrated_by: Label
    only_new: bool = Field(default=False, description="Refuse a number on record.")


class Saving(Details):
    reference: Label | None = Field(default=None, description="Which slip gauges, or which disc.")


class Withdrawal(Checked):
    id: int
    why: Text


class SlipGauges(Checked):
    thicknesses_mm: list[Annotated[float, Field(ge=0.01, le=500)]] = Field(max_length=50)
    tolerance_mm: float = Field(gt=0, le=1)
    down: bool = Field(default=False, description="Come down again, for the hysteresis.")


class SteelDisc(Checked):
    diameter_mm: Diameter = Field(default=60, description="Of the ring that the stresses are for.")
    stresses_kpa: list[Stress] | None = Field(
        default=None, max_length=50, description="Default: those of the lab's procedure."
    )


class StepReading(Checked):
    step: int = Field(description="The step that was just done, so that none is read twice.")


def require_known(lab: Lab, kind: EquipmentKind, name: str) -> None:
    named(kind, name, dict.fromkeys(lab.frame_names if kind == "frame" else lab.instruments))


def state_today(lab: Lab, kind: EquipmentKind, name: str) -> CalibrationState:
    require_known(lab, kind, name)
    states = lab.calibration_states.on(lab.today)
    return next(each for each in states if (each.kind, each.name) == (kind, name))


def can_be_guided(lab: Lab, kind: EquipmentKind, name: str) -> bool:
    """A frame has the steel disc, and a displacement sensor has slip gauges."""
    return kind == "frame" or lab.instruments[name].unit in (*SENSOR_UNITS, None)


def record_certificate(
    lab: Lab, kind: EquipmentKind, name: str, request: Certificate, who: str
) -> Answer:
    require_known(lab, kind, name)
    date = request.date.isoformat()
    if date > lab.today:
        raise UserError(
            Message(
                "calibration_in_future",
                "The date of calibration, {date}, is in the future.",
                date=date,
            )
        )
    repeated = _repeated_certificate(lab, kind, name, request.certificate)
    if repeated and request.only_new:
        raise UserError(joined(repeated, Message("nothing_changed", "Nothing was changed.")))
    entry: StoredCalibration = {
        "method": "certificate",
        "date": date,
        "due": _due(date, request.due),
        "by": request.calibrated_by,
        "certificate": request.certificate,
        "notes": request.notes,
        "serial_number": _serial_number(lab, kind, name),
    }
    _store(lab, kind, name, entry, who)
    message = Message(
        "certificate_recorded",
        "Recorded certificate {certificate} for {name}, due on {due}.",
        certificate=request.certificate,
        name=name,
        due=entry["due"],
    )
    return answer(message, [repeated, _problem(lab, kind, name)])


def withdraw(lab: Lab, kind: EquipmentKind, name: str, request: Withdrawal, who: str) -> Answer:
    entry = next((e for e in history(lab.store, kind, name) if e["id"] == request.id), None)
    if entry is None:
        raise NotFoundError(
            Message(
                "no_such_calibration", "{name} has no calibration {id}.", name=name, id=request.id
            )
        )
    if entry["withdrawn"]:
        raise UserError(
            Message(
                "calibration_withdrawn_already",
                "Calibration {id} is withdrawn already.",
                id=request.id,
            )
        )
    withdrawal = StoredWithdrawal(withdraws=request.id).stored()
    lab.journal.register(register_kind(kind), name, withdrawal, who=who, why=request.why)
    lab.calibration_states.forget()
    return answer(
        Message(
            "withdrew_calibration",
            "Withdrew the calibration of {name} dated {date}.",
            name=name,
            date=entry["date"],
        )
    )


def begin_slip_gauges(lab: Lab, name: str, request: SlipGauges, who: str) -> GuidedRun:
    gauge = named("instrument", name, lab.instruments)
    if not can_be_guided(lab, "instrument", name):
        raise UserError(
            Message(
                "not_a_displacement_sensor",
                "{name} reads in {unit}, so slip gauges cannot calibrate it.",
                name=name,
                unit=gauge.unit,
            )
        )
    thicknesses_mm = sorted(set(request.thicknesses_mm))
    if len(thicknesses_mm) < FEWEST_THICKNESSES:
        raise UserError(
            Message(
                "too_few_slip_gauges",
                "Give at least {fewest} different thicknesses.",
                fewest=FEWEST_THICKNESSES,
            )
        )
    travel_mm = gauge.travel_mm[1] - gauge.travel_mm[0] if gauge.travel_mm else math.inf
    if thicknesses_mm[-1] > travel_mm:
        raise UserError(
            Message(
                "slip_gauge_beyond_travel",
                "{name} travels {travel_mm:g} mm, less than {thickness_mm:g} mm.",
                name=name,
                travel_mm=travel_mm,
                thickness_mm=thicknesses_mm[-1],
            )
        )
    run = SlipGaugeRun(gauge, thicknesses_mm, request.tolerance_mm, who, down=request.down)
    return _begin(lab, run)


def begin_steel_disc(lab: Lab, name: str, request: SteelDisc, who: str) -> GuidedRun:
    settings = lab.settings
    frame = named("frame", name, settings.frames)
    stresses_kpa = request.stresses_kpa or settings.procedures[settings.lab.procedure].in_kpa()
    require_within_limit(frame, request.diameter_mm, stresses_kpa)
    steps = disc_steps(frame, request.diameter_mm, stresses_kpa)
    gauge = lab.instruments[lab.runners(Frames).gauges[name]]
    return _begin(lab, SteelDiscRun(name, frame, gauge, steps, who))


def run_of(lab: Lab, kind: EquipmentKind, name: str) -> GuidedRun | None:
    require_known(lab, kind, name)
    return lab.runners(Calibrations).run_of(kind, name)


def read(lab: Lab, kind: EquipmentKind, name: str, request: StepReading) -> GuidedRun:
    run = _under_way(lab, kind, name)
    if run.step is None or request.step != len(run.points) + 1:
        raise UserError(
            Message(
                "not_the_next_step",
                "Step {step} is not the next step of this calibration.",
                step=request.step,
            )
        )
    run.read(lab.timeline.now())
    return run


def undo(lab: Lab, kind: EquipmentKind, name: str) -> GuidedRun:
    run = _under_way(lab, kind, name)
    run.undo()
    return run


def save(lab: Lab, kind: EquipmentKind, name: str, request: Saving, who: str) -> Answer:
    run = _under_way(lab, kind, name)
    if run.step:
        raise UserError(
            Message(
                "calibration_incomplete",
                "Only {taken} of {steps} readings have been taken.",
                taken=len(run.points),
                steps=len(run.steps),
            )
        )
    today = lab.today
    entry: StoredCalibration = {
        **run.measurement(),
        "date": today,
        "due": _due(today, request.due),
        "by": run.who,
        "certificate": request.certificate,
        "notes": request.notes,
        "reference": request.reference,
        "serial_number": _serial_number(lab, kind, name),
    }
    _store(lab, kind, name, entry, who)
    lab.runners(Calibrations).end(run)
    message = Message(
        "calibration_saved",
        "Saved the calibration of {name}, due again on {due}. {verdict}",
        name=name,
        due=entry["due"],
        verdict=verdict(entry),
    )
    warnings = [_problem(lab, kind, name)]
    table = lab.settings.frames.get(name) if kind == "frame" else None
    if table and table.deflection_kn_mm:
        overridden = Message(
            "deflection_in_lab_file",
            "The lab file gives {table}, which is used instead. Remove it to use this calibration.",
            table=Term(f"frames.{name}.deflection_kn_mm", "a deflection table for this frame"),
        )
        warnings.append(overridden)
    elif kind == "frame":
        in_use = Message("deflection_in_use", "New tests on it are corrected for that.")
        message = joined(message, in_use)
    return answer(message, warnings)


def cancel(lab: Lab, kind: EquipmentKind, name: str) -> Answer:
    lab.runners(Calibrations).end(_under_way(lab, kind, name))
    return answer(
        Message("calibration_cancelled", "Cancelled the calibration of {name}.", name=name)
    )


def _under_way(lab: Lab, kind: EquipmentKind, name: str) -> GuidedRun:
    run = run_of(lab, kind, name)
    if run is None:
        raise UserError(
            Message("no_calibration_under_way", "No calibration of {name} is under way.", name=name)
        )
    return run


def _begin(lab: Lab, run: GuidedRun) -> GuidedRun:
    gauge = run.gauge.name
    lab.require_free_instrument(gauge)
    cones = lab.runners(Stations).cones.values()
    if any(cone.target and cone.instrument.name == gauge for cone in cones):
        raise UserError(
            Message(
                "gauge_armed_for_cone",
                "{gauge} is armed for a penetration. Finish or cancel that first.",
                gauge=gauge,
            )
        )
    lab.runners(Calibrations).begin(run)
    return run


def _repeated_certificate(lab: Lab, kind: EquipmentKind, name: str, number: str) -> Message | None:
    """A second entry of one certificate would take the place of the first."""
    for entry in history(lab.store, kind, name):
        is_same = (entry["certificate"] or "").casefold() == number.casefold()
        if is_same and not entry["withdrawn"]:
            return Message(
                "certificate_recorded_already",
                "Certificate {certificate} is already recorded for {name}, dated {date}. "
                "If that entry is wrong, withdraw it.",
                certificate=entry["certificate"],
                name=name,
                date=entry["date"],
            )
    return None


def _due(date: str, stated: datetime.date | None) -> str:
    due = (stated or datetime.date.fromisoformat(date) + _USUAL_INTERVAL).isoformat()
    if due <= date:
        raise UserError(
            Message(
                "due_before_calibration",
                "The due date, {due}, must come after the calibration, {date}.",
                due=due,
                date=date,
            )
        )
    return due


def _serial_number(lab: Lab, kind: EquipmentKind, name: str) -> str | None:
    return lab.instruments[name].serial_number if kind == "instrument" else None


def _store(lab: Lab, kind: EquipmentKind, name: str, entry: StoredCalibration, who: str) -> None:
    checked = STORED_CALIBRATION.validate_python(entry)  # what is stored must always open
    lab.journal.register(register_kind(kind), name, dict(checked), who=who)
    lab.calibration_states.forget()


def _problem(lab: Lab, kind: EquipmentKind, name: str) -> Message | None:
    state = state_today(lab, kind, name)
    return state.message if state.is_bad else None

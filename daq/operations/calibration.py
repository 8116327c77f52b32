"""Recording calibrations, and taking a person through one."""

import datetime
from typing import Annotated, Any

from pydantic import Field

from analysis.calibration import FEWEST_THICKNESSES
from daq.common.errors import NotFoundError, UserError
from daq.common.validation import Checked, Label, Text
from daq.methods.consolidation.live.logger import SLOW_POLL_S
from daq.methods.consolidation.live.steel_disc import SteelDiscRun, disc_steps
from daq.operations.consolidation.loading import require_within_limit
from daq.operations.consolidation.specimen import Diameter
from daq.operations.lab import Lab
from daq.operations.outcome import Answer
from daq.recording.calibration.guided import POLL_S, Run
from daq.recording.calibration.history import (
    Entry,
    Kind,
    deflection_in_force,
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
    calibrated_by: Label = Field(serialization_alias="by")
    only_new: bool = Field(default=False, exclude=True, description="Refuse a number on record.")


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


class Reading(Checked):
    step: int = Field(description="The step that was just done, so that none is read twice.")


def require_known(lab: Lab, kind: Kind, name: str) -> None:
    named(kind, name, dict.fromkeys(lab.gauges if kind == "frame" else lab.instruments))


def record_certificate(lab: Lab, kind: Kind, name: str, request: Certificate, who: str) -> Answer:
    require_known(lab, kind, name)
    if request.date.isoformat() > lab.today:
        raise UserError(f"The date of calibration, {request.date}, is in the future.")
    repeated = _repeated_certificate(lab, kind, name, request.certificate)
    if repeated and request.only_new:
        raise UserError(f"{repeated} Nothing was changed.")
    data = {"method": "certificate", **request.model_dump(mode="json", by_alias=True)}
    due = _store(lab, kind, name, data, who)
    message = f"Recorded certificate {request.certificate} for {name}, due on {due}."
    warnings = _warnings(lab, kind, name)
    return Answer(message=message, warnings=[repeated, *warnings] if repeated else warnings)


def withdraw(lab: Lab, kind: Kind, name: str, request: Withdrawal, who: str) -> Answer:
    entry = next((e for e in history(lab.store, kind, name) if e["id"] == request.id), None)
    if entry is None:
        raise NotFoundError(f"{name} has no calibration {request.id}.")
    if entry["withdrawn"]:
        raise UserError(f"Calibration {request.id} is withdrawn already.")
    data = {"withdraws": request.id}
    lab.journal.register(register_kind(kind), name, data, who=who, why=request.why)
    lab.standings.forget()
    return Answer(message=f"Withdrew the calibration of {name} dated {entry['date']}.")


def begin_slip_gauges(lab: Lab, name: str, request: SlipGauges, who: str) -> Run:
    gauge = named("instrument", name, lab.instruments)
    if gauge.unit not in (*SENSOR_UNITS, None):
        raise UserError(f"{name} reads in {gauge.unit}, so slip gauges cannot calibrate it.")
    thicknesses = sorted(set(request.thicknesses_mm))
    if len(thicknesses) < FEWEST_THICKNESSES:
        raise UserError(f"Give at least {FEWEST_THICKNESSES} different thicknesses.")
    if gauge.travel_mm and thicknesses[-1] > (travel_mm := gauge.travel_mm[1] - gauge.travel_mm[0]):
        raise UserError(f"{name} travels {travel_mm:g} mm, less than {thicknesses[-1]:g} mm.")
    run = SlipGaugeRun(gauge, thicknesses, request.tolerance_mm, who, down=request.down)
    return _begin(lab, run)


def begin_steel_disc(lab: Lab, name: str, request: SteelDisc, who: str) -> Run:
    settings = lab.settings
    frame = named("frame", name, settings.frames)
    stresses_kpa = request.stresses_kpa or settings.procedures[settings.lab.procedure].in_kpa()
    require_within_limit(frame, request.diameter_mm, stresses_kpa)
    steps = disc_steps(frame, request.diameter_mm, stresses_kpa)
    return _begin(lab, SteelDiscRun(name, frame, lab.instruments[lab.gauges[name]], steps, who))


def run_of(lab: Lab, kind: Kind, name: str) -> Run | None:
    require_known(lab, kind, name)
    return next((r for r in lab.calibrating.values() if (r.kind, r.name) == (kind, name)), None)


def under_way(lab: Lab, kind: Kind, name: str) -> Run:
    if (run := run_of(lab, kind, name)) is None:
        raise UserError(f"No calibration of {name} is under way.")
    return run


def read(lab: Lab, run: Run, request: Reading) -> None:
    if run.step is None or request.step != len(run.points) + 1:
        raise UserError(f"Step {request.step} is not the next step of this calibration.")
    run.read(lab.timeline.now())


def save(lab: Lab, run: Run, request: Saving, who: str) -> Answer:
    if run.step:
        raise UserError(f"Only {len(run.points)} of {len(run.steps)} readings have been taken.")
    data = {"method": run.method, "date": lab.today, "by": run.who, **run.entry()}
    due = _store(lab, run.kind, run.name, data | request.model_dump(mode="json"), who)
    cancel(lab, run)
    message = f"Saved the calibration of {run.name}, due again on {due}. {verdict(data)}"
    warnings = _warnings(lab, run.kind, run.name)
    if run.kind == "frame" and lab.settings.frames[run.name].deflection_kn_mm:
        warnings.append(
            f"The lab file gives frames.{run.name}.deflection_kn_mm, which is used instead. "
            "Remove it to use this calibration."
        )
    elif run.kind == "frame":
        message += " New tests on it are corrected for that."
    return Answer(message=message, warnings=warnings)


def cancel(lab: Lab, run: Run) -> None:
    del lab.calibrating[run.gauge.name]
    lab.set_interval(run.gauge.name, SLOW_POLL_S)


def with_deflection(lab: Lab, frame: str, table: dict[str, Any]) -> dict[str, Any]:
    """A test's snapshot of its frame, with the stored deflection unless the lab file has one."""
    entry = deflection_in_force(history(lab.store, "frame", frame), lab.today)
    if entry is None or table.get("deflection_kn_mm"):
        return {"frame": table}
    stored = {"deflection_kn_mm": entry["result"]["deflection_kn_mm"]}
    return {"frame": table | stored, "deflection_calibration": entry["id"]}


def _repeated_certificate(lab: Lab, kind: Kind, name: str, number: str) -> str | None:
    """A second entry of one certificate would take the place of the first."""
    for entry in history(lab.store, kind, name):
        is_same = (entry.get("certificate") or "").casefold() == number.casefold()
        if is_same and not entry["withdrawn"]:
            return (
                f"Certificate {entry['certificate']} is already recorded for {name}, "
                f"dated {entry['date']}. If that entry is wrong, withdraw it."
            )
    return None


def _begin(lab: Lab, run: Run) -> Run:
    gauge = run.gauge.name
    lab.require_gauge_free(gauge)
    if any(cone.target and cone.instrument.name == gauge for cone in lab.cones.values()):
        raise UserError(f"{gauge} is armed for a penetration. Finish or cancel that first.")
    lab.calibrating[gauge] = run
    lab.set_interval(gauge, POLL_S)
    return run


def _store(lab: Lab, kind: Kind, name: str, entry: Entry, who: str) -> str:
    usual = datetime.date.fromisoformat(entry["date"]) + _USUAL_INTERVAL
    due: str = entry["due"] or usual.isoformat()
    if due <= entry["date"]:
        raise UserError(f"The due date, {due}, must come after the calibration, {entry['date']}.")
    serial_number = lab.instruments[name].serial_number if kind == "instrument" else None
    data = entry | {"due": due, "serial_number": serial_number}
    lab.journal.register(register_kind(kind), name, data, who=who)
    lab.standings.forget()
    return due


def _warnings(lab: Lab, kind: Kind, name: str) -> list[str]:
    standings = lab.standings.on(lab.today)
    return [
        each.text for each in standings if each.is_bad and (each.kind, each.name) == (kind, name)
    ]

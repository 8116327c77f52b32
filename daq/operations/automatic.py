"""An operator's word to an automatic frame: go, hold, resume, unload."""

from daq.acquisition.lab import Lab
from daq.automatic.limits import limit_kn, limit_kpa, loader_kn
from daq.automatic.pilot import Pilot
from daq.automatic.status import is_loaded
from daq.consolidation.record import Record
from daq.errors import UserError
from daq.operations.outcome import Answer, Outcome, Reason, outcome
from daq.settings.lab import named

_TOLERANCE = 0.01  # IS 2720 Part 15, 3.5.2


def go(lab: Lab, pilot: Pilot, *, at_once: bool, who: str) -> Outcome:
    """Begin the procedure; or, once it is running, move on without waiting."""
    record, loading = pilot.record, pilot.loading
    _require_ready(pilot)
    if not loading.automatic:
        if is_loaded(pilot.output):
            raise UserError(f"{record.test.frame} is loaded already. Unload it first.")
        warnings = require_deliverable(pilot, [plan.stress_kpa or 0.0 for plan in record.to_come])
        lab.journal.add(record, "automatic", who=who)
        return outcome(record, f"{record.test.frame} now runs {record.name} by itself.", warnings)
    if loading.held:
        raise UserError(f"{record.test.frame} is held. Resume it first.")
    if not at_once:
        raise UserError(f"{record.test.frame} loads by itself. To move on early, add --now.")
    pilot.advance(who)
    early = "All stages should last equally long (IS 2720-15, 4.3.2)."
    return outcome(record, f"{record.test.frame} is moving on.", [early])


def require_deliverable(pilot: Pilot, stresses_kpa: list[float]) -> list[str]:
    """Refuse stresses that the loader cannot or may not give. Warns of those it gives coarsely."""
    record, output, warnings = pilot.record, pilot.output.instrument, []
    for stress_kpa in dict.fromkeys(stresses_kpa):
        load_kn = loader_kn(record, stress_kpa)
        if "max_stress_kpa" in record.test.setup and stress_kpa > limit_kpa(record):
            raise UserError(f"{stress_kpa:.4g} kPa is over this test's {limit_kpa(record):g} kPa.")
        setting_kn = output.setting_for(
            load_kn, at_most=max(load_kn, limit_kn(record, pilot.table))
        )
        if setting_kn is None:
            raise UserError(f"{stress_kpa:.4g} kPa is outside the calibration of {output.name}.")
        if abs(setting_kn - load_kn) > _TOLERANCE * load_kn > 0:
            warnings.append(f"{output.name} is too coarse to give {stress_kpa:.4g} kPa within 1 %.")
    return warnings


def hold(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    pilot = _running_pilot(lab, reference)
    if pilot.loading.held:
        raise UserError(f"{pilot.record.test.frame} is held already.")
    pilot.hold(request.why or f"{who} asked for it", who)
    return outcome(pilot.record, "The load stays as it is, and readings go on.")


def resume(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    pilot = _running_pilot(lab, reference)
    record, stage = pilot.record, pilot.record.stage
    if not pilot.loading.held:
        raise UserError(f"{record.test.frame} is not held.")
    _require_ready(pilot)
    lab.journal.add(record, "load_resumed", who=who, why=request.why)
    if stage is None or not pilot.loading.is_off:
        return outcome(record, f"{record.test.frame} carries on by itself.")
    pilot.order("restore", stage.plan.stress_kpa or 0.0, who)
    doubt = f"The results of stage {stage.number} will be marked as doubtful."
    return outcome(record, f"The load of stage {stage.number} is going back on.", [doubt])


def unload(lab: Lab, frame: str, request: Reason, who: str) -> Answer:
    """Allowed whatever else is wrong, as long as the output answers."""
    pilot = lab.pilots.get(frame)
    loader = pilot.table.loader if pilot else named("frame", frame, lab.settings.frames).loader
    if loader is None:
        raise UserError(f"{frame} has no loader.")
    if lab.health[loader].state == "failing":
        raise UserError(f"{loader} is not answering. Release the load at the frame itself.")
    if pilot and pilot.loading.automatic and pilot.record.stage:
        if not request.why:
            raise UserError(f"Unloading spoils this stage of {pilot.record.name}: add --why.")
        pilot.hold(f"It was unloaded: {request.why}", who)
        pilot.order("unload", 0.0, who)
    else:
        if pilot and pilot.loading.automatic:
            pilot.hold("It was unloaded", who)
        lab.journal.add(None, "unloaded", {"frame": frame}, who=who, why=request.why)
        lab.hub.write(loader, 0.0)
    return Answer(message=f"{frame} is unloading. See that the load is off before you touch it.")


def _running_pilot(lab: Lab, reference: str) -> Pilot:
    record = lab.logger(reference).record
    pilot = pilot_of(lab, record)
    if pilot is None or not pilot.loading.automatic:
        raise UserError(f"{record.name} is not being loaded automatically.")
    return pilot


def pilot_of(lab: Lab, record: Record) -> Pilot | None:
    return lab.pilots.get(str(record.test.frame))


def _require_ready(pilot: Pilot) -> None:
    if pilot.loading.order:
        raise UserError("The last change of load has yet to be read back. Try again in a moment.")
    obstacle = pilot.obstacle()
    if obstacle or pilot.output.reading is None:
        raise UserError(f"Not while {obstacle or 'the loader has yet to answer'}.")

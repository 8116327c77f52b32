"""An operator's word to an automatic frame: go, hold, resume, unload."""

from daq.common.errors import UserError
from daq.methods.consolidation.automatic.controller import Pilot
from daq.methods.consolidation.automatic.limits import given_kpa, gives, limit_kpa, loader_kn
from daq.methods.consolidation.automatic.status import is_loaded
from daq.methods.consolidation.live.gauges import loading_for
from daq.methods.consolidation.record.record import Record
from daq.operations.lab import Lab
from daq.operations.outcome import Answer, Outcome, Reason, outcome
from daq.settings.lab import named
from daq.settings.tables import FrameTable

_SHORTEST_STAGE_S = 60.0  # so that a second press of "move on" skips nothing


def go(lab: Lab, pilot: Pilot, *, at_once: bool, who: str) -> Outcome:
    """Begin the procedure; or, once it is running, move on without waiting."""
    record, loading = pilot.record, pilot.loading
    _require_ready(pilot)
    if not loading.automatic:
        if is_loaded(pilot.output):
            raise UserError(f"{record.test.frame} is loaded already. Unload it first.")
        warnings = require_deliverable(pilot, [plan.stress_kpa or 0.0 for plan in record.to_come])
        assert pilot.output.reading
        lab.journal.add(record, "automatic", {"load_kn": pilot.output.reading.value}, who=who)
        return outcome(record, f"{record.test.frame} now runs {record.name} by itself.", warnings)
    if loading.held:
        raise UserError(f"{record.test.frame} is held. Resume it first.")
    if not at_once:
        raise UserError(f"{record.test.frame} loads by itself. To move on early, add --now.")
    now_s = lab.timeline.now()
    if record.stage is None or now_s - record.stage.t0_s < _SHORTEST_STAGE_S:
        raise UserError("This stage has only just begun. To skip it too, wait a minute.")
    pilot.hurry(now_s, who)
    early = "All stages should last equally long (IS 2720-15, 4.3.2)."
    return outcome(record, f"{record.test.frame} is moving on.", [early])


def require_deliverable(pilot: Pilot, stresses_kpa: list[float]) -> list[str]:
    """Refuse stresses that the loader cannot or may not give. Warns of those it gives coarsely."""
    record, output, warnings = pilot.record, pilot.output.instrument, []
    for stress_kpa in dict.fromkeys(stresses_kpa):
        load_kn = loader_kn(record, stress_kpa)
        if "max_stress_kpa" in record.test.setup and stress_kpa > limit_kpa(record):
            raise UserError(f"{stress_kpa:.4g} kPa is over this test's {limit_kpa(record):g} kPa.")
        setting_kn = output.setting_for(load_kn, at_most=max(load_kn, pilot.orders.most_kn))
        if setting_kn is None:
            raise UserError(f"{stress_kpa:.4g} kPa is outside the calibration of {output.name}.")
        if not gives(record, setting_kn, stress_kpa):
            found = f"{given_kpa(record, setting_kn):.4g} kPa for {stress_kpa:.4g} kPa"
            warnings.append(f"{output.name} will give {found}, which is over 1 % off.")
    return warnings


def require_loader_free(lab: Lab, loader: str) -> None:
    """A running test keeps its loader, even when the lab file gives that to another frame."""
    for frame, pilot in lab.pilots.items():
        if pilot.table.loader == loader:
            raise UserError(f"{loader} is in use for {pilot.record.name} on {frame}.")


def require_as_in_lab_file(lab: Lab, table: FrameTable) -> None:
    """A new test must not inherit the calibration that was kept for the one before."""
    for name in filter(None, (table.loader, table.feedback)):
        if lab.instruments[name].settings != lab.settings.instruments[name].settings:
            raise UserError(f"{name} was changed during the last test. Restart soildaq first.")


def require_loader_as_begun(lab: Lab, record: Record) -> None:
    for instrument in loading_for(record, lab.settings).values():
        require_loader_free(lab, instrument.name)
        if lab.instruments.get(instrument.name) != instrument:
            raise UserError(f"{instrument.name} has changed in the lab file since {record.name}.")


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
    pilot.orders.place_stress("restore", stage.plan.stress_kpa or 0.0, who)
    if held := pilot.loading.held:
        return outcome(record, f"{record.test.frame} is held again. {held.why}")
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
    if pilot and pilot.loading.automatic:
        if pilot.record.stage and not request.why:
            raise UserError(f"Unloading spoils this stage of {pilot.record.name}: add --why.")
        pilot.hold(f"It was unloaded: {request.why}" if request.why else "It was unloaded", who)
        pilot.orders.place("unload", pilot.output.instrument.least_setting, who)
    else:
        if pilot is None:
            require_loader_free(lab, loader)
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

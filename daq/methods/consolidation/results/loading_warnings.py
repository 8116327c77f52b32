"""What a test's results must say about the way in which it was loaded."""

from daq.methods.consolidation.automatic.limits import given_kpa, gives
from daq.methods.consolidation.record.loader_state import Lapse, recovery_s
from daq.methods.consolidation.record.record import Record, Stage


def load_doubts(record: Record, stage: Stage) -> list[str]:
    """Why the specimen may not have borne this stage's stress throughout."""
    loading, stress_kpa = record.loading, stage.plan.stress_kpa or 0.0
    doubts = [
        f"{lapse.why} during this stage"
        for lapse in loading.lapses
        if stage.t0_s <= lapse.from_s < stage.end_s
    ]
    doubts += [
        "it began before the specimen had settled again after reloading"
        for before in record.stages
        for lapse in loading.lapses
        if before.end_s == stage.t0_s
        and before.t0_s <= lapse.from_s < before.end_s < _recovered_s(record, before, lapse)
    ]
    off_target = [
        event
        for event in record.events
        if event.kind == "load_off_target" and stage.t0_s < event.at_s < stage.end_s
    ]
    doubts += [f"the load was over 1 % off (3.5.1): {worst.why}" for worst in off_target[-1:]]
    # A coarse output or a heavy cap, or a diameter that was corrected afterwards.
    setting_kn = loading.stage_loads_kn.get(stage.id)
    if setting_kn is not None and not gives(record, setting_kn, stress_kpa):
        found = f"{given_kpa(record, setting_kn):.4g} kPa, not {stress_kpa:.4g} kPa"
        doubts.append(f"the loader gave {found} (3.5.1)")
    if loading.is_silent and stage is record.stage:
        doubts.append("the loader fell silent, and may have lost its load")
    return list(dict.fromkeys(doubts))


def _recovered_s(record: Record, stage: Stage, lapse: Lapse) -> float:
    off_s = record.outages.elapsed_s(lapse.from_s, lapse.until_s)
    return record.outages.time_after(lapse.until_s, recovery_s(off_s, stage.plan.duration_min))


def loading_warnings(record: Record) -> list[str]:
    warnings = [
        f"Increment {stage.number} is in doubt: {doubt}."
        for stage in record.stages
        for doubt in load_doubts(record, stage)
    ]
    if end := record.loading.swell_end:
        doubts = end.data.get("doubts", ())
        warnings += [f"The swelling pressure is in doubt: {doubt}." for doubt in doubts]
    return warnings


def loading_notes(record: Record) -> list[str]:
    loading, notes = record.loading, []
    if loading.swelling_kpa is not None:
        notes.append(
            "The swelling pressure is the stress that kept the height constant in increment 1; "
            "the method is outside IS 2720 Part 15."
        )
    elif loading.swell_end:
        notes.append("No swelling pressure: the specimen did not swell under its seating load.")
    if loading.automatic and record.procedure.advance == "primary":
        notes.append("The loader moved on once primary consolidation was over.")
    return notes

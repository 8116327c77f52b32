"""What a test's results must say about the way in which it was loaded."""

from daq.methods.consolidation.automatic.limits import given_kpa, gives
from daq.methods.consolidation.record.loader_events import LoadOffTarget
from daq.methods.consolidation.record.loader_state import LoadInterruption, recovery_s
from daq.methods.consolidation.record.record import Record, Stage


def load_doubts(record: Record, stage: Stage) -> list[str]:
    """Why the specimen may not have borne this stage's stress throughout."""
    loading, stress_kpa = record.loading, stage.plan.stress_kpa or 0.0
    doubts = [
        f"{interruption.why} during this stage"
        for interruption in loading.interruptions
        if stage.t0_s <= interruption.from_s < stage.end_s
    ]
    if _began_too_soon(record, stage):
        doubts.append("it began before the specimen had settled again after reloading")
    off_target = [
        event
        for event, _ in LoadOffTarget.among(record.events)
        if stage.t0_s < event.at_s < stage.end_s
    ]
    if off_target:
        doubts.append(f"the load was over 1 % off (3.5.1): {off_target[-1].why}")
    # The loader can miss the stress if its steps are coarse, the cap is heavy, or the diameter
    # was corrected afterwards.
    setting_kn = loading.stage_loads_kn.get(stage.id)
    if setting_kn is not None and not gives(record, setting_kn, stress_kpa):
        found = f"{given_kpa(record, setting_kn):.4g} kPa, not {stress_kpa:.4g} kPa"
        doubts.append(f"the loader gave {found} (3.5.1)")
    if loading.is_silent and stage is record.stage:
        doubts.append("the loader fell silent, and may have lost its load")
    return list(dict.fromkeys(doubts))


def _began_too_soon(record: Record, stage: Stage) -> bool:
    """Whether the stage before lost its load, and ended before the specimen had recovered."""
    return any(
        before.t0_s <= each.from_s < before.end_s < _recovered_s(record, before, each)
        for before in record.stages
        if before.end_s == stage.t0_s
        for each in record.loading.interruptions
    )


def _recovered_s(record: Record, stage: Stage, interruption: LoadInterruption) -> float:
    off_s = record.outages.elapsed_s(interruption.from_s, interruption.until_s)
    return record.outages.time_after(
        interruption.until_s, recovery_s(off_s, stage.plan.duration_min)
    )


def loading_warnings(record: Record) -> list[str]:
    warnings = [
        f"Increment {stage.number} is in doubt: {doubt}."
        for stage in record.stages
        for doubt in load_doubts(record, stage)
    ]
    if record.loading.swell:
        doubts = record.loading.swell.doubts
        warnings += [f"The swelling pressure is in doubt: {doubt}." for doubt in doubts]
    return warnings


def loading_notes(record: Record) -> list[str]:
    loading, notes = record.loading, []
    if loading.swelling_kpa is not None:
        notes.append(
            "The swelling pressure is the stress that kept the height constant in increment 1; "
            "the method is outside IS 2720 Part 15."
        )
    elif loading.swell:
        notes.append("No swelling pressure: the specimen did not swell under its seating load.")
    if loading.automatic and record.procedure.advance == "primary":
        notes.append("The loader moved on once primary consolidation was over.")
    return notes

"""What a test's results say about its corrections, and about stresses that may need one."""

from daq.methods.consolidation.record.next_load import lever_of, stack_in
from daq.methods.consolidation.record.record import Record, Stage
from daq.methods.consolidation.record.weights import differs, kpa_text, ring_area_mm2
from daq.store.rows import Event


def correction_text(event: Event) -> str:
    data = event.data
    if event.kind == "compression_corrected":
        return f"The gauge's direction was corrected: its reading {data['compression']} under load"
    if event.kind == "sample_changed" and data["how"] != "moved":
        return f"The sample {data['from']} was {data['how']} to {data['to']}"
    if event.kind == "sample_changed":
        return f"The test was moved from sample {data['from']} to {data['to']}"
    stress, now = f"The stress of stage {data['stage']}", kpa_text(data["stress_kpa"])
    if data["was_kpa"] is None:
        return f"{stress} was given as {now}"
    was = kpa_text(data["was_kpa"])
    if was == now:
        return f"{stress} was confirmed as {now}"
    return f"{stress} was corrected from {was} to {now}"


def correction_notes(record: Record) -> list[str]:
    events = [stage.correction for stage in record.stages if stage.correction]
    events += [event for event in record.events if event.kind == "compression_corrected"][-1:]
    notes = [f"{correction_text(event)}. By {event.who}: {event.why}" for event in events]
    diameter_mm = record.specimen.get("diameter_mm")
    rescaled = [
        f"increment {stage.number}"
        for stage in record.stages
        if stage.follows_ring and stage.diameter_mm != diameter_mm
    ]
    if rescaled:
        notes.append(
            f"The diameter was corrected to {diameter_mm:g} mm. The stress was worked out again "
            f"from the load in {', '.join(rescaled)}."
        )
    return notes


def stress_warnings(record: Record) -> list[str]:
    """About stages whose load was not recorded, so that their planned stress stands for it."""
    warnings = []
    for stage in record.stages:
        if stage.follows_ring or stage.correction or stage.began_by == "import":
            continue
        recorded_kpa, advised_kpa = stage.plan.stress_kpa or 0.0, _advised_kpa(record, stage)
        if differs(advised_kpa, recorded_kpa):
            warnings.append(
                f"Increment {stage.number} is recorded at {kpa_text(recorded_kpa)}, but the "
                f"weights that were advised give {kpa_text(advised_kpa)}. "
                "Correct or confirm its stress."
            )
    return warnings


def _advised_kpa(record: Record, stage: Stage) -> float:
    """Version 0.1.0 stored no weights. Without a lever ratio, only a force is advised."""
    if lever := lever_of(record):
        return lever.stress_kpa(stack_in(record, lever, stage.number))
    area_then_mm2 = ring_area_mm2(stage.diameter_mm) if stage.diameter_mm else record.area_mm2
    return (stage.plan.stress_kpa or 0.0) * area_then_mm2 / record.area_mm2

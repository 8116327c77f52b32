"""What a test's results say about its corrections, and about stresses that may need one."""

from daq.consolidation.next_load import lever_of, stacks
from daq.consolidation.record import Record
from daq.consolidation.weights import differs
from daq.store.rows import Event


def correction_text(event: Event) -> str:
    data = event.data
    if event.kind == "compression_corrected":
        return f"The gauge's direction was corrected: its reading {data['compression']} under load"
    if event.kind == "sample_changed" and data["renamed"]:
        return f"The sample {data['from']} was renamed to {data['to']}"
    if event.kind == "sample_changed":
        return f"The test was moved from sample {data['from']} to {data['to']}"
    stress, now = f"The stress of stage {data['stage']}", f"{data['stress_kpa']:.4g} kPa"
    if data["was_kpa"] is None:
        return f"{stress} was given as {now}"
    was = f"{data['was_kpa']:.4g} kPa"
    if was == now:
        return f"{stress} was confirmed as {now}"
    return f"{stress} was corrected from {was} to {now}"


def correction_notes(record: Record) -> list[str]:
    events = [stage.correction for stage in record.stages if stage.correction]
    events += [event for event in record.events if event.kind == "compression_corrected"][-1:]
    return [f"{correction_text(event)}. By {event.who}: {event.why}" for event in events]


def stress_warnings(record: Record) -> list[str]:
    """Version 0.1.0 recorded the planned stress, whichever weights it had advised."""
    lever = lever_of(record)
    if lever is None:
        return []
    warnings = []
    for stage, stack in zip(record.stages, stacks(record, lever), strict=True):
        recorded_kpa, advised_kpa = stage.plan.stress_kpa or 0.0, lever.stress_kpa(stack)
        if stage.weights_kg is None and differs(advised_kpa, recorded_kpa):
            warnings.append(
                f"Increment {stage.number} is recorded at {recorded_kpa:.4g} kPa, but the weights "
                f"that were advised give {advised_kpa:.4g} kPa. Correct or confirm its stress."
            )
    return warnings

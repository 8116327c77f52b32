"""What a test's results say about its corrections, and about stresses that may need one."""

from daq.methods.consolidation.record.events import CompressionCorrected, StressCorrected
from daq.methods.consolidation.record.next_load import lever_of, stack_in
from daq.methods.consolidation.record.record import Record, Stage
from daq.methods.consolidation.record.weights import differs, kpa_text, ring_area_mm2
from daq.store.rows import Event


def correction_text(correction: StressCorrected | CompressionCorrected) -> str:
    """One sentence, with no full stop."""
    if isinstance(correction, CompressionCorrected):
        direction = correction.compression
        return f"The gauge's direction was corrected: its reading {direction} under load"
    stress, now = f"The stress of stage {correction.stage}", kpa_text(correction.stress_kpa)
    if correction.was_kpa is None:
        return f"{stress} was given as {now}"
    was = kpa_text(correction.was_kpa)
    if was == now:
        return f"{stress} was confirmed as {now}"
    return f"{stress} was corrected from {was} to {now}"


def correction_notes(record: Record) -> list[str]:
    """Only of the corrections that are in force. The history has them all."""
    in_force: list[tuple[Event, StressCorrected | CompressionCorrected]] = [
        (stage.correction, stage.corrected)
        for stage in record.stages
        if stage.correction and stage.corrected
    ]
    in_force += list(CompressionCorrected.among(record.events))[-1:]
    notes = [f"{correction_text(form)}. By {event.who}: {event.why}" for event, form in in_force]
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
    """About stages whose load was not recorded, so that their planned stress is used."""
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

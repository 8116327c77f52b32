"""The limits of IS 2720 Part 15, and checks that a test's figures agree with one another."""

import math
from collections.abc import Iterable, Iterator, Sequence

from analysis.consolidation.inputs import Specimen
from analysis.consolidation.rate.results import UNFINISHED
from analysis.consolidation.results import METHOD_NAMES, Row, by_method
from analysis.consolidation.specimen import SpecimenSummary
from analysis.units import KPA_PER_KGF_CM2

_SEATING_KPA = 0.05 * KPA_PER_KGF_CM2
_NEARLY_A_DAY_MIN = 0.9 * 24 * 60
_UNEQUAL = 1.2  # longest to shortest; a technician does not come at the same minute every day
_LOAD_TOLERANCE = 0.15
_DIAMETER_TO_HEIGHT = (2.5, 4.0)
_MOST_SATURATION_PCT = 105


def name_increments(rows: Iterable[Row]) -> str:
    numbers = [str(row.number) for row in rows]
    return f"increment{'s' if len(numbers) > 1 else ''} {', '.join(numbers)}"


def apparatus_warnings(
    specimen: Specimen, resolution_mm: float | None, travel_mm: float | None
) -> Iterator[str]:
    height_mm, diameter_mm = specimen.height_mm, specimen.diameter_mm
    if diameter_mm is not None and round(diameter_mm) < 60:  # rounded as 0.4 directs
        special = "; 50 mm is allowed in special cases" if round(diameter_mm) >= 50 else ""
        yield f"The ring is {diameter_mm:g} mm across, less than 60 mm{special} (3.1.3)."
    if round(height_mm) < 20:
        yield f"The specimen is {height_mm:g} mm high, less than 20 mm (3.1.4)."
    if diameter_mm is not None:
        ratio = round(diameter_mm / height_mm, 1)
        if not _DIAMETER_TO_HEIGHT[0] <= ratio <= _DIAMETER_TO_HEIGHT[1]:
            yield f"The diameter is {ratio:.1f} times the height, not about 3 times (3.1.4)."
    if resolution_mm is not None and resolution_mm > round(height_mm) * 1.0001e-4:
        yield (
            f"The gauge reads to {resolution_mm:g} mm, coarser than 0.01 % of the specimen's "
            f"height, {height_mm * 1e-4:.4f} mm (3.4)."
        )
    if travel_mm is not None and travel_mm < round(height_mm) / 2:
        yield f"The gauge's travel, {travel_mm:g} mm, is under half the specimen's height (3.4)."


def specimen_warnings(summary: SpecimenSummary) -> Iterator[str]:
    given, initial, final = summary.given, summary.initial, summary.final
    if summary.provisional:
        yield (
            "Void ratios and all that follows from them are provisional: until W4 is entered, the "
            "dry mass comes from the water content of the trimmings (6.2.1.2)."
        )
    if given.final_wet_g and given.ring_g and given.ring_dry_g and final.water_pct is None:
        yield "Say whether W3 includes the ring, to get the final water content (4.3.5)."
    if initial.saturation_pct is not None and initial.saturation_pct > _MOST_SATURATION_PCT:
        yield (
            f"The initial saturation comes to {initial.saturation_pct:.0f} %. Check the masses, "
            "the ring's size and the specific gravity."
        )
    trimmings_pct, whole_pct = summary.trimmings_water_pct, initial.water_pct
    if trimmings_pct and whole_pct and abs(trimmings_pct - whole_pct) > max(2, 0.1 * whole_pct):
        yield (
            f"The trimmings held {trimmings_pct:.1f} % water but the specimen {whole_pct:.1f} %. "
            "Check the masses, and whether soil was lost before W4 was weighed."
        )
    from_height, from_water = final.void_ratio, summary.final_void_ratio_from_water
    if from_height and from_water and abs(from_height - from_water) > max(0.03, from_height / 20):
        yield (
            f"The final void ratio is {from_height:.3f} from the height but {from_water:.3f} from "
            "the water content. The specimen was not saturated or took up water on dismantling, "
            "or a mass, the specific gravity or a dial reading is wrong."
        )


def increment_warnings(rows: Sequence[Row], in_situ_stress_kpa: float | None) -> Iterator[str]:
    for row in rows:
        for warning in row.rate.warnings if row.rate else ():
            # 4.3.2 asks for the end of primary consolidation only of a completed load.
            exempt = row.seating or row.unloading or not row.finished
            if not (exempt and warning == UNFINISHED):
                yield f"Increment {row.number}: {warning}"
    loads = [row for row in rows if row.finished and row.rate and not row.seating]
    if swelled := [r for r in loads if (r.mv_per_kpa or 0) < 0]:
        yield (
            f"The specimen moved against the change of load in {name_increments(swelled)}. Unless "
            "it was swelling or creeping, check the dial's direction and the stresses."
        )
    if lacking := [row for row in loads if row.method is None and not row.unloading]:
        yield f"The curve does not support a c_v in {name_increments(lacking)} (6.1)."
    for row in loads:
        found = by_method(row.rate, row.method) if row.method else None
        if row.method and found and found.quality == "doubtful":
            reasons = "; ".join(reason.rstrip(".") for reason in found.reasons)
            name = METHOD_NAMES[row.method]
            yield f"Increment {row.number}: c_v by {name} is doubtful: {reasons}."
    highest_kpa = max((row.stress_kpa or 0 for row in rows), default=0)
    if in_situ_stress_kpa and 0 < highest_kpa <= in_situ_stress_kpa:
        yield f"No load has exceeded the in-situ stress of {in_situ_stress_kpa:g} kPa (4.3.3)."


def deviations(rows: Sequence[Row], dismantled: bool) -> Iterator[str]:
    for row in rows:
        if row.seating:
            yield from _resting(row, "The seating load", "4.2.3", "4.2.5")
    steps = [row for row in rows if not row.seating]
    timed = [r.duration_min for r in steps if r.finished and r.duration_min and not r.unloading]
    if timed and max(timed) > _UNEQUAL * min(timed):
        yield (
            f"The load increments lasted from {_duration(min(timed))} to {_duration(max(timed))}, "
            "not equally long (4.3.2)."
        )
    yield from _load_steps(rows)
    if dismantled and steps:
        yield from _resting(steps[-1], "The last load", "4.3.5", "4.3.5")


def _load_steps(rows: Sequence[Row]) -> Iterator[str]:
    not_doubled, not_quartered = [], []
    highest_kpa = 0.0
    for row in rows:
        stress_kpa, change_kpa = row.stress_kpa, row.stress_change_kpa
        if stress_kpa and change_kpa and change_kpa != stress_kpa:
            ratio = stress_kpa / (stress_kpa - change_kpa)
            # The last step down goes to the seating load, whatever came before.
            if row.unloading and not _near(ratio, 0.25) and not _near(stress_kpa, _SEATING_KPA):
                not_quartered.append(row)
            elif stress_kpa > 1.01 * highest_kpa and not _near(ratio, 2):
                not_doubled.append(row)
        highest_kpa = max(highest_kpa, stress_kpa or 0)
    if not_doubled:
        yield f"The load was not doubled in {name_increments(not_doubled)} (4.3.1)."
    if not_quartered:
        yield f"The load was not reduced to a quarter in {name_increments(not_quartered)} (4.3.4)."


def _resting(row: Row, name: str, stress_clause: str, time_clause: str) -> Iterator[str]:
    if row.stress_kpa is not None and not _near(row.stress_kpa, _SEATING_KPA):
        yield f"{name} was {row.stress_kpa:.4g} kPa, not 4.9 kPa or 0.05 kgf/cm² ({stress_clause})."
    if row.finished and row.duration_min is not None and row.duration_min < _NEARLY_A_DAY_MIN:
        yield f"{name} was read for {_duration(row.duration_min)}, not 24 h ({time_clause})."


def _near(value: float, target: float) -> bool:
    return math.isclose(value, target, rel_tol=_LOAD_TOLERANCE)


def _duration(minutes: float) -> str:
    return f"{minutes:.3g} min" if minutes < 120 else f"{minutes / 60:.1f} h"

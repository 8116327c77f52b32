"""A consolidation test on an ideal soil whose every property is known."""

import math

from analysis.consolidation.inputs import Increment, Specimen

TIMES_MIN = (0, *((n / 2) ** 2 for n in range(1, 11)), *(n**2 for n in range(6, 38)), 1440)
LOADS_KPA = tuple(4.903325 * n for n in (1, 2, 4, 8, 16, 32, 64, 128, 32, 8, 2, 1))
CC, CR, PRECONSOLIDATION_KPA, E0, CV_M2_PER_YEAR = 0.4, 0.05, 60.0, 1.0, 1.5
SOLIDS_MM, DRY_G = 10.0, 2.7 * math.pi * 9


def void_ratios(stresses_kpa, yield_kpa=PRECONSOLIDATION_KPA, e0=E0):
    voids, highest_kpa = [], yield_kpa
    for stress_kpa in stresses_kpa:
        highest_kpa = max(highest_kpa, stress_kpa)
        plastic = (CC - CR) * math.log10(highest_kpa / yield_kpa)
        voids.append(e0 - CR * math.log10(stress_kpa / 2) - plastic)
    return voids


def degree(time_factor):
    if time_factor < 0.2:
        return math.sqrt(4 * time_factor / math.pi)
    roots = (math.pi * (m + 0.5) for m in range(5))
    return 1 - sum(2 / root**2 * math.exp(-(root**2) * time_factor) for root in roots)


def increments(loads_kpa=LOADS_KPA, creep_mm_per_cycle=0.0):
    """A dial that starts at 2 mm and rises in compression. The first load is the seating."""
    found, height_mm = [], 20.0
    for number, (stress_kpa, void) in enumerate(
        zip(loads_kpa, void_ratios(loads_kpa), strict=True)
    ):
        end_mm = SOLIDS_MM * (1 + void)
        per_min = CV_M2_PER_YEAR * 1e6 / 525960 / ((height_mm + end_mm) / 4) ** 2
        dial_mm = [
            22
            - height_mm
            + (height_mm - end_mm) * degree(per_min * time)
            + creep_mm_per_cycle * math.log10(max(per_min * time, 1))
            for time in TIMES_MIN
        ]
        found.append(Increment(number, stress_kpa, TIMES_MIN, dial_mm, seating=number == 0))
        height_mm = 22 - dial_mm[-1]
    return found


def specimen(**changes):
    """Saturated at both ends of the full test, in a ring of 100 g."""
    final_g = DRY_G * (1 + void_ratios(LOADS_KPA)[-1] / 2.7)
    entries = {
        "height_mm": 20,
        "diameter_mm": 60,
        "specific_gravity": 2.7,
        "ring_g": 100,
        "ring_wet_g": 100 + DRY_G * (1 + E0 / 2.7),
        "final_wet_g": 100 + final_g,
        "final_includes_ring": True,
        "ring_dry_g": 100 + DRY_G,
    }
    return Specimen(**entries | changes)

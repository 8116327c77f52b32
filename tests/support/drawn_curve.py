"""A consolidation test whose e–log p curve is made of straight lines, so a ruler gives its results.

The slope is 0.05 up to 1 kgf/cm², 0.4 from there to 8 kgf/cm², and 0.3 in the last increment.
"""

import math

KGF_CM2 = 98.0665
LOADS_KPA = [KGF_CM2 * 2**n for n in range(-3, 5)]  # 12.26 to 1569 kPa
SLOPES = [0.05, 0.05, 0.05, 0.4, 0.4, 0.4, 0.3]
# 76.34 g of solids of G = 2.7 fill half of a ring 60 mm across and 20 mm high.
MASSES = {"specific_gravity": 2.7, "ring_g": 80, "ring_dry_g": 156.34}
_SOLIDS_MM = 10
_TIMES_MIN = [0, 1440]


def drawn_points():
    """Stress and void ratio after each load, and after unloading to 4 and 1 kgf/cm²."""
    voids = [0.99]
    for slope in SLOPES:
        voids.append(voids[-1] - slope * math.log10(2))
    rebound = [(LOADS_KPA[-1] / 4**n, voids[-1] + 0.06 * math.log10(4**n)) for n in (1, 2)]
    return [*zip(LOADS_KPA, voids, strict=True), *rebound]


def import_drawn_curve(bench, masses=MASSES):
    increments, before_mm = [], 0.0
    for number, (stress_kpa, void) in enumerate(drawn_points(), 1):
        dial_mm = round(_SOLIDS_MM * (1 - void), 3)
        readings = {"elapsed_min": _TIMES_MIN, "dial_mm": [before_mm, dial_mm]}
        increments.append({"number": number, "stress_kpa": round(stress_kpa, 2), **readings})
        before_mm = dial_mm
    source = {"name": "readings.csv", "sha256": "1" * 64}
    test = {"sample": "S1", "height_mm": 20, "diameter_mm": 60, "compression": "rises", **masses}
    bench.client.post("imports", "consolidation", **test, source=source, increments=increments)

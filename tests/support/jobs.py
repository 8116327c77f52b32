"""Tests with known results, for the samples of a project."""

import math

from simulators import Frame, Soil
from tests.daq.methods.bench.soils import cup, passing, threads

_MINUTES = [0, 0.25, 1, 2.25, 4, 9, 16, 25, 36, 64, 100, 225, 500, 1440]


def add_limits(bench, sample, liquid_pct, plastic_pct):
    bench.sheet("liquid-limit", sample, new_rows=cup(liquid_pct))
    bench.sheet("plastic-limit", sample, new_rows=threads(plastic_pct))


def add_grading(bench, sample, fines_pct):
    """A straight grading curve, from the fines up to all of the soil at 4.75 mm."""
    sizes_mm = (4.75, 2, 0.425, 0.075)
    shares = (math.log(size / 0.075) / math.log(4.75 / 0.075) for size in sizes_mm)
    finer = [round(fines_pct + (100 - fines_pct) * share, 1) for share in shares]
    bench.sheet("sieve", sample, new_rows=passing(dict(zip(sizes_mm, finer, strict=True))))


def add_consolidation(bench, sample, soil=None, stresses_kpa=(100, 200, 400)):
    soil, now_s, increments = soil or Soil(), 0, []
    frame = Frame(soil, lambda: now_s)
    for number, stress_kpa in enumerate(stresses_kpa, 1):
        frame.apply(stress_kpa)
        dials = [round(frame.settlement_mm(now_s + at * 60 - 1e-6), 3) for at in _MINUTES]
        increments.append(
            {"number": number, "stress_kpa": stress_kpa, "elapsed_min": _MINUTES, "dial_mm": dials}
        )
        now_s += 86400
    solids_g = soil.specific_gravity * math.pi * 3**2 * 2 / (1 + soil.initial_void_ratio)
    return bench.client.post(
        "imports",
        "consolidation",
        sample=sample,
        increments=increments,
        height_mm=20,
        diameter_mm=60,
        specific_gravity=soil.specific_gravity,
        ring_g=85,
        ring_dry_g=round(85 + solids_g, 2),
        compression="rises",
        source={"name": "dials.csv", "sha256": sample.encode().hex().zfill(64), "notes": []},
    )["test"]

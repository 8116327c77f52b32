"""Compaction tests whose peak is known, and how often ours agrees."""

import csv
import json
import random
from collections import Counter, defaultdict

from daq.methods.bench.declaration import Filled
from daq.methods.bench.kinds.compaction import SHEET
from daq.methods.bench.sheets.evaluation import evaluate


def calculate(points):
    rows = {n: {"water_pct": w, "dry_density_g_cm3": d} for n, (w, d) in enumerate(points, 1)}
    return evaluate(SHEET, Filled({}, rows))


def agrees(found, mdd_g_cm3, omc_pct):
    return (
        found.get("mdd_g_cm3") is not None
        and abs(found["mdd_g_cm3"] - mdd_g_cm3) <= 0.01 + 1e-9
        and abs(found["omc_pct"] - omc_pct) <= 1 + 1e-9
    )


def tally(tests):
    """Tests are pairs of points and the expected peak. Giving no result counts as disagreeing."""
    counts = Counter()
    for points, peak in tests:
        found = calculate(points)
        counts["tests"] += 1
        counts["reported"] += agrees(found.reported, *peak)
        counts["unrounded"] += agrees(found.findings.results, *peak)
        counts["no result"] += not found.findings.results
    return counts


def laboratory_tests(reference):
    """All but those that the index lists as suspect, or as highest at an end."""
    index = json.loads((reference / "data/index.json").read_text(encoding="utf-8"))
    entries = (e for part in index.values() if isinstance(part, list) for e in part)
    entry = next(e for e in entries if isinstance(e, dict) and e.get("file") == "compaction.csv")
    unsound = {*entry["suspect_tests"], *entry["tests_with_highest_point_at_an_end"]}
    points, peaks = defaultdict(list), {}
    with (reference / "data/compaction.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            test = int(row["test"])
            points[test].append((float(row["water_pct"]), float(row["dry_density_g_cm3"])))
            peaks[test] = float(row["reported_mdd_g_cm3"]), float(row["reported_omc_pct"])
    return [(points[test], peaks[test]) for test in points if test not in unsound]


def known_humps(count, scatter_g_cm3):
    """Six uneven points on lopsided hyperbolas, whose sides straighten as real ones do."""
    chance = random.Random(1)
    for _ in range(count):
        mdd, omc = chance.uniform(1.5, 2.1), chance.uniform(10, 24)
        step, start = chance.uniform(1.5, 3), chance.uniform(-3, -2)
        dry_slope, wet_slope = chance.uniform(0.015, 0.04), chance.uniform(0.025, 0.045)
        points = []
        for n in range(6):
            offset = step * (start + n + chance.uniform(-0.2, 0.2))
            fall = (dry_slope if offset < 0 else wet_slope) * ((offset**2 + 4) ** 0.5 - 2)
            points.append((omc + offset, mdd - fall + chance.gauss(0, scatter_g_cm3)))
        yield points, (mdd, omc)

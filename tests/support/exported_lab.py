"""A small lab with sound, awkward and impossible tests, for exports and the Python API."""

from simulators import Frame, Soil
from tests.support.bench import HOUR, Bench

MINUTES = [0, 0.25, 1, 2.25, 4, 6.25, 9, 12.25, 16, 20.25, 25, 36, 49, 64, 100, 225, 500, 1440]
FORMULA, HINDI = "=1+1", "काली मिट्टी"
# 40 % at 25 blows, with a flow index of 10.
CUP = [(16, 41.94), (21, 40.76), (28, 39.51), (34, 38.66)]


def increments():
    """c_v is 2 m²/year. The dial passes through zero."""
    now_s = 0
    frame = Frame(Soil(), lambda: now_s)
    for number, stress_kpa in enumerate((50, 100, 200), 1):
        frame.apply(stress_kpa)
        dial_mm = [round(0.2 - frame.settlement_mm(now_s + m * 60 - 1e-6), 3) for m in MINUTES]
        yield dict(number=number, stress_kpa=stress_kpa, elapsed_min=MINUTES, dial_mm=dial_mm)  # noqa: C408
        now_s += 86400


def build(folder):
    bench = Bench(folder)
    post = bench.client.post
    post("samples", code="S1", project="P1", description=HINDI, depth_m=3, sampled="2025-03-02")
    post("samples", code=FORMULA, project='P"2/é', description="@SUM(A1)")
    post(
        "imports",
        "consolidation",
        sample="S1",
        height_mm=20,
        diameter_mm=60,
        specific_gravity=2.7,
        ring_g=85,
        ring_dry_g=160,
        compression="falls",
        source={"name": "hand.csv", "sha256": "0" * 64, "notes": []},
        increments=list(increments()),
    )
    trials = {n: {"blows": blows, "water_pct": w} for n, (blows, w) in enumerate(CUP, 1)}
    bench.fill(bench.sheet("liquid-limit"), rows=trials)  # T2
    tie = {"tin_g": 10, "tin_wet_g": 122.65, "tin_dry_g": 110}  # 12.65 %
    bench.fill(bench.sheet("water-content", FORMULA), rows={1: tie}, head={"remarks": "-2+3"})
    bench.do("abandon", bench.sheet("plastic-limit"), why="Dropped")  # T4
    bench.sheet("compaction")  # T5, with nothing on it
    bench.reach(1)  # T6, which sleeps through its readings
    bench.clock.skip(2 * HOUR)
    bench.pace.step(4, step_s=1)
    return bench

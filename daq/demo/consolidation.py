"""A simulated technician who takes every frame through the standard procedure."""

from collections.abc import Callable, Sequence

from daq.client import Client
from daq.demo.pace import Pace
from daq.demo.rigs import Rig
from daq.errors import UserError

Report = Callable[[float, str], None]

_DAY_S = 86400


def run_tests(rigs: Sequence[Rig], client: Client, pace: Pace, report: Report) -> list[str]:
    """Returns the tests' names. report takes the share done, and what is going on."""
    tests = [_open(rig, client) for rig in rigs]
    stages = client.get("status")["frames"][0]["stages"]
    started_s = pace.now()
    for number in range(1, stages + 1):
        stress_kpa = load_all(rigs, client, pace)
        doing = f"Stage {number} of {stages}, {stress_kpa:.0f} kPa"
        pace.skip(_DAY_S, lambda: report((pace.now() - started_s) / stages / _DAY_S, doing))  # noqa: B023
    for rig in rigs:
        masses = rig.frame.masses()
        client.post("tests", rig.name, "finish")
        final = {"final_wet_g": masses.w3_g, "final_includes_ring": True, "ring_dry_g": masses.w4_g}
        client.post("tests", rig.name, "specimen", **final)
    return tests


def load_all(rigs: Sequence[Rig], client: Client, pace: Pace) -> float:
    """Arm each frame and hang its weight. The daemon must notice the landing by itself."""
    for rig in rigs:
        client.post("tests", rig.name, "load")
    pace.crawl(0.5)
    frames = {frame["frame"]: frame for frame in client.get("status")["frames"]}
    for rig in rigs:
        rig.frame.apply(frames[rig.name]["next_load"]["stress_kpa"])
    for _ in range(60):
        pace.crawl(1)
        states = {frame["frame"]: frame["state"] for frame in client.get("status")["frames"]}
        if all(states[rig.name] != "armed" for rig in rigs):
            return rigs[0].frame.stress_kpa
    raise UserError("The demo failed: an armed frame did not notice its weight.")


def _open(rig: Rig, client: Client) -> str:
    frame, masses = rig.frame, rig.frame.masses()
    answer = client.post(
        "frames",
        rig.name,
        "start",
        sample=rig.sample,
        soil=rig.description,
        height_mm=frame.height_mm,
        diameter_mm=frame.diameter_mm,
        ring_g=masses.w1_g,
        ring_wet_g=masses.w2_g,
        specific_gravity=frame.soil.specific_gravity,
        preparation="Trimmed from a tube sample",
        water="Distilled",
    )
    return str(answer["test"])

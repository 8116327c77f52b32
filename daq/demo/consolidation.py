"""A simulated technician who takes every frame through the standard procedure."""

from collections.abc import Callable, Sequence
from functools import partial

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.client import Client
from daq.demo.pace import Pace
from daq.demo.rigs import Rig
from daq.demo.samples import BENCH_SAMPLES, DESCRIPTIONS, FRAME_SAMPLES
from daq.demo.sheets import Technician

OnProgress = Callable[[float, str], None]  # takes the share done, and what is going on

DAY_S = 86400


def run_tests(
    rigs: Sequence[Rig], technician: Technician, pace: Pace, on_progress: OnProgress
) -> list[str]:
    """Returns the tests' names."""
    client = technician.client
    tests = [
        open_test(rig, sample, technician) for rig, sample in zip(rigs, FRAME_SAMPLES, strict=True)
    ]
    stages = client.get("status")["frames"][0]["stages"]
    levers = [rig for rig in rigs if rig.loader is None]
    for rig in rigs:
        if rig.loader:  # once started, it runs every stage by itself
            client.post("tests", rig.name, "load")
    started_s = pace.now()

    def show_progress(doing: str) -> None:
        on_progress((pace.now() - started_s) / stages / DAY_S, doing)

    for number in range(1, stages + 1):
        stress_kpa = load_all(levers, client, pace)
        doing = f"Stage {number} of {stages}, {stress_kpa:.0f} kPa"
        pace.skip(DAY_S, partial(show_progress, doing))
    while any(frame["loader"] and frame["test"] for frame in client.get("status")["frames"]):
        if pace.now() - started_s > (stages + 1) * DAY_S:
            raise UserError(
                Message(
                    "demo_frame_unfinished",
                    "The demo failed: the automatic frame did not finish by itself.",
                )
            )
        pace.skip(60)
    for test, rig in zip(tests, rigs, strict=True):
        masses = rig.frame.masses()
        if rig.loader:
            client.post("frames", rig.name, "unload")
        else:
            client.post("tests", test, "finish")
        technician.weigh(masses.w3_g, tin=_ring(test))
        technician.oven[_ring(test)] = masses.w4_g
    return tests


def load_all(rigs: Sequence[Rig], client: Client, pace: Pace) -> float:
    """Arm each frame and hang its weight. The daemon must notice the weight by itself."""
    for rig in rigs:
        client.post("tests", rig.name, "load")
    pace.step(0.5)
    frames = {frame["frame"]: frame for frame in client.get("status")["frames"]}
    for rig in rigs:
        rig.hang(frames[rig.name]["next_load"]["hanger_kg"])
    for _ in range(60):
        pace.step(1)
        states = {frame["frame"]: frame["state"] for frame in client.get("status")["frames"]}
        if all(states[rig.name] != "armed" for rig in rigs):
            return rigs[0].frame.stress_kpa
    raise UserError(
        Message(
            "demo_weight_unnoticed", "The demo failed: an armed frame did not notice its weight."
        )
    )


def open_test(rig: Rig, sample: str, technician: Technician) -> str:
    frame, masses, client = rig.frame, rig.frame.masses(), technician.client
    answer = client.post(
        "frames",
        rig.name,
        "start",
        sample=sample,
        soil=DESCRIPTIONS[sample],
        height_mm=frame.height_mm,
        diameter_mm=frame.diameter_mm,
        # A sample with a specific gravity sheet takes the value from there.
        specific_gravity=None if sample in BENCH_SAMPLES else frame.soil.specific_gravity,
        preparation="Trimmed from a tube sample",
        water="Distilled",
    )
    test = str(answer["test"])
    for mass_g in (masses.w1_g, masses.w2_g):
        technician.weigh(mass_g, tin=_ring(test), test=test, box="ring")
    water_share = (masses.w2_g - masses.w4_g) / (masses.w4_g - masses.w1_g)
    technician.fill_tin(test, 30, 30 / (1 + water_share), box="can")
    return test


def _ring(test: str) -> str:
    return f"R{test[1:]}"

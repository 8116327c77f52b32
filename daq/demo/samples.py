"""The demo's made-up project and its samples."""

from dataclasses import replace

from daq.daemon.client import Client
from simulators import BENCH_SOILS

PROJECT = "DEMO-1"

# The samples that go through every sheet. The first is also the specimen in the first frame.
BENCH_SAMPLES = {
    "BH1-3.0": replace(
        BENCH_SOILS["soft-clay"],
        symbol="CH",
        natural_water_pct=48.1,
        liquid_limit_pct=58.0,
        flow_index=13.0,
        plastic_limit_pct=26.0,
    ),
    "TP1-1.0": replace(BENCH_SOILS["silty-sand"], free_swell_pct=20.0),
}
FRAME_SAMPLES = ("BH1-3.0", "BH1-6.0", "BH2-4.5", "BH2-7.5")
RUNNING_SAMPLES = ("BH3-2.5", "BH3-5.5", "BH3-9.0")  # still in the frames when a visitor comes
STABILIZED_SAMPLE = "TP1-1.0"
DESCRIPTIONS = {
    "BH1-3.0": "Soft grey marine clay",
    "BH1-6.0": "Firm brown silty clay",
    "BH2-4.5": "Clayey silt",
    "BH2-7.5": "Soft brown clay",
    "BH3-2.5": "Soft grey marine clay",
    "BH3-5.5": "Firm brown silty clay",
    "BH3-9.0": "Clayey silt",
    "TP1-1.0": "Brown silty sand",
}
_TUBE_M, _PIT_LAYER_M = 0.45, 0.5


def register_samples(client: Client) -> None:
    names = {"name": "Simulated river bridge", "client": "Demo client", "site": "Simulated site"}
    names["client_address"] = "1 Example Road\nExample Town"
    client.post("projects", code=PROJECT, **names)
    for code, description in DESCRIPTIONS.items():
        location, _, depth_m = code.partition("-")
        is_pit = location.startswith("TP")
        client.post(
            "samples",
            code=code,
            project=PROJECT,
            location=location,
            location_type="pit" if is_pit else "borehole",
            depth_m=float(depth_m),
            depth_to_m=round(float(depth_m) + (_PIT_LAYER_M if is_pit else _TUBE_M), 2),
            sample_type="B" if is_pit else "U",
            description=description,
        )

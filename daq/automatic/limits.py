"""The loads that an automatic frame may never exceed."""

from daq.consolidation.record import Record
from daq.consolidation.weights import GRAVITY_M_S2, load_kn
from daq.settings.tables import FrameTable

TRIM_SHARE = 0.05  # the most by which feedback may move the output from its calibration


def loader_kn(record: Record, stress_kpa: float) -> float:
    """The loader's share of a stress; the cap bears on the specimen by itself."""
    cap_kn = record.frame.cap_kg * GRAVITY_M_S2 / 1000
    return max(0.0, load_kn(stress_kpa, record.area_mm2) - cap_kn)


def limit_kpa(record: Record) -> float:
    """As the operator set it, or else just enough for the highest stage and its trimming."""
    plans = [*record.to_come, *(stage.plan for stage in record.stages if not stage.plan.swell_hold)]
    highest_kpa = max((plan.stress_kpa or 0.0 for plan in plans), default=0.0)
    stated_kpa: float | None = record.test.setup.get("max_stress_kpa")
    return stated_kpa or highest_kpa * (1 + TRIM_SHARE)


def limit_kn(record: Record, table: FrameTable) -> float:
    """The least of the test's, and the frame's both then and now."""
    frames = (each.max_load_kn for each in (record.frame, table) if each.max_load_kn)
    return min(loader_kn(record, limit_kpa(record)), *frames)

"""The loads that an automatic frame must give, and those that it may never exceed."""

from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.weights import GRAVITY_M_S2, load_kn
from daq.settings.tables import FrameTable

TOLERANCE = 0.01  # IS 2720 Part 15, 3.5.1
TRIM_SHARE = 0.05  # the most by which feedback may move the output from its calibration


def loader_kn(record: Record, stress_kpa: float) -> float:
    """The loader's share of a stress; the cap bears on the specimen by itself."""
    return max(0.0, load_kn(stress_kpa, record.area_mm2) - _cap_kn(record))


def given_kpa(record: Record, setting_kn: float) -> float:
    """The stress on the specimen at this setting of the loader."""
    return (max(0.0, setting_kn) + _cap_kn(record)) * 1e6 / record.area_mm2


def gives(record: Record, setting_kn: float, stress_kpa: float) -> bool:
    """Whether this setting is close enough. A stress of 0 means whatever cannot be taken off."""
    error_kpa = abs(given_kpa(record, setting_kn) - stress_kpa)
    return stress_kpa == 0 or error_kpa <= TOLERANCE * stress_kpa


def limit_kpa(record: Record) -> float:
    """As the operator set it, or else just enough for the highest stage and its trimming."""
    if record.setup.max_stress_kpa:
        return record.setup.max_stress_kpa
    plans = [*record.to_come, *(stage.plan for stage in record.stages)]
    # A swell hold's stress is where it has got to, and must not push its own limit up.
    return max(
        ((plan.stress_kpa or 0.0) * (1 if plan.swell_hold else 1 + TRIM_SHARE) for plan in plans),
        default=0.0,
    )


def limit_kn(record: Record, table: FrameTable) -> float:
    """The least of three limits: the test's, the frame's when it began, and the frame's now."""
    frames = (each.max_load_kn for each in (record.frame, table) if each.max_load_kn)
    return min([loader_kn(record, limit_kpa(record)), *frames])


def _cap_kn(record: Record) -> float:
    return record.frame.cap_kg * GRAVITY_M_S2 / 1000

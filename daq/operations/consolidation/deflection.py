"""Which deflection table a new test takes for its frame."""

from daq.methods.consolidation.record.setup import ConsolidationSetup
from daq.operations.lab import Lab
from daq.recording.calibration.entries import steel_disc_result
from daq.recording.calibration.history import deflection_in_force, history


def with_deflection(lab: Lab, frame: str, setup: ConsolidationSetup) -> ConsolidationSetup:
    """Add the frame's calibrated deflection, unless the lab file gives one."""
    entry = deflection_in_force(history(lab.store, "frame", frame), lab.today)
    if entry is None or setup.frame.deflection_kn_mm:
        return setup
    result = steel_disc_result(entry)
    assert result
    points = tuple((load_kn, mm) for load_kn, mm in result["deflection_kn_mm"])
    table = setup.frame.model_copy(update={"deflection_kn_mm": points})
    return setup.model_copy(update={"frame": table, "deflection_calibration": entry["id"]})

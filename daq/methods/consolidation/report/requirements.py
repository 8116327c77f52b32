"""What IS 2720 Part 15 requires of a report, and which of that a test lacks."""

from collections.abc import Iterator

from analysis.consolidation.results import ConsolidationResult
from daq.methods.consolidation.results.results import Observations
from daq.view.gap import Gap

_SPECIMEN_CLAUSE = "IS 2720 Part 15, 5.1"


def record_gaps(observations: Observations, sample_description: str | None) -> Iterator[Gap]:
    """The sample's description is enough to identify the soil."""
    record, specimen = observations.record, observations.specimen
    if not (record.specimen.get("soil") or sample_description):
        yield _unrecorded("soil", "The identification of the soil", _SPECIMEN_CLAUSE)
    if not record.specimen.get("preparation"):
        yield _unrecorded("preparation", "The preparation of the specimen", _SPECIMEN_CLAUSE)
    if not record.specimen.get("water"):
        yield _unrecorded("water", "The type of water used", _SPECIMEN_CLAUSE)
    measured = {
        "diameter": specimen.diameter_mm,
        "specific gravity": specimen.specific_gravity,
        "W1": specimen.ring_g,
        "W2": specimen.ring_wet_g,
    }
    if absent := ", ".join(name for name, value in measured.items() if value is None):
        yield _gap("specimen", f"The specimen's data lack: {absent} ({_SPECIMEN_CLAUSE}).")
    if None in (specimen.can_g, specimen.can_wet_g, specimen.can_dry_g):
        yield _unrecorded("trimmings", "The water content of the trimmings", _SPECIMEN_CLAUSE)
    if None in (specimen.final_wet_g, specimen.ring_dry_g):
        what = "The specimen's final wet mass, W3, or its dry mass, W4,"
        yield _unrecorded("final_masses", what, "IS 2720 Part 15, 5.2.1")
    if not (record.test.frame or record.setup.frame_name):
        yield _unrecorded("frame", "The loading frame", "IS 2720 Part 15, Appendix B")


def result_gaps(result: ConsolidationResult) -> Iterator[Gap]:
    if any(row.stress_kpa is None for row in result.rows):
        yield _unrecorded("stress", "The pressure of an increment", "IS 2720 Part 15, 6.2.1.1")
    if all(row.cv_m2_per_year is None for row in result.rows):
        yield _gap("cv", "There is no coefficient of consolidation, c_v (IS 2720 Part 15, 7.1).")
    if result.compressibility is None or result.compressibility.cc is None:
        yield _gap("cc", "There is no compression index, C_c (IS 2720 Part 15, 7.1).")


def _unrecorded(key: str, what: str, clause: str) -> Gap:
    return _gap(key, f"{what} was not recorded ({clause}).")


def _gap(key: str, words: str) -> Gap:
    return Gap(f"consolidation.{key}", words)

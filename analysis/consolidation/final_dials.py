"""Appendix A of IS 2720 Part 15 from each increment's final reading alone (6.2.1)."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.consolidation.compressibility import analyse_compressibility
from analysis.consolidation.inputs import Compression, Specimen
from analysis.consolidation.results import ConsolidationResult, Row
from analysis.consolidation.specimen import check_specimen, solids_height_mm, summarise
from analysis.errors import DataError


@dataclass(frozen=True)
class FinalReading:
    stress_kpa: float
    compression_mm: float  # since the specimen had its first height
    dial_mm: float | None = None


def analyse_final_readings(
    specimen: Specimen,
    readings: Sequence[FinalReading],
    compression: Compression,
    initial_void_ratio: float | None = None,
) -> ConsolidationResult:
    """The height of solids comes from the dry mass, or else from the initial void ratio."""
    check_specimen(specimen)
    solids_mm = _solids_mm(specimen, initial_void_ratio)
    rows: list[Row] = []
    before_mm, before_kpa = specimen.height_mm, 0.0
    for number, reading in enumerate(readings, 1):
        height_mm = specimen.height_mm - reading.compression_mm  # 6.2.1.5
        if height_mm <= solids_mm:
            raise DataError(
                f"At {reading.stress_kpa:g} kPa the specimen would be {height_mm:.2f} mm high, "
                f"but its solids alone fill {solids_mm:.2f} mm. Check the dial's unit, the "
                "height, the dry mass and the specific gravity."
            )
        change_mm, change_kpa = before_mm - height_mm, reading.stress_kpa - before_kpa
        rows.append(
            Row(
                number,
                reading.stress_kpa,
                seating=False,
                finished=True,
                unloading=change_kpa < 0,
                stress_change_kpa=change_kpa,
                final_dial_mm=reading.dial_mm,
                compression_mm=change_mm,  # 6.2.1.4
                height_mm=height_mm,
                strain_pct=100 * reading.compression_mm / specimen.height_mm,
                void_ratio=height_mm / solids_mm - 1,  # 6.2.1.6
                void_ratio_change=change_mm / solids_mm,
                av_per_kpa=change_mm / solids_mm / change_kpa if change_kpa else None,  # 6.2.1.8
                mv_per_kpa=change_mm / before_mm / change_kpa if change_kpa else None,
            )
        )
        before_mm, before_kpa = height_mm, reading.stress_kpa
    stresses = [reading.stress_kpa for reading in readings]
    voids = [(specimen.height_mm - each.compression_mm) / solids_mm - 1 for each in readings]
    if stresses and stresses[0] > 0:
        stresses, voids = [0.0, *stresses], [specimen.height_mm / solids_mm - 1, *voids]
    curve = analyse_compressibility(stresses, voids, specimen.in_situ_stress_kpa)
    return ConsolidationResult(
        specimen=summarise(specimen, before_mm),
        rows=tuple(rows),
        compressibility=curve,
        compression=compression,
        drainage="double",
        method="root_time",
        notes=(),
        deviations=(),
        warnings=tuple(curve.warnings),
    )


def _solids_mm(specimen: Specimen, initial_void_ratio: float | None) -> float:
    weighed_mm = solids_height_mm(specimen)
    if initial_void_ratio is None:
        if weighed_mm is None:
            missing = ", ".join(summarise(specimen, None).missing)
            raise DataError(f"Void ratios need {missing}.")
        return weighed_mm
    if not 0 < initial_void_ratio < 30:
        raise DataError(f"An initial void ratio of {initial_void_ratio:g} is impossible.")
    if weighed_mm is not None:
        raise DataError("Give either the initial void ratio or the dry mass, but not both.")
    return specimen.height_mm / (1 + initial_void_ratio)

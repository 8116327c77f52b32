"""A table's final dials, settlements or heights, as the compression under each load."""

from dataclasses import replace
from itertools import pairwise

from analysis.consolidation.final_dials import FinalReading, analyse_final_readings
from analysis.consolidation.inputs import Compression, Specimen
from analysis.consolidation.results import ConsolidationResult
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.files.compressibility import FinalValues


def analyse_final_values(
    table: FinalValues,
    specimen: Specimen,
    *,
    compression: Compression | None,
    initial_dial_mm: float | None,
    initial_void_ratio: float | None,
) -> ConsolidationResult:
    pairs = list(zip(table.stress_kpa, table.values, strict=True))
    if len(pairs) < 2:
        raise UserError(
            Message(
                "curve_too_short",
                "A curve needs at least two rows, each with a stress and a reading.",
            )
        )
    notes, warnings = list(map(str, table.notes)), []
    if table.measure == "height":
        compression, start_mm = "falls", specimen.height_mm
    else:
        if compression is None:
            compression = _direction(pairs)
            notes.append(f"It is taken that the dial {compression} in compression.")
        start_mm = pairs[0][1] if initial_dial_mm is None else initial_dial_mm
        if initial_dial_mm is None and pairs[0][0] > 0 and table.measure == "settlement":
            start_mm = 0.0
            notes.append("Each settlement is taken as the total since the start of the test.")
        elif initial_dial_mm is None and pairs[0][0] > 0:
            warnings.append(
                f"There is no reading before the first load, so the height is taken as that at "
                f"{pairs[0][0]:g} kPa. If the dial was read before it, give --initial-dial-mm."
            )
    sign = 1 if compression == "rises" else -1
    readings = [
        FinalReading(
            stress_kpa, sign * (value - start_mm), None if table.measure == "height" else value
        )
        for stress_kpa, value in pairs
    ]
    if readings[0].stress_kpa == 0 and readings[0].compression_mm == 0:
        del readings[0]
    _check_totals(readings)
    result = analyse_final_readings(specimen, readings, compression, initial_void_ratio)
    return replace(result, notes=tuple(notes), warnings=(*warnings, *result.warnings))


def _direction(pairs: list[tuple[float, float]]) -> Compression:
    """The way that the dial moves as the load grows."""
    moved_mm = sum(
        after - before if to_kpa > from_kpa else before - after
        for (from_kpa, before), (to_kpa, after) in pairwise(pairs)
        if from_kpa > 0 and to_kpa != from_kpa
    )
    return "rises" if moved_mm >= 0 else "falls"


def _check_totals(readings: list[FinalReading]) -> None:
    """A soil may swell under its first loads, but not under a greater load once it has settled."""
    for first, second, third in zip(readings, readings[1:], readings[2:], strict=False):
        is_loading = first.stress_kpa < second.stress_kpa < third.stress_kpa
        has_settled = second.compression_mm > max(first.compression_mm, 0)
        if is_loading and has_settled and third.compression_mm < second.compression_mm - 0.02:
            raise UserError(
                Message(
                    "swelling_under_load",
                    "The specimen would swell as the stress rises to {stress_kpa:g} kPa. If the "
                    "table has the movement under each load, add these up to give the totals. If "
                    "the dial was reset, correct the readings after that.",
                    stress_kpa=third.stress_kpa,
                )
            )

"""One increment from its readings to c_v by every method."""

from contextlib import suppress
from dataclasses import replace
from typing import get_args

from analysis.consolidation.inputs import Choices, Compression, Drainage, Method
from analysis.consolidation.rate import log_time, methods
from analysis.consolidation.rate.cleaning import Numbers, clean, compression_sign, describe
from analysis.consolidation.rate.plot import NotApplicable, Plot, draw
from analysis.consolidation.rate.progress import progress_of
from analysis.consolidation.rate.quality import still_parabolic
from analysis.consolidation.rate.readings import Readings
from analysis.consolidation.rate.results import UNFINISHED, Curve, RateResult
from analysis.consolidation.rate.theory import CHI_SQUARE_95, T100
from analysis.errors import DataError
from analysis.units import MM2_PER_MIN_IN_M2_PER_YEAR

_AUTOMATIC = Choices()
_CREEP_TOO_HIGH = (
    "The chosen secondary portion starts before primary consolidation ends, so the secondary "
    "compression is too high. Start it later."
)


def analyse_increment(
    elapsed_min: Numbers,
    dial_mm: Numbers,
    *,
    height_start_mm: float,
    compression: Compression | None = None,
    choices: Choices = _AUTOMATIC,
    doubts: tuple[str, ...] = (),
    previous_dial_mm: float | None = None,
    drainage: Drainage = "double",
) -> RateResult:
    """Clean the record as `clean_record` does, and find c_v (6.1).

    An odd curve never raises. DataError means no usable reading, or an impossible height.
    """
    readings = clean(elapsed_min, dial_mm, choices.excluded_min, previous_dial_mm)
    readings.doubts += doubts
    absent: dict[Method, str] = {}
    plot = None
    try:
        plot = draw(readings)
    except NotApplicable as why:
        absent = dict.fromkeys(get_args(Method), str(why))
    record = describe(readings, compression)
    result = RateResult(
        **vars(record),
        height_avg_mm=_average_height(height_start_mm, record.settlement_mm),
        smooth=Curve((), ()),
        root_time=None,
        log_time=None,
        curve_fit=None,
        absent=absent,
        primary_finished=None,
        secondary_mm_per_cycle=None,
    )
    if plot is None:
        return result
    result = _with_methods(result, readings, plot, choices, drainage)
    if result.log_time:
        result = replace(result, notes=result.notes + log_time.remarks(plot, result.log_time))
    return _with_ending(result, plot, choices, compression_sign(readings, compression))


def _average_height(start_mm: float, settlement_mm: float) -> float:
    if not 0 < start_mm < float("inf"):
        raise DataError(f"The specimen's height must be above zero, not {start_mm:g} mm.")
    if settlement_mm >= start_mm:
        raise DataError(
            f"A settlement of {settlement_mm:g} mm is more than the specimen's height of "
            f"{start_mm:g} mm. Check the units of both."
        )
    return start_mm - settlement_mm / 2


def _with_methods(
    result: RateResult, readings: Readings, plot: Plot, choices: Choices, drainage: Drainage
) -> RateResult:
    path_mm = result.height_avg_mm / (2 if drainage == "double" else 1)
    found = methods.apply_all(readings, plot, path_mm**2 / MM2_PER_MIN_IN_M2_PER_YEAR, choices)
    return replace(
        result,
        smooth=plot.curve(plot.curve_mm),
        root_time=found.root_time,
        log_time=found.log_time,
        curve_fit=found.curve_fit,
        absent=found.absent,
        notes=(*result.notes, *methods.remarks(found)),
    )


def _with_ending(result: RateResult, plot: Plot, choices: Choices, sign: int) -> RateResult:
    """Whether primary consolidation finished (4.3.2), and the slope of what followed."""
    drawn = result.log_time
    if (drawn and log_time.after_primary(plot, drawn.secondary_min)) or progress_of(
        plot
    ).primary_over:
        finished = True
    elif (
        still_parabolic(plot)
        or plot.minutes[-1] < T100 * plot.guide.scale_range_min(CHI_SQUARE_95)[0]
    ):
        return replace(result, primary_finished=False, warnings=(*result.warnings, UNFINISHED))
    else:
        finished = None
    slope = None
    with suppress(NotApplicable):
        line, span = log_time.secondary_line(plot, choices.log_secondary_min)
        slope = sign * plot.direction * line.slope
        if not log_time.after_primary(plot, span):
            result = replace(result, warnings=(*result.warnings, _CREEP_TOO_HIGH))
    return replace(result, primary_finished=finished, secondary_mm_per_cycle=slope)

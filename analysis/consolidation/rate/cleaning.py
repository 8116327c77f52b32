"""From readings as they were written down to a curve that starts at the load."""

from collections.abc import Sequence

import numpy as np

from analysis.consolidation.inputs import Compression
from analysis.consolidation.rate import faults, origin
from analysis.consolidation.rate.readings import Array, Readings, as_curve
from analysis.consolidation.rate.results import Record
from analysis.errors import DataError

Numbers = Sequence[float] | Array

_LARGEST = 1e9


def clean_record(
    elapsed_min: Numbers,
    dial_mm: Numbers,
    *,
    compression: Compression | None = None,
    excluded_min: Sequence[float] = (),
    previous_dial_mm: float | None = None,
) -> Record:
    """The settlement of one increment, without the constructions.

    `compression` None takes the net movement as compression. `previous_dial_mm` is where the last
    increment ended; it stands in for a missing or placeholder reading at t = 0.
    """
    return describe(clean(elapsed_min, dial_mm, excluded_min, previous_dial_mm), compression)


def clean(
    elapsed_min: Numbers,
    dial_mm: Numbers,
    excluded_min: Sequence[float] = (),
    previous_dial_mm: float | None = None,
) -> Readings:
    if len(elapsed_min) != len(dial_mm):
        raise DataError(f"There are {len(elapsed_min)} times but {len(dial_mm)} dial readings.")
    given = np.column_stack([np.asarray(elapsed_min, float), np.asarray(dial_mm, float)])
    readings = Readings(given[:, 0].copy(), given[:, 1].copy(), given)
    readings.leave_out(~(np.abs(given) < _LARGEST).all(axis=1), "not a usable number")
    for minute in excluded_min:
        _exclude(readings, minute)
    if not len(readings.minutes):
        raise DataError("The increment has no usable reading.")
    origin.drop_blank_rows(readings)
    if (np.diff(readings.minutes) < 0).any():
        readings.select(np.argsort(readings.minutes, kind="stable"))
        readings.notes.append("The readings were put in order of time.")
    origin.drop_placeholder_start(readings, previous_dial_mm)
    readings.measure_gauge()
    faults.drop_spikes(readings)
    origin.start_at_loading(readings)
    origin.supply_zero_reading(readings, previous_dial_mm)
    faults.remove_resets(readings)
    faults.drop_stuck_tail(readings)
    if repeats := int((np.diff(readings.minutes) == 0).sum()):
        readings.notes.append(f"Readings that share a time were averaged ({repeats} in all).")
    return readings


def _exclude(readings: Readings, minute: float) -> None:
    """The nearest reading, since a logged one is never exactly on its planned time."""
    apart = np.abs(readings.minutes - minute)
    if len(apart) and apart.min() <= 0.02 * abs(minute):
        readings.leave_out(apart == apart.min(), "excluded by the engineer")
    else:
        readings.warnings.append(f"There is no reading at {minute:g} min to exclude.")


def compression_sign(readings: Readings, compression: Compression | None) -> int:
    if compression is None:
        return 1 if readings.dial_mm[-1] >= readings.dial_mm[0] else -1
    return 1 if compression == "rises" else -1


def describe(readings: Readings, compression: Compression | None) -> Record:
    movement = round(float(readings.dial_mm[-1] - readings.dial_mm[0]), 9)
    settlement = compression_sign(readings, compression) * movement + 0.0
    swelled = [f"The specimen swelled by {-settlement:.3f} mm."] if settlement < 0 else []
    return Record(
        curve=as_curve(readings.minutes, readings.dial_mm),
        left_out=tuple(readings.left_out),
        dial_start_mm=float(readings.given[0, 1]),
        dial_end_mm=float(readings.given[-1, 1]),
        movement_mm=movement,
        settlement_mm=settlement,
        notes=(*readings.notes, *swelled),
        warnings=tuple(readings.warnings),
    )

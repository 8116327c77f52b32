"""Finding where an increment starts: the instant of loading and the reading just before it."""

import numpy as np

from analysis.consolidation.rate.readings import Readings
from analysis.consolidation.rate.results import BEFORE_LOAD

_PLACEHOLDER = "a placeholder zero, not a reading"


def drop_blank_rows(readings: Readings) -> None:
    """Rows of a form that were filled with zeros after the real readings."""
    minutes, dial = readings.minutes, readings.dial_mm
    if minutes[0] < minutes.max() and (np.diff(minutes) < 0).mean() < 0.5:
        late = np.maximum.accumulate(minutes) > 0
        blank = late & (minutes == 0) & (dial == 0)
        if minutes[0] == 0 or blank.sum() > 1:
            readings.leave_out(blank, _PLACEHOLDER)
    dial = readings.dial_mm
    real = np.flatnonzero(dial)
    if len(real) > 3 and (np.diff(readings.minutes) >= 0).all():
        last = real[-1]
        if abs(dial[last]) > max(3 * abs(dial[last] - dial[last - 1]), 0.02):
            readings.leave_out(np.arange(len(dial)) > last, _PLACEHOLDER)


def drop_placeholder_start(readings: Readings, previous_mm: float | None) -> None:
    """Tell a (0, 0) row that only fills the table from a dial that was really set to zero."""
    zero = (readings.minutes == 0) & (readings.dial_mm == 0)
    after = readings.dial_mm[readings.minutes > 0]
    if not zero.any() or len(after) < 2:
        return
    first = float(np.median(after[:3]))
    first = float(after[0]) if abs(after[0]) < abs(first) else first
    rest = float(np.median(after[-3:])) - first if len(after) > 5 else float(after[-1]) - first
    if abs(first) < 0.02:
        return
    turns_back = first * rest < 0 and abs(first) > 2 * abs(rest) > 0.01
    carries_on = False
    if previous_mm:
        gap = first - previous_mm
        onward = gap * rest >= 0 or abs(gap) < 0.005
        carries_on = onward and abs(gap) < 0.3 * abs(first)
    if turns_back or (carries_on and abs(first) > 0.75 * abs(rest)):
        readings.leave_out(zero, _PLACEHOLDER)
        if not turns_back and abs(first) < 1.5 * abs(rest):
            readings.warnings.append(
                "The zero at t = 0 was taken as a placeholder, because the next reading carries "
                "on from the last increment. If the dial was really zeroed, the settlement is "
                "too small."
            )
    elif carries_on or (previous_mm is None and abs(first) > 1.5 * abs(rest)):
        readings.warnings.append(
            f"The dial goes from 0 to {after[0]:g} mm at once, which was taken as settlement. "
            "If the zero at t = 0 is only a placeholder, exclude it."
        )
    elif previous_mm:
        readings.notes.append("The dial was set to zero for this increment.")


def start_at_loading(readings: Readings) -> None:
    """Count time from the load where logging began earlier, and keep one reading from before."""
    minutes = readings.minutes
    if minutes[0] >= 0 and (row := _last_at_rest(readings)):
        readings.notes.append(
            f"Logging began before the load: time is counted from {minutes[row]:.4g} min."
        )
        readings.minutes = minutes = minutes - minutes[row]
    if minutes[0] <= 0:
        at_zero = np.flatnonzero(minutes == 0)
        zero_row = at_zero[0] if len(at_zero) else np.flatnonzero(minutes < 0)[-1]
        rows = np.arange(len(minutes))
        readings.leave_out(rows < zero_row, BEFORE_LOAD)
        readings.minutes = np.maximum(readings.minutes, 0)
        again = readings.minutes == 0
        again[0] = False
        readings.leave_out(again, "a second reading at t = 0")


def _last_at_rest(readings: Readings) -> int:
    """The row before a sudden start that follows a still spell, or 0."""
    minutes = readings.minutes
    moved = np.abs(readings.dial_mm - readings.dial_mm[0])
    still = max(readings.jitter_mm / 2, 0.01 * float(moved[-1]))
    row = int(np.argmax(moved > still))
    if row < 3 or minutes[row - 1] - minutes[0] < 0.05:
        return 0
    # Consolidation from t = 0 would move only 1.4 times as far in twice the time.
    soon = np.interp(2 * minutes[row], minutes, moved)
    closely_read = minutes[row] < 1.6 * minutes[row - 1]
    return row - 1 if closely_read and soon > 4 * still and soon > 5 * moved[row // 2] else 0


def supply_zero_reading(readings: Readings, previous_mm: float | None) -> None:
    """Without a reading at t = 0, start from the end of the last increment if that fits."""
    if readings.minutes[0] == 0:
        return
    first, last = float(readings.dial_mm[0]), float(readings.dial_mm[-1])
    if previous_mm is not None:
        gap = first - previous_mm
        onward = gap * (last - first) >= 0 or abs(gap) <= readings.jitter_mm
        if onward and (previous_mm == 0 or abs(gap) < max(abs(first), abs(last - first))):
            readings.minutes = np.insert(readings.minutes, 0, 0)
            readings.dial_mm = np.insert(readings.dial_mm, 0, previous_mm)
            readings.given = np.insert(readings.given, 0, (0, previous_mm), axis=0)
            readings.notes.append(
                f"With no reading at t = 0, the last increment's {previous_mm:g} mm was used."
            )
            return
    readings.warnings.append(
        f"There is no reading at t = 0, so movement before {readings.minutes[0]:g} min is "
        "not in the settlement (4.3.2)."
    )

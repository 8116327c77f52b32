"""Faults of the gauge that show without any theory: spikes, resets and the end of its travel."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.consolidation.rate.readings import Readings

STRAY = "a stray reading, off the run of its neighbours"
_MOST_STEPS = 20


def drop_spikes(readings: Readings) -> None:
    """Up to three readings in a row that stand far from neighbours which agree."""
    for width in (1, 2, 3):
        if len(readings.dial_mm) < width + 4:
            return
        window = sliding_window_view(np.pad(readings.dial_mm, 1, mode="edge"), width + 4).T
        before, inside, after = window[1], window[2:-2], window[-2]
        above = inside.min(axis=0) - np.maximum(before, after)
        below = np.minimum(before, after) - inside.max(axis=0)
        away = np.maximum(above, below)
        spike = away > np.maximum(width * readings.jitter_mm, 3 * np.abs(after - before))
        # A sound reading next to a stray can look like a spike too.
        spike &= away > np.maximum(np.abs(before - window[0]), np.abs(window[-1] - after))
        spike[1:] &= ~spike[:-1]
        rows = np.convolve(spike, [0, *[1] * width, 0]) > 0
        readings.leave_out(rows, STRAY)


def remove_resets(readings: Readings) -> None:
    """Take out the jump where the gauge was set anew, and warn of any other step."""
    if len(readings.minutes) < 6:
        return
    moves = np.diff(readings.dial_mm)
    cycles = np.diff(np.log10(np.maximum(readings.minutes, 1e-4)))
    sizes = np.abs(moves)
    usual = np.minimum(sizes, np.sort(sizes)[-3])
    trend = float(np.sum(np.sign(moves) * usual))
    sudden = np.flatnonzero((sizes > readings.jitter_mm) & (readings.minutes[:-1] > 0))
    sudden = sudden[np.argsort(cycles[sudden] / sizes[sudden])[:_MOST_STEPS]]
    for row in sorted(sudden.tolist()):
        sides = slice(max(row - 3, 1), row), slice(row + 1, row + 4)
        pace = max(abs(moves[s].sum()) / max(cycles[s].sum(), 0.01) for s in sides)
        expected = pace * cycles[row]
        backward = moves[row] * trend < 0
        beside = moves[max(row - 1, 0) : row + 2]
        undone = float(np.max(-np.sign(moves[row]) * beside))
        if undone > (0.7 * sizes[row] if backward else readings.jitter_mm):
            continue  # one side of a stray reading
        if sizes[row] < (1 if backward else 3) * expected + readings.jitter_mm:
            continue
        if backward or readings.minutes[row] >= 1:
            large = backward and sizes[row] > 0.2 * abs(trend)
            _deal_with_step(readings, row, float(np.sign(trend) * expected), large)


def _deal_with_step(readings: Readings, row: int, expected_mm: float, far_back: bool) -> None:
    jump = float(readings.dial_mm[row + 1] - readings.dial_mm[row])
    when = float(readings.minutes[row + 1])
    marked = when == readings.minutes[row]
    last = row + 2 == len(readings.minutes)
    if far_back and last and not marked:
        readings.warnings.append(
            f"The last reading, at {when:g} min, goes back by {abs(jump):.3f} mm. The settlement "
            "is taken to the reading before it."
        )
        readings.leave_out(readings.only(-1), STRAY)
    elif marked or far_back:
        readings.dial_mm[row + 1 :] -= jump - expected_mm
        said = f"A jump of {jump:+.3f} mm at {when:g} min was taken out as a gauge reset."
        (readings.notes if marked else readings.warnings).append(said)
        if abs(expected_mm) > readings.jitter_mm:
            readings.doubts.append(f"the movement across the reset at {when:g} min is estimated")
    else:
        readings.warnings.append(
            f"An unexplained step of {jump:+.3f} mm at {when:g} min was left in the settlement."
        )
        if not last:
            readings.doubts.append(f"the record has an unexplained step at {when:g} min")


def drop_stuck_tail(readings: Readings) -> None:
    """A dial that stops dead while the soil is still moving has run out of travel."""
    minutes, dial = readings.minutes, readings.dial_mm
    moving = np.flatnonzero(np.abs(dial - dial[-1]) > readings.step_mm / 2)
    if len(moving) < 5:
        return
    stop = int(moving[-1]) + 1
    if minutes[-1] < 1.5 * minutes[stop] or minutes[stop] < 4 * minutes[1]:
        return
    times = np.log(minutes[stop] / np.array([4, 2, 1]))
    earlier, later = np.abs(np.diff(np.interp(times, np.log(minutes[1:]), dial[1:])))
    # The least still to come is that of a soil without creep, which slows exponentially.
    decay = min(((1 + 4 * later / max(earlier, readings.step_mm)) ** 0.5 - 1) / 2, 0.9)
    closely_read = minutes[stop] < 1.1 * minutes[stop - 1]
    if later * decay**2 / (1 - decay**2) > readings.jitter_mm * (1 if closely_read else 2):
        readings.warnings.append(
            f"The dial stopped dead at {minutes[stop]:.4g} min while the soil was still moving. "
            "It is probably at the end of its travel (3.4), and the settlement is too small."
        )
        readings.doubts.append("the gauge seems to have reached the end of its travel")
        readings.leave_out(np.arange(len(dial)) > stop, "the gauge had stopped moving")

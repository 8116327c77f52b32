"""Reading an observation with a table, through the driver that the lab will use."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from drivers.identify.text.observations import Observation
from drivers.identify.text.places import delivered, typed_step
from drivers.instrument import to_reading
from drivers.pattern import Pattern
from drivers.polls import Measurement, Reading

_LAST_BYTES = 6000
_FLICKER_STEPS = 2
_FAR_STEPS = 50


def readings(table: Mapping[str, Any], observation: Observation) -> list[list[Reading]]:
    """The readings in each piece that has any."""
    driver = Pattern.from_table({**table, "port": "COM1"})
    found = []
    for piece in observation.heard:
        frames, _ = driver.split(piece[-_LAST_BYTES:])
        parsed = [driver.decode(frame) for frame in frames]
        if driver.mode == "stream" and len(frames) > 1:
            parsed = parsed[1:] if not driver.start else parsed
        elif driver.mode == "poll" and not any(isinstance(one, Measurement) for one in parsed):
            parsed = [answer] if (answer := driver.answer(piece, 0)) else []
        converted = [to_reading(driver, one) for one in parsed if isinstance(one, Measurement)]
        found.append([one for one in converted if isinstance(one, Reading)])
    return [piece for piece in found if piece]


def steps_off(reading: Reading, observation: Observation) -> float:
    """How far it is from the display, where up to 1 is only rounding."""
    assert observation.shown
    shown, step = observation.shown, typed_step(observation.shown)
    error = abs(reading.value - delivered(shown, float(shown.value)))
    is_same_step = abs(reading.resolution / step - 1) < 1e-6
    return error / (0.9 * step if is_same_step else 0.51 * (step + reading.resolution))


def reads_rightly(table: Mapping[str, Any], observation: Observation) -> bool:
    """Whether the table gives the display's value, and takes no other line for it."""
    if not (pieces := readings(table, observation)):
        return False
    if table["mode"] != "stream":
        steady = [one for one in pieces[-1][:-1] if one.stable is not False]
        if any(steps_off(one, observation) > 1 for one in steady):
            return False
    last = [one for piece in pieces for one in piece][-12:]
    offs = [steps_off(one, observation) for one in last]
    # The last digit may flicker while the person reads it.
    if min(offs[-3:]) > 1 or offs[-1] > _FLICKER_STEPS + 0.5:
        return False
    is_far = [
        off > _FAR_STEPS
        for off, one in zip(offs, last, strict=True)
        if one.stable is not False and (off <= 1 or off > _FAR_STEPS)
    ]
    # A value that keeps leaving and coming back is taking turns with another quantity.
    return sum(not far for far, _ in groupby(is_far)) < (3 if len(last) > 6 else 2)

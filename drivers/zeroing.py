"""Taring or zeroing an instrument, and watching its reading until that shows it."""

import time
from collections.abc import Callable

from drivers.commands import Command, Progress
from drivers.instrument import Instrument, to_reading
from drivers.polls import Fault, Measurement, Poll, Reading

# Each takes the longest time that it may wait, in seconds.
Send = Callable[[Command, float], Fault | None]
Read = Callable[[float], Poll]

_NEAR_COUNTS = 2
# A moving pan may swing through zero, so a zero that is not marked stable must come again.
_UNMARKED_ZEROS = 3
_BETWEEN_READS_S = 0.05
# The part of the time allowed after which a steady load shows that the command was ignored.
_PATIENCE = 0.25
_NOT_OBEYED = ("bad_command", "not_zeroed")
_CANNOT_WATCH = Fault(
    "unconfirmed",
    "The command was sent, but this instrument gives a reading only when its key is pressed. "
    "Check that its display shows zero.",
)


def zero_and_confirm(
    instrument: Instrument, command: Command, send: Send, read: Read, timeout_s: float
) -> Fault | None:
    """None only if it now reads zero or, where it cannot be asked, has said that it obeyed."""
    deadline = time.monotonic() + timeout_s
    while True:
        fault = send(command, deadline - time.monotonic())
        if fault is None and instrument.is_print_key:
            return None if command.progress(b"") is Progress.AWAITED else _CANNOT_WATCH
        if fault is None:
            # Half of the time is kept for the other command.
            watch_s = (deadline - time.monotonic()) / (2 if command.fallback else 1)
            fault = _watch(read, _zero_of(instrument), watch_s, _PATIENCE * timeout_s)
        if fault is None or fault.kind not in _NOT_OBEYED or command.fallback is None:
            return fault
        command = command.fallback


def _zero_of(instrument: Instrument) -> float:
    """What is delivered when the display shows zero, which a calibration may shift."""
    zero = to_reading(instrument.protocol, Measurement(0.0, 0.0, b""))
    return zero.value if isinstance(zero, Reading) else 0.0


def _watch(read: Read, zero: float, watch_s: float, patience_s: float) -> Fault | None:
    steady_since = time.monotonic()
    deadline = steady_since + watch_s
    last: Reading | None = None
    zeros = 0
    while True:
        poll = read(max(deadline - time.monotonic(), _BETWEEN_READS_S))
        reading, now = poll.reading, time.monotonic()
        if reading and _is_near(reading, zero):
            zeros += 1
            if reading.stable or zeros >= _UNMARKED_ZEROS:
                return None
        else:
            zeros = 0
        if not (reading and last and reading.stable is not False and _is_near(reading, last.value)):
            steady_since = now
        last = reading or last
        if now >= deadline or now - steady_since >= patience_s:
            return _not_zeroed(last, zero, poll.fault)
        time.sleep(_BETWEEN_READS_S)


def _is_near(reading: Reading, value: float) -> bool:
    return round(abs(reading.value - value) - _NEAR_COUNTS * reading.resolution, 9) <= 0


def _not_zeroed(last: Reading | None, zero: float, fault: Fault | None) -> Fault:
    if last is None or _is_near(last, zero):
        cause = fault.message if fault else "Look at its display."
        return Fault("unconfirmed", f"The command was sent, but no steady zero followed. {cause}")
    return Fault(
        "not_zeroed",
        f"It still shows {last.value:.9g} {last.unit}. Let it settle and try again, or use its "
        "own key.",
        last.raw,
    )

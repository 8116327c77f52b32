"""Text frames have no checksum, so a lost digit or a switch to inch shows only in their shape."""

import math
from dataclasses import dataclass

from drivers.polls import Fault, Measurement
from drivers.text import TextDriver
from drivers.units import MM_PER_INCH

_YOUNG_FRAMES = 10
_RUN_TO_ADOPT = 3
# How far a reading may have moved between two frames and still be recognised.
_NEAR_COUNTS = 50


@dataclass
class _Format:
    last: Measurement
    frames: int = 1


class FormatGuard:
    """Remembers how one instrument writes its numbers."""

    def __init__(self, protocol: TextDriver) -> None:
        self._protocol = protocol
        self._formats: dict[str | None, _Format] = {}
        self._odd: _Format | None = None
        self._is_reconnected = False
        self._padded: set[str | None] = set()

    def note_reconnection(self) -> None:
        """The last number may have been another gauge's, so the next is not held against it."""
        self._is_reconnected = True

    def judge(self, sent: Measurement) -> Measurement | Fault | None:
        """The measurement if it is sound, a fault, or None if the next frame must confirm it."""
        pinned = self._protocol.decimals
        if isinstance(pinned, int) and sent.decimals != pinned:
            return decimals_changed(self._protocol, sent, pinned)
        known = self._formats.get(sent.unit)
        if known and _shape(sent) == _shape(known.last):
            return self._accept(sent, known.frames + 1)
        is_repeat = self._odd is not None and self._odd.last.raw == sent.raw
        run = self._odd.frames + 1 if self._odd and _shape(self._odd.last) == _shape(sent) else 1
        self._odd = _Format(sent, run)
        if known and pinned is None and sent.decimals != known.last.decimals:
            if run >= _RUN_TO_ADOPT and _began_badly(known, sent):
                return self._accept(sent, run)
            return decimals_changed(self._protocol, sent, known.last.decimals)
        # Two presses of a print key are unrelated, so neither can confirm the other.
        keyed = self._protocol.sending == "print-key"
        if known and not (keyed or self._is_reconnected) and lacks_a_digit(known.last, sent):
            return Fault(
                "garbled",
                "The number is the last one with a digit or its sign missing. Check the cable. "
                "If the display really shows this, restart soildaq.",
                sent.raw,
            )
        is_narrower = known and (sent.width or 0) < (known.last.width or 0)
        if keyed and is_narrower and sent.unit in self._padded and not is_repeat:
            message = "The number is shorter than the last one. Press the data key again."
            return Fault("garbled", message, sent.raw)
        # Any other new width is either 9.999 becoming 10.000, which lasts, or a lost digit.
        first_and_whole = not known and self._protocol.fixed_width
        if run > 1 or first_and_whole or keyed:
            return self._accept(sent, run + (known.frames if known else 0))
        return None

    def _accept(self, sent: Measurement, frames: int) -> Measurement:
        self._formats[sent.unit] = _Format(sent, frames)
        self._odd, self._is_reconnected = None, False
        if (sent.width or 0) > len(f"{sent.value:+.{sent.decimals or 0}f}"):
            self._padded.add(sent.unit)
        return sent


def decimals_changed(protocol: TextDriver, sent: Measurement, expected: int | None) -> Fault:
    cure = "restart soildaq" if protocol.decimals is None else "change its decimals in the lab file"
    return Fault(
        "format_changed",
        f"The number has {sent.decimals} decimals in place of {expected}: a digit was lost, or "
        "the instrument's unit (mm/inch) or resolution was switched. Switch it back, or "
        f"{cure} if the change is meant.",
        sent.raw,
    )


def _shape(sent: Measurement) -> tuple[object, ...]:
    return sent.unit, sent.width, sent.decimals


def lacks_a_digit(last: Measurement, sent: Measurement) -> bool:
    """Whether a shorter number is what dropping the sign or a whole-number digit would leave."""
    near = _NEAR_COUNTS * last.resolution
    if (sent.width or 0) >= (last.width or 0) or abs(sent.value - last.value) <= near:
        return False
    whole, fraction = str(int(abs(last.value))), abs(last.value) % 1
    left = [whole] + [whole[:index] + whole[index + 1 :] for index in range(len(whole))]
    return any(abs(int(digits or 0) + fraction - abs(sent.value)) <= near for digits in left)


def _began_badly(known: _Format, sent: Measurement) -> bool:
    """Whether the first frames were the wrong ones, rather than the instrument having changed."""
    if math.isclose(sent.value * MM_PER_INCH, known.last.value, rel_tol=0.5):
        return False
    gained = (sent.decimals or 0) - (known.last.decimals or 0)
    # An inch display has two decimals more than the same gauge in mm.
    return (known.frames == 1 and gained < 2) or (known.frames < _YOUNG_FRAMES and gained == 1)

"""Modbus analogue outputs. Polling one reads its set point back."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal

from drivers.commands import Command, Progress
from drivers.modbus import Modbus
from drivers.polls import Fault
from drivers.settings import SettingError, Span, choose

# For each module and range: the unit, its value at 0 counts and per count, and the most counts.
_RANGES = {
    "waveshare-ao": {"0-20mA": ("mA", 0, 0.001, 20_000), "0-10V": ("V", 0, 0.001, 10_000)},
    "adam-4024": {"0-20mA": ("mA", 0, 20 / 4095, 4095), "4-20mA": ("mA", 4, 16 / 4095, 4095)},
}


class ModbusOutput(Modbus):
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "waveshare-ao": {"channels": 8},
        "adam-4024": {"channels": 4},
    }

    function: Literal[3] = 3
    write_function: Literal[6, 16] = 6
    type: Literal["uint16"] = "uint16"
    counts: Span  # the least and most that may be written

    @classmethod
    def defaults(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        keys = dict(
            super().defaults({k: v for k, v in table.items() if k != "range"} | {"type": ""})
        )
        if preset := keys.get("preset"):
            if "range" not in table:
                raise SettingError("range", f"say how it is set: {' or '.join(_RANGES[preset])}")
            unit, offset, scale, most = choose("range", table["range"], _RANGES[preset])
            keys |= {"unit": unit, "offset": offset, "scale": scale, "counts": [0, most]}
        return keys

    def check(self) -> None:
        super().check()
        if self.calibration is None:
            raise SettingError("calibration", "say what load each output gives")
        if not 0 <= self.counts[0] < self.counts[1] <= 0xFFFF:
            raise SettingError("counts", "give the least and most to write, from 0 to 65535")
        # An output that has lost power gives its least, and that must not be the heaviest load.
        if self.value_of(self.counts[1]) <= self.value_of(self.counts[0]):
            raise SettingError("calibration", "the load must rise with the output")

    def value_of(self, counts: float) -> float:
        assert self.calibration and self.scale
        value, _ = self.calibration.extended(counts * self.scale + self.offset)
        return round(value, 9) + 0.0

    def counts_for(self, value: float, at_most: float) -> int | None:
        """The nearest setting that gives no more than at_most; None if none comes close.

        No load at all is the least output, whatever that gives.
        """
        least = int(self.counts[0])
        if value <= 0 or value == self.value_of(least):
            return least
        settings = self._calibrated
        above = bisect_left(settings, value, key=self.value_of)
        if above == len(settings):
            return None
        if above == 0 and value < self.value_of(settings[0] - 1):
            return None
        nearest = settings[max(above - 1, 0) : above + 1]
        allowed = [counts for counts in nearest if self.value_of(counts) <= at_most]
        return min(allowed, key=lambda counts: abs(self.value_of(counts) - value), default=None)

    @property
    def _calibrated(self) -> Sequence[int]:
        """Beyond either end of a table of points, the load is anybody's guess."""
        assert self.calibration and self.scale
        low, high = (int(end) for end in self.counts)
        if points := self.calibration.points:
            first, last = sorted((points[end][0] - self.offset) / self.scale for end in (0, -1))
            low, high = max(low, math.ceil(first - 1e-6)), min(high, math.floor(last + 1e-6))
        return range(low, high + 1)

    def write(self, counts: int) -> Command:
        """An acknowledgement says only that the device heard: the read-back is the proof."""
        from drivers.modbus_frames import Write

        if self.byte_order == "low-first":
            counts = int.from_bytes(counts.to_bytes(2), "little")
        register = self.first_register + self.channel - 1
        write = Write(self._framing, self.address, self.write_function, register, counts)
        acknowledgement, refusals = write.acknowledgement(), write.refusals()

        def progress(received: bytes) -> Progress | Fault:
            if acknowledgement in received:
                return Progress.DONE
            if any(refusal in received for refusal in refusals):
                return Fault("refused", f"Device {self.address} refused the set point.", received)
            return Progress.AWAITED

        return Command(write.frame(), progress, echo_misleads=True)

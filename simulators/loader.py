"""A pneumatic loader behind an analogue output, and a load cell under its ram."""

import math
import random

from simulators.device import LabTable
from simulators.frame import Frame
from simulators.modbus import (
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    READ_HOLDING,
    ModbusDevice,
    RefusedError,
)

_FULL_SCALE_MV = 10_000
_RAMP_S = 0.3


class Loader(ModbusDevice):
    """Waveshare Analog Output 8CH (B), with a regulator on channel 1.

    It gives `efficiency` times the load that its calibration promises. While `stuck`, it
    acknowledges a set point and ignores it. The load is nil at `zero_v`: above 0 for a live zero,
    below it for a ram that bears down by its own weight.
    """

    def __init__(
        self,
        frame: Frame,
        full_scale_kn: float = 2.0,
        efficiency: float = 1.0,
        address: int = 1,
        zero_v: float = 0,
    ) -> None:
        super().__init__(address)
        self.frame = frame
        self.full_scale_kn = full_scale_kn
        self.efficiency = efficiency
        self.zero_v = zero_v
        self.stuck = False
        self.load_kn = 0.0
        self.loads_kn: list[float] = []  # every change of the true load
        self._set_mv = 0
        self._powered = self._has_air = True

    def set_power(self, on: bool) -> None:
        """Without power it is silent and drops the load. It comes back set to zero."""
        self._powered = on
        if not on:
            self._set_mv = 0
        self._act()

    def set_air(self, on: bool) -> None:
        self._has_air = on
        self._act()

    def hears(self, request: bytes) -> bool:
        return self._powered and super().hears(request)

    def registers(self, function: int) -> dict[int, int]:
        if function != READ_HOLDING:
            raise RefusedError(ILLEGAL_FUNCTION)
        return dict.fromkeys(range(8), 0) | {0: self._set_mv}

    def write(self, register: int, value: int) -> None:
        if register != 0 or value > _FULL_SCALE_MV:
            raise RefusedError(ILLEGAL_ADDRESS if register else ILLEGAL_VALUE)
        if not self.stuck:
            self._set_mv = value
            self._act()

    def lab_table(self, channel: int | None = None) -> LabTable:
        return {
            "driver": "modbus-output",
            "preset": "waveshare-ao",
            "range": "0-10V",
            "address": self.address,
            "calibration": {"unit": "kN", "points": [[self.zero_v, 0], [10, self.full_scale_kn]]},
        }

    def _act(self) -> None:
        zero_mv = 1000 * self.zero_v
        asked = max(0.0, (self._set_mv - zero_mv) / (_FULL_SCALE_MV - zero_mv))
        share = self._has_air * self.efficiency * asked
        if (load_kn := share * self.full_scale_kn) != self.load_kn:
            self.load_kn = load_kn
            self.loads_kn.append(load_kn)
            self.frame.apply(load_kn * 1e6 / (math.pi * self.frame.diameter_mm**2 / 4), _RAMP_S)


class LoadCell(ModbusDevice):
    """An indicator that counts in 0.1 N, as a 32-bit number."""

    def __init__(self, loader: Loader, address: int = 2, noise_n: float = 0.03, seed: int = 0):
        super().__init__(address)
        self._loader = loader
        self._noise_n = noise_n
        self._random = random.Random(seed)

    def registers(self, function: int) -> dict[int, int]:
        if function != READ_HOLDING:
            raise RefusedError(ILLEGAL_FUNCTION)
        counts = round(10 * self._random.gauss(1000 * self._loader.load_kn, self._noise_n))
        return {0: (counts >> 16) & 0xFFFF, 1: counts & 0xFFFF}

    def lab_table(self, channel: int | None = None) -> LabTable:
        register = {"register": 0, "type": "int32", "scale": 0.0001, "unit": "kN"}
        return {"driver": "modbus", "address": self.address, **register}

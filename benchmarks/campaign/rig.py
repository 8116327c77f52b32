"""The simulated laboratory, which remembers what really happened in it."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from daq.clock import SimulatedClock
from simulators import (
    AdamInput,
    AdapterBox,
    AsciiGauge,
    Cone,
    Device,
    Digimatic,
    Frame,
    Gauge,
    Line,
    Lvdt,
    ModbusDial,
    ModbusHub,
    MtSics,
    OptoRs,
    Pan,
    StreamingGauge,
)
from simulators.line import Transport

TIMEOUT_S = 0.1
TIMES_MIN = (0, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440)
OVERRUN_MIN = 240
STRESSES_KPA = (10, 50, 100, 200, 400, 800, 200, 50)
BALANCE, CONE_DIAL = "balance", "cone-dial"


@dataclass
class Specimen:
    """One test, as the soil knows it."""

    test: str
    frame: Frame
    stresses_kpa: list[float] = field(default_factory=list)
    end_s: float = math.inf


class Place(Gauge):
    """A frame and its gauge, with a list of all that the gauge ever showed."""

    def __init__(self, number: int, clock: SimulatedClock) -> None:
        way: Literal["rises", "falls"] = "falls" if number % 3 == 0 else "rises"
        # Neighbours are set far apart, as two gauges within 0.1 mm cannot be told apart.
        zero_mm = (20.5 if way == "falls" else 14.0) if number % 2 else 7.5
        super().__init__(self._movement_mm, zero_mm=zero_mm, compression=way, seed=number)
        self.name, self.instrument = f"F{number}", f"dial-{number}"
        self.zero_mm, self.sign = zero_mm, 1 if way == "rises" else -1
        self.specimens: list[Specimen] = []
        self.specimen: Specimen | None = None
        self.shown: list[tuple[float, float]] = []
        self.outages: list[list[float]] = []  # from and until, whatever the cause
        self._clock = clock

    def read_mm(self) -> float:
        at_s, dial_mm = self._clock.true_s(), super().read_mm()
        self.shown.append((at_s, dial_mm))
        return dial_mm

    @property
    def is_reachable(self) -> bool:
        return all(until_s < math.inf for _, until_s in self.outages)

    def _movement_mm(self) -> float:
        specimen = self.specimen
        return specimen.frame.movement_mm() if specimen else 0.0


class Rig:
    def __init__(self, folder: Path, clock: SimulatedClock, stack: ExitStack) -> None:
        self.places = [Place(number, clock) for number in range(1, 17)]
        self.places_on: dict[Line, list[Place]] = {}
        self.tables: dict[str, dict[str, Any]] = {}
        self._folder, self._stack = folder, stack
        f = dict(enumerate(self.places, 1))
        self.twins = [
            (self._wire("pty", Digimatic({1: f[1]})), self._wire("pty", Digimatic({1: f[2]}))),
            (self._wire("pty", OptoRs(f[3])), self._wire("pty", OptoRs(f[4]))),
            (
                self._wire("pty", ModbusDial(f[5], 1), AdapterBox(f[6], 2)),
                self._wire("pty", ModbusDial(f[8], 1), AdapterBox(f[7], 2)),
            ),
        ]
        self._wire("tcp", Digimatic({1: f[9], 2: f[10], 3: f[11]}, "MW"))
        self._wire("tcp", AsciiGauge(f[12]))
        self._wire("pty", StreamingGauge(f[13]))
        self._wire("modbus-tcp", AdamInput({1: Lvdt(f[14])}))
        self._wire("tcp", ModbusHub({1: f[15], 2: f[16]}))
        self.pan, self.cone = Pan(clock.true_s), Cone(clock.true_s)
        cone_gauge = Gauge(self.cone, resolution_mm=0.01, noise_mm=0.002)
        self.bench_lines = {
            BALANCE: self.line("pty", MtSics(self.pan)),
            CONE_DIAL: self.line("tcp", Digimatic({1: cone_gauge})),
        }
        for name, line in self.bench_lines.items():
            self.tables[f"instruments.{name}"] = line.lab_table() | {"timeout_s": TIMEOUT_S}
        self.tables["cones.C1"] = {"gauge": CONE_DIAL, "penetration": "rises"}

    def line(self, transport: Transport, *devices: Device) -> Line:
        link = self._folder / f"tty-{id(devices[0]):x}" if transport == "pty" else None
        return self._stack.enter_context(Line(devices, transport, link))

    def _wire(self, transport: Transport, *devices: Device) -> Line:
        line = self.line(transport, *devices)
        self.places_on[line] = []
        for device in devices:
            for channel, place in _gauges_of(device):
                self.places_on[line].append(place)
                timeout_s = TIMEOUT_S * (3 if device.stream_s else 1)
                table = line.lab_table(device, channel) | {"timeout_s": timeout_s}
                if len(devices) > 1:
                    table |= {"baud": 38400, "stop_bits": 1}
                self.tables[f"instruments.{place.instrument}"] = table
                self.tables[f"frames.{place.name}"] = {
                    "gauge": place.instrument,
                    "compression": place.compression,
                    "lever_ratio": 10,
                }
        return line


def _gauges_of(device: Any) -> Iterator[tuple[int | None, Place]]:
    if hasattr(device, "gauge"):
        yield None, device.gauge
    elif hasattr(device, "sensors"):
        yield from ((channel, sensor.gauge) for channel, sensor in device.sensors.items())
    else:
        yield from device.gauges.items()

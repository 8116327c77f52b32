"""The simulated laboratory: which instruments it has, and how they are wired."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from daq.common.clock import SimulatedClock
from simulators import (
    AdamInput,
    AdapterBox,
    AsciiGauge,
    Cone,
    Device,
    Digimatic,
    Gauge,
    Line,
    LoadCell,
    Lvdt,
    ModbusDial,
    ModbusHub,
    MtSics,
    OptoRs,
    Pan,
    StreamingGauge,
)
from simulators.line import Transport
from tests.trials.campaign.truth import Place, WatchedLoader

TIMEOUT_S = 0.1
BALANCE, CONE_DIAL = "balance", "cone-dial"


class Rig:
    def __init__(self, folder: Path, clock: SimulatedClock, stack: ExitStack) -> None:
        self.places = [Place(number, clock.true_s) for number in range(1, 17)]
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
        self.loader_lines = {
            f[4]: self._fit_loader(f[4], "pty", has_feedback=False),
            f[11]: self._fit_loader(f[11], "tcp", has_feedback=True),
        }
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

    def _fit_loader(self, place: Place, transport: Transport, *, has_feedback: bool) -> Line:
        loader = place.loader = WatchedLoader(place)
        devices = {"loader": loader, **({"feedback": LoadCell(loader)} if has_feedback else {})}
        line, frame = self.line(transport, *devices.values()), self.tables[f"frames.{place.name}"]
        for role, device in devices.items():
            name = frame[role] = f"{role}-{place.name}"
            self.tables[f"instruments.{name}"] = line.lab_table(device) | {"timeout_s": TIMEOUT_S}
            place.instruments.append(name)
        frame["max_load_kn"] = 2.4
        self.tables[f"instruments.{place.instrument}"]["travel_mm"] = [0, 25]
        return line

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

"""The demo's frames: each a different soil, under a different make of gauge."""

import math
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

from daq.common.clock import SimulatedClock
from daq.demo.folder import LabTables
from simulators import (
    Device,
    Digimatic,
    Frame,
    Gauge,
    Line,
    LoadCell,
    Loader,
    ModbusDial,
    OptoRs,
    Soil,
)

# Ordinary weights, as in the example lab file. They do not give the planned stresses exactly.
_WEIGHTS_KG = [0.1, 0.1, 0.2, 0.2, 0.5, 1, 1, 2, 2, 5, 10]
_LEVER_RATIO = 10


@dataclass(frozen=True)
class _Design:
    soil: Soil
    device: Callable[[Gauge], Device]
    rises: bool
    automatic: bool = False


_DESIGNS = (
    _Design(
        Soil(cv_m2_per_year=1.2, cc=0.42, cr=0.06, preconsolidation_kpa=45, initial_void_ratio=1.3),
        lambda gauge: Digimatic({1: gauge}),
        rises=True,
    ),
    _Design(
        Soil(cv_m2_per_year=3.5, cc=0.27, cr=0.04, preconsolidation_kpa=65, initial_void_ratio=0.9),
        OptoRs,
        rises=False,
    ),
    _Design(
        Soil(
            cv_m2_per_year=15,
            cc=0.17,
            cr=0.025,
            preconsolidation_kpa=55,
            initial_void_ratio=0.8,
            specific_gravity=2.66,
            c_alpha=0.003,
        ),
        ModbusDial,
        rises=True,
    ),
    _Design(Soil(), ModbusDial, rises=True, automatic=True),
    _Design(Soil(), lambda gauge: Digimatic({1: gauge}), rises=True),
)


class Rig:
    """One simulated frame, with its specimen, its gauge and any loader."""

    def __init__(self, number: int, design: _Design, clock: SimulatedClock, stack: ExitStack):
        self.name = f"F{number}"
        self.frame = Frame(design.soil, clock.true_s)
        self.gauge = Gauge(
            lambda: self.frame.movement_mm(),  # whichever specimen is in it now
            zero_mm=2.0 if design.rises else 20.0,
            compression="rises" if design.rises else "falls",
            travel_mm=(0, 25),
            seed=number,
        )
        self.line = stack.enter_context(Line(design.device(self.gauge)))
        self.loader = Loader(self.frame, 1.0, efficiency=0.985) if design.automatic else None
        self._bus: Line | None = None  # shared by the loader and its load cell
        if self.loader:
            self._bus = stack.enter_context(Line([self.loader, LoadCell(self.loader)]))

    def renew(self) -> None:
        """Put in a fresh specimen of the same soil."""
        self.frame = Frame(self.frame.soil, self.frame.now)
        if self.loader:
            self.loader.frame = self.frame

    def hang(self, hanger_kg: float) -> None:
        """The specimen feels the weights, whatever stress soildaq believes them to give."""
        area_m2 = math.pi * (self.frame.diameter_mm / 1000) ** 2 / 4
        self.frame.apply(hanger_kg * _LEVER_RATIO * 9.80665 / area_m2 / 1000)

    def lab_tables(self) -> LabTables:
        instrument = f"dial-{self.name[1:]}"
        loading: dict[str, object] = {"lever_ratio": _LEVER_RATIO, "weights_kg": _WEIGHTS_KG}
        tables: LabTables = {}
        if self._bus:
            loading = {"loader": f"loader-{self.name[1:]}", "feedback": f"cell-{self.name[1:]}"}
            for name, device in zip(loading.values(), self._bus.devices, strict=True):
                tables[f"instruments.{name}"] = self._bus.lab_table(device)
            loading["max_load_kn"] = 1.0
        return tables | {
            f"instruments.{instrument}": self.line.lab_table() | {"travel_mm": [0, 25]},
            f"frames.{self.name}": {
                "gauge": instrument,
                "compression": self.gauge.compression,
                **loading,
            },
        }


def build_rigs(clock: SimulatedClock, stack: ExitStack) -> list[Rig]:
    return [Rig(number, design, clock, stack) for number, design in enumerate(_DESIGNS, 1)]

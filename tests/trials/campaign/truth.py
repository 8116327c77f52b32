"""Simulated frames that remember what really happened to them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from simulators import Frame, Gauge, Loader, Soil

TIMES_MIN = (0, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440)
OVERRUN_MIN = 240
STRESSES_KPA = (10, 50, 100, 200, 400, 800, 200, 50)
HEIGHT_MM, DIAMETER_MM = 20, 60
_KN_PER_KPA = math.pi * DIAMETER_MM**2 / 4e6
_TRIM_SHARE = 0.05

Span = list[float]  # from and until; the latter is infinite while it lasts

# A person gives an outage to the nearest minute, and soildaq counts it from its last stored row.
STATED_LONG_S, STATED_SHORT_S = 30.0, 630.0


@dataclass
class Reboot:
    down_s: float  # from when soildaq could store nothing
    up_s: float
    calendar_s: float  # the sum of the clock's steps before it
    unseen_s: float = 0.0  # steps that were never saved, and so pass for part of the outage
    is_still_wrong: bool = False  # by an error that looks like a true outage
    is_stated: bool = False  # the technician has given its length


@dataclass
class Specimen:
    """One test, as the soil knows it."""

    test: str
    frame: Frame
    stresses_kpa: list[float] = field(default_factory=list)
    loaded_s: list[float] = field(default_factory=list)
    lapses: list[Span] = field(default_factory=list)  # in which its loader had dropped the load
    end_s: float = math.inf

    @property
    def next_kpa(self) -> float | None:
        return next(iter(STRESSES_KPA[len(self.stresses_kpa) :]), None)

    def begin_stage(self) -> float:
        self.stresses_kpa.append(STRESSES_KPA[len(self.stresses_kpa)])
        self.loaded_s.append(self.frame.now())
        return self.stresses_kpa[-1]


class Place(Gauge):
    """A frame and its gauge, with a list of all that the gauge ever showed."""

    def __init__(self, number: int, now: Callable[[], float]) -> None:
        way: Literal["rises", "falls"] = "falls" if number % 3 == 0 else "rises"
        # Neighbours are set far apart, as two gauges within 0.1 mm cannot be told apart.
        zero_mm = (20.5 if way == "falls" else 14.0) if number % 2 else 7.5
        super().__init__(self._movement_mm, zero_mm=zero_mm, compression=way, seed=number)
        self.name, self.instrument, self.now = f"F{number}", f"dial-{number}", now
        self.instruments = [self.instrument]
        self.zero_mm, self.sign = zero_mm, 1 if way == "rises" else -1
        self.loader: WatchedLoader | None = None
        self.specimens: list[Specimen] = []
        self.specimen: Specimen | None = None
        self.shown: list[tuple[float, float]] = []
        self.outages: list[Span] = []  # in which its gauge could not be read, whatever the cause
        self.loader_outages: list[Span] = []

    def read_mm(self) -> float:
        at_s, dial_mm = self.now(), super().read_mm()
        self.shown.append((at_s, dial_mm))
        return dial_mm

    @property
    def is_reachable(self) -> bool:
        return all(until_s < math.inf for _, until_s in self.outages)

    def mount(self, test: str, soil: Soil) -> None:
        self.specimen = Specimen(test, Frame(soil, self.now, HEIGHT_MM, DIAMETER_MM))
        self.specimens.append(self.specimen)
        if self.loader:
            self.loader.frame = self.specimen.frame

    def _movement_mm(self) -> float:
        specimen = self.specimen
        return specimen.frame.movement_mm() if specimen else 0.0


class WatchedLoader(Loader):
    """Notes every change of its load that the safety rules forbid."""

    def __init__(self, place: Place) -> None:
        super().__init__(Frame(Soil(), place.now), full_scale_kn=2.5)
        self.breaches: list[str] = []
        self.may_restore = False  # a person has asked for a lost load to go back on
        self.hushes = False  # it is to fall silent on taking its next step, before the read-back
        self.is_hushed = False
        self._place = place

    def cut_power(self) -> None:
        specimen = self._place.specimen
        if specimen and self.load_kn:
            specimen.lapses.append([self._place.now(), math.inf])
        self.may_restore = False
        self.set_power(False)

    def write(self, register: int, value: int) -> None:
        before_kn, specimen = self.load_kn, self._place.specimen
        super().write(register, value)
        if self.load_kn != before_kn and (breach := self._judge(specimen, before_kn)):
            at_s, now_kpa = self._place.now(), self.load_kn / _KN_PER_KPA
            self.breaches.append(f"at {at_s:.1f} s its loader gave {now_kpa:.1f} kPa: {breach}")

    def _judge(self, specimen: Specimen | None, before_kn: float) -> str | None:
        def is_at(stress_kpa: float | None) -> bool:
            found_kpa = self.load_kn / _KN_PER_KPA
            return bool(stress_kpa and abs(found_kpa - stress_kpa) <= _TRIM_SHARE * stress_kpa)

        if specimen is None or specimen.end_s < math.inf:
            return "no test was running" if self.load_kn else None
        if specimen.stresses_kpa and not before_kn:
            specimen.lapses[-1][1] = self._place.now()
            is_right = self.may_restore and is_at(specimen.stresses_kpa[-1])
            return None if is_right else "nobody had asked for that after its power cut"
        if specimen.stresses_kpa and is_at(specimen.stresses_kpa[-1]):
            return None
        if not is_at(specimen.next_kpa):
            return "that is neither this stage's load nor the next"
        specimen.begin_stage()
        if self.hushes:
            self.faults.silent()
            self.hushes, self.is_hushed = False, True
        blind_s = self._place.now() - self._place.shown[-1][0]
        return f"its gauge had not been read for {blind_s:.0f} s" if blind_s > 5 else None

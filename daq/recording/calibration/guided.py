"""A guided calibration under way: a list of steps, each ending in one settled reading."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import fmean
from typing import Any, ClassVar

from daq.common.errors import UserError
from daq.recording.calibration.history import Entry, Kind
from drivers import Instrument, Reading, Sample

POLL_S = 0.2
_STEADY_S = 2.0
_FEWEST_SAMPLES = 4
_GIVE_UP_S = 60.0
_STEPS_OF_NOISE = 4


@dataclass(frozen=True)
class Step:
    text: str
    nominal: float  # a thickness in mm, or a load in kN
    direction: str  # up or down


class Run(ABC):
    kind: ClassVar[Kind]
    method: ClassVar[str]

    def __init__(self, name: str, gauge: Instrument, steps: list[Step], who: str) -> None:
        self.name, self.gauge, self.steps, self.who = name, gauge, steps, who
        self.points: list[dict[str, Any]] = []
        self.problem: str | None = None
        self._asked_s: float | None = None
        self._window: list[tuple[float, Reading]] = []

    @abstractmethod
    def entry(self) -> Entry:
        """What is stored of a complete run. Raises DataError."""

    @abstractmethod
    def _band(self, reading: Reading) -> float:
        """How far a settled reading may wander."""

    @abstractmethod
    def _point(self, step: Step, value: float, unit: str) -> dict[str, Any]:
        """What a settled value means. Raises UserError if it cannot be that step's."""

    @property
    def step(self) -> Step | None:
        return self.steps[len(self.points)] if len(self.points) < len(self.steps) else None

    @property
    def is_settling(self) -> bool:
        return self._asked_s is not None

    def read(self, now_s: float) -> None:
        self._asked_s, self._window, self.problem = now_s, [], None

    def undo(self) -> None:
        if not self.is_settling:
            if not self.points:
                raise UserError("There is no reading to take back.")
            self.points.pop()
        self._asked_s = self.problem = None

    def take(self, sample: Sample, utc: str) -> None:
        if self._asked_s is None or sample.at_s < self._asked_s or self.step is None:
            return
        if sample.reading and self._settles(sample.at_s, sample.reading):
            self._asked_s = None
            try:
                self._keep(self.step, sample.reading, utc)
            except UserError as error:
                self.problem = str(error)
        elif sample.at_s - self._asked_s > _GIVE_UP_S and not self.gauge.is_print_key:
            self._asked_s = None
            unsteady = "It did not settle. Keep the bench still, and read again."
            self.problem = (
                f"{self.gauge.name}: {sample.fault.message if sample.fault else unsteady}"
            )

    def _settles(self, at_s: float, reading: Reading) -> bool:
        window = self._window
        window.append((at_s, reading))
        if self.gauge.is_print_key:
            return True
        while len(window) > _FEWEST_SAMPLES and at_s - window[1][0] >= _STEADY_S:
            del window[0]
        if len(window) < _FEWEST_SAMPLES or at_s - window[0][0] < _STEADY_S:
            return False
        values, half = [each.value for _, each in window], len(window) // 2
        band = max(self._band(reading), _STEPS_OF_NOISE * reading.resolution)
        drift = abs(fmean(values[half:]) - fmean(values[:half]))
        is_flagged = any(each.stable is False for _, each in window)
        return max(values) - min(values) <= band and drift <= band / 8 and not is_flagged

    def _keep(self, step: Step, last: Reading, utc: str) -> None:
        readings = [reading for _, reading in self._window]
        value = round(fmean(each.value for each in readings), 7)
        point = self._point(step, value, last.unit)
        taken = {"direction": step.direction, "value": value, "unit": last.unit, "utc": utc}
        self.points.append(point | taken | {"raw": [r.raw.decode("latin-1") for r in readings]})

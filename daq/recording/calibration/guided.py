"""A guided calibration under way: a list of steps, each ending in one settled reading."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import fmean
from typing import ClassVar

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.recording.calibration.entries import (
    CalibrationPoint,
    Direction,
    EquipmentKind,
    Measurement,
    Method,
)
from daq.recording.polls import fault_message
from drivers import Instrument, Poll, Reading

_STEADY_S = 2.0
_FEWEST_POLLS = 4
_GIVE_UP_S = 60.0
_STEPS_OF_NOISE = 4


@dataclass(frozen=True)
class Step:
    prompt: Message  # what the person must do before the reading
    nominal: float  # a thickness in mm, or a load in kN
    direction: Direction


class GuidedRun(ABC):
    kind: ClassVar[EquipmentKind]
    method: ClassVar[Method]

    def __init__(self, name: str, gauge: Instrument, steps: list[Step], who: str) -> None:
        self.name, self.gauge, self.steps, self.who = name, gauge, steps, who
        self.points: list[CalibrationPoint] = []
        self.problem: Message | None = None  # why the last reading was not kept
        self._asked_s: float | None = None
        self._window: list[tuple[float, Reading]] = []

    @abstractmethod
    def measurement(self) -> Measurement:
        """What is stored of a complete run. Raises DataError."""

    @abstractmethod
    def _band(self, reading: Reading) -> float:
        """How far a settled reading may wander."""

    @abstractmethod
    def _complete(self, step: Step, point: CalibrationPoint) -> None:
        """Add what the settled value means. Raises UserError if it cannot be that step's."""

    @property
    def step(self) -> Step | None:
        """The next one, or None when all are done."""
        return self.steps[len(self.points)] if len(self.points) < len(self.steps) else None

    @property
    def is_settling(self) -> bool:
        return self._asked_s is not None

    def read(self, now_s: float) -> None:
        """Take the step's reading as soon as it has settled."""
        self._asked_s, self._window, self.problem = now_s, [], None

    def undo(self) -> None:
        """Stop waiting for a reading, or else take the last one back."""
        if not self.is_settling:
            if not self.points:
                raise UserError(
                    Message("no_calibration_reading", "There is no reading to take back.")
                )
            self.points.pop()
        self._asked_s = self.problem = None

    def take(self, poll: Poll, utc: str) -> None:
        if self._asked_s is None or poll.at_s < self._asked_s or self.step is None:
            return
        if poll.reading and self._settles(poll.at_s, poll.reading):
            self._asked_s = None
            try:
                self._keep(self.step, poll.reading, utc)
            except UserError as error:
                self.problem = error.message
        elif poll.at_s - self._asked_s > _GIVE_UP_S and not self.gauge.is_print_key:
            self._asked_s = None
            unsteady = Message(
                "reading_did_not_settle",
                "{gauge} did not settle. Keep the bench still, and read again.",
                gauge=self.gauge.name,
            )
            self.problem = fault_message(poll) if poll.fault else unsteady

    def _settles(self, at_s: float, reading: Reading) -> bool:
        window = self._window
        window.append((at_s, reading))
        if self.gauge.is_print_key:
            return True
        while len(window) > _FEWEST_POLLS and at_s - window[1][0] >= _STEADY_S:
            del window[0]
        if len(window) < _FEWEST_POLLS or at_s - window[0][0] < _STEADY_S:
            return False
        values, half = [each.value for _, each in window], len(window) // 2
        band = max(self._band(reading), _STEPS_OF_NOISE * reading.resolution)
        drift = abs(fmean(values[half:]) - fmean(values[:half]))
        is_flagged = any(each.stable is False for _, each in window)
        return max(values) - min(values) <= band and drift <= band / 8 and not is_flagged

    def _keep(self, step: Step, last: Reading, utc: str) -> None:
        readings = [reading for _, reading in self._window]
        point: CalibrationPoint = {
            "direction": step.direction,
            "value": round(fmean(each.value for each in readings), 7),
            "unit": last.unit,
            "utc": utc,
            "raw": [each.raw.decode("latin-1") for each in readings],
        }
        self._complete(step, point)
        self.points.append(point)

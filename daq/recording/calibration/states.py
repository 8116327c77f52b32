"""Whether each instrument and frame of the laboratory is in calibration today."""

import time
from collections.abc import Iterable, Mapping

from daq.common.messages import Message
from daq.recording.calibration.history import (
    CalibrationState,
    deflection_in_force,
    frame_state,
    history,
    instrument_state,
)
from daq.settings.lab import Settings
from daq.store.reader import Reader
from drivers import Instrument


class CalibrationStates:
    """Asked several times a second, so the register is read only once a day and after a change."""

    def __init__(
        self, store: Reader, instruments: Mapping[str, Instrument], frames: Iterable[str]
    ) -> None:
        self._store, self._instruments, self._frames = store, instruments, tuple(frames)
        self._by_day: dict[str, list[CalibrationState]] = {}

    def follow(self, instruments: Mapping[str, Instrument], frames: Iterable[str]) -> None:
        self._instruments, self._frames = instruments, tuple(frames)
        self.forget()

    def forget(self) -> None:
        """To be called when the register has changed."""
        self._by_day = {}

    def on(self, day: str) -> list[CalibrationState]:
        if day not in self._by_day:
            self._by_day = {day: self._read(day)}
        return self._by_day[day]

    def problems(self, day: str, instrument: str, frame: str | None = None) -> list[Message]:
        """Warnings for someone who is about to measure with these."""
        wanted = (("instrument", instrument), ("frame", frame))
        return [
            each.message
            for each in self.on(day)
            if each.is_bad and (each.kind, each.name) in wanted
        ]

    def _read(self, day: str) -> list[CalibrationState]:
        found = [
            instrument_state(history(self._store, "instrument", name), name, each.settings, day)
            for name, each in self._instruments.items()
        ]
        for name in self._frames:
            entries = history(self._store, "frame", name)
            found.append(frame_state(entries, name, day, deflection_in_force(entries, day)))
        return found


def calibration_states_today(store: Reader, settings: Settings) -> list[CalibrationState]:
    """For a command, which reads the database without the daemon."""
    return CalibrationStates(store, settings.instruments, settings.frames).on(
        time.strftime("%Y-%m-%d")
    )

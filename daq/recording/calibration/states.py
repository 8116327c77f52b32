"""How the calibration of everything in the laboratory stands today."""

import time
from collections.abc import Iterable, Mapping

from daq.recording.calibration.history import (
    Standing,
    deflection_in_force,
    frame_standing,
    history,
    instrument_standing,
)
from daq.settings.lab import Settings
from daq.store.reader import Reader
from drivers import Instrument


class Standings:
    """Asked several times a second, so the register is read only once a day and after a change."""

    def __init__(
        self, store: Reader, instruments: Mapping[str, Instrument], frames: Iterable[str]
    ) -> None:
        self._store, self._instruments, self._frames = store, instruments, tuple(frames)
        self._by_day: dict[str, list[Standing]] = {}

    def forget(self) -> None:
        self._by_day = {}

    def on(self, day: str) -> list[Standing]:
        if day not in self._by_day:
            self._by_day = {day: self._read(day)}
        return self._by_day[day]

    def warnings(self, day: str, instrument: str, frame: str | None = None) -> list[str]:
        """For someone who is about to measure with these."""
        wanted = (("instrument", instrument), ("frame", frame))
        return [s.text for s in self.on(day) if s.is_bad and (s.kind, s.name) in wanted]

    def _read(self, day: str) -> list[Standing]:
        found = [
            instrument_standing(history(self._store, "instrument", name), name, each.settings, day)
            for name, each in self._instruments.items()
        ]
        for name in self._frames:
            entries = history(self._store, "frame", name)
            found.append(frame_standing(entries, name, day, deflection_in_force(entries, day)))
        return found


def standings_today(store: Reader, settings: Settings) -> list[Standing]:
    """Without the daemon."""
    return Standings(store, settings.instruments, settings.frames).on(time.strftime("%Y-%m-%d"))

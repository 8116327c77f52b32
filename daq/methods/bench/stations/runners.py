"""The balances and cones of a running laboratory, as the engine drives them."""

from collections.abc import Iterable, Mapping

from daq.methods.bench.stations.balance import BalanceStation
from daq.methods.bench.stations.cone import ConeStation
from daq.recording.recorder import SLOW_POLL_S, Recorder
from daq.recording.runner import Runner, RunnerGroup
from daq.settings.lab import Settings
from daq.store.reader import Reader
from drivers import Poll


class _StationRunner(Runner):
    def __init__(self, recorder: Recorder, station: BalanceStation | ConeStation) -> None:
        self.name = station.instrument.name
        self.instruments = (station.instrument.name,)
        self._recorder, self._station = recorder, station

    def take(self, poll: Poll) -> None:
        self._station.take(poll)

    def tick(self, now_s: float) -> None:
        interval_s = self._station.poll_interval_s(now_s) or SLOW_POLL_S
        self._recorder.set_interval(self._station.instrument.name, interval_s)


class Stations(RunnerGroup):
    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        journal, instruments = recorder.journal, recorder.instruments
        self.balances = {
            name: BalanceStation(journal, instrument)
            for name, instrument in instruments.items()
            if instrument.is_balance
        }
        self.cones = {
            name: ConeStation(journal, name, cone, instruments[cone.gauge])
            for name, cone in recorder.settings.cones.items()
        }
        self._runners: dict[str, Runner] = {}  # by instrument
        stations: list[BalanceStation | ConeStation] = [
            *self.balances.values(),
            *self.cones.values(),
        ]
        for station in stations:
            station.calibration_states = recorder.calibration_states
            self._runners[station.instrument.name] = _StationRunner(recorder, station)

    def runners(self) -> Iterable[Runner]:
        """A station rests while a calibration or a running test has its instrument."""
        is_reserved = self.recorder.is_reserved
        return [runner for name, runner in self._runners.items() if not is_reserved(name)]

    def status(self) -> Mapping[str, object]:
        return {"balances": self._statuses(self.balances), "cones": self._statuses(self.cones)}

    def _statuses(self, stations: Mapping[str, BalanceStation | ConeStation]) -> list[object]:
        """One that fails is left out, and is reported as an internal error."""
        statuses: list[object] = []
        for name, station in stations.items():
            with self.recorder.guards.around(name, "status"):
                statuses.append(station.status())
        return statuses

    @classmethod
    def stored_status(cls, settings: Settings, store: Reader, now_s: float) -> Mapping[str, object]:
        return {"balances": [], "cones": []}

"""The balances and cones of a running laboratory, as the engine drives them."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from daq.methods.bench.stations.balance import BalanceStation
from daq.methods.bench.stations.cone import ConeStation
from daq.methods.bench.stations.keyboard_balance import KeyboardBalance
from daq.methods.bench.stations.keyboard_cone import KeyboardCone
from daq.recording.recorder import SLOW_POLL_S, Recorder
from daq.recording.runner import Runner, RunnerGroup
from daq.settings.lab import Settings
from daq.store.reader import Reader
from drivers import Poll

_MOST_KEYBOARDS = 100

_Keyboard = TypeVar("_Keyboard", KeyboardBalance, KeyboardCone)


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
        self.balances: dict[str, BalanceStation] = {}
        self.cones: dict[str, ConeStation] = {}
        self._runners: dict[str, Runner] = {}  # by instrument
        # Each browser has its own, so that two benches never take each other's values.
        self._keyboard_balances: dict[str, KeyboardBalance] = {}
        self._keyboard_cones: dict[str, KeyboardCone] = {}
        self.follow_settings()

    def follow_settings(self) -> None:
        """A station whose settings are the same is kept, with whatever it is waiting for."""
        recorder = self.recorder
        journal, instruments = recorder.journal, recorder.instruments
        balances, cones = {}, {}
        for name, instrument in instruments.items():
            if instrument.is_balance:
                balance = self.balances.get(name)
                if balance is None or balance.instrument != instrument:
                    balance = BalanceStation(journal, instrument)
                balances[name] = balance
        for name, table in recorder.settings.cones.items():
            cone, gauge = self.cones.get(name), instruments[table.gauge]
            if cone is None or (cone.table, cone.instrument) != (table, gauge):
                cone = ConeStation(journal, name, table, gauge)
            cones[name] = cone
        before = self._polled()
        self.balances, self.cones = balances, cones
        for station in before:
            if station not in self._polled():
                self._retire(station)
        self._runners = {}
        for station in self._polled():
            station.calibration_states = recorder.calibration_states
            self._runners[station.instrument.name] = _StationRunner(recorder, station)

    def keyboard_balance(self, name: str) -> KeyboardBalance:
        return self._keyboard_station(self._keyboard_balances, KeyboardBalance, name)

    def keyboard_cone(self, name: str) -> KeyboardCone:
        return self._keyboard_station(self._keyboard_cones, KeyboardCone, name)

    def before_tick(self, now_s: float) -> None:
        for balance in self._keyboard_balances.values():
            balance.expire(now_s)
        for cone in self._keyboard_cones.values():
            cone.expire(now_s)

    def _polled(self) -> list[BalanceStation | ConeStation]:
        return [*self.balances.values(), *self.cones.values()]

    def _retire(self, station: BalanceStation | ConeStation) -> None:
        """A tin that was scanned but not weighed gets its row freed, and fast polling ends."""
        station.cancel()
        name = station.instrument.name
        if name in self.recorder.instruments and not self.recorder.is_reserved(name):
            self.recorder.set_interval(name, SLOW_POLL_S)

    def _keyboard_station(
        self, stations: dict[str, _Keyboard], kind: type[_Keyboard], name: str
    ) -> _Keyboard:
        """It is made when it is first asked for. The one that was unused for longest makes room."""
        station = stations.pop(name) if name in stations else kind(self.recorder.journal, name)
        stations[name] = station
        station.calibration_states = self.recorder.calibration_states
        if len(stations) > _MOST_KEYBOARDS:
            stations.pop(next(iter(stations))).cancel()
        return station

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

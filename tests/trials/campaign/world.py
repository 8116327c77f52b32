"""Moving time. The clock all but stands, and skips to whatever happens next."""

import heapq
import itertools
import math
import time
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, cast

from daq.common.clock import SimulatedClock
from daq.common.errors import UserError
from daq.settings.writing import toml_text
from tests.support.receivers import Mail
from tests.trials.campaign.computer import Computer, wait_until
from tests.trials.campaign.rig import Rig
from tests.trials.campaign.timekeeping import Timekeeping
from tests.trials.campaign.truth import (
    OVERRUN_MIN,
    STATED_LONG_S,
    STRESSES_KPA,
    TIMES_MIN,
    Place,
    Reboot,
)

DAY_S = 86400.0
_RATE = 0.001
_START_UTC_S = 1_803_895_200.0  # a Monday morning
_TOGETHER_S = 0.6  # readings due this close together share one stop
_LEAST_SKIP_S = 0.25  # the status gives ages to 0.1 s
_PATIENCE_S = 6.0
AFTER_REBOOT_S = 905.0  # for which loaders stand still
_LOADER_STEPS = 12

Status = dict[str, Any]


class World:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        self.computer = Computer(folder)
        self.client = self.computer.client
        self.clock = SimulatedClock(self.computer.clock_file, start_utc_s=_START_UTC_S)
        self.clock.set_rate(_RATE)
        self.rig = Rig(folder, self.clock, stack)
        self.mail = cast(Any, Mail)()
        self.faults: Counter[str] = Counter()
        self.notes: Counter[str] = Counter()
        self.reboots: list[Reboot] = []
        self.timekeeping = Timekeeping(self.reboots)
        self.calendar_s = 0.0  # the sum of the clock's steps
        self.kills: list[tuple[int, bool]] = []  # mails by then, and whether rows were unsaved
        self.booted_s = -math.inf
        self.on_hush: Callable[[], object] = lambda: None
        self._agenda: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._diary = stack.enter_context((folder / "diary.txt").open("w", 1, encoding="utf-8"))
        self._pool = stack.enter_context(ThreadPoolExecutor(4))
        self._untold: list[Place] = []  # the daemon may yet want their trace for readings
        self._began = time.monotonic()
        self.computer.lab_file.write_text(toml_text(self._tables()), encoding="utf-8")
        stack.callback(self.mail.down)
        stack.callback(self.computer.lock_database, False)
        stack.callback(self.computer.stop)
        self.mail.up()
        self.computer.start()

    def now(self) -> float:
        return self.clock.true_s()

    def write(self, text: str) -> None:
        real_s = time.monotonic() - self._began
        print(f"{self.now():11.1f} s  (real {real_s:5.1f})  {text}", file=self._diary)

    def step_calendar(self, seconds: float) -> None:
        self.clock.step_calendar(seconds)
        self.calendar_s += seconds

    def await_clock(self) -> None:
        """Until the daemon has followed the calendar clock, as it does within a second."""

        def has_followed() -> bool:
            shown = datetime.fromisoformat(self.client.get("status")["utc"])
            return abs(shown.timestamp() - self.clock.utc_s()) < 1

        if not has_followed():
            self.clock.skip(_LEAST_SKIP_S)  # its tick goes by the clock
            wait_until(has_followed, _PATIENCE_S)

    def note(self, what: str, detail: object = "") -> None:
        self.notes[what] += 1
        self.write(f"{what} {detail}")

    def at(self, at_s: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._agenda, (at_s, next(self._order), action))

    def status(self) -> dict[str, Status]:
        """By frame, each with its gauge's `age_s`."""
        overview = self.client.get("status")
        ages = {each["name"]: each["age_s"] for each in overview["instruments"]}
        return {each["frame"]: each | {"age_s": ages[each["gauge"]]} for each in overview["frames"]}

    def run_until(self, until_s: float) -> None:
        """Stop at every reading, and leave it to the daemon's scheduler to take it."""
        while True:
            dues = self._dues()
            first_s = min(dues.values(), default=math.inf)
            if self._agenda and self._agenda[0][0] <= min(first_s, until_s):
                at_s, _, action = heapq.heappop(self._agenda)
                self.clock.skip(at_s - self.now())
                action()  # after which a loader may begin a stage, so the dues are asked afresh
                if overdue := [place for place, due_s in dues.items() if due_s <= self.now()]:
                    self.catch_up(overdue)  # the action took time
            elif first_s > until_s:
                self.clock.skip(until_s - self.now())
                return
            else:
                due = {place: at_s for place, at_s in dues.items() if at_s < first_s + _TOGETHER_S}
                self.clock.skip(max(max(due.values()) + 0.06 - self.now(), _LEAST_SKIP_S))
                self.poll(place.instrument for place in self._untold if place.is_reachable)
                self.settle(place for place, at_s in dues.items() if at_s <= self.now())

    def quiet_s(self) -> float:
        """How long it is to the next reading."""
        return min(self._dues().values(), default=math.inf) - self.now()

    def settle(self, places: Iterable[Place]) -> None:
        """Give the daemon the real time that it needs to hear from these gauges."""
        waiting = [place for place in places if place.specimen and place.is_reachable]

        def all_heard() -> bool:
            status = self.status()
            waiting[:] = [place for place in waiting if not _is_fresh(status[place.name])]
            return not waiting

        if not wait_until(all_heard, _PATIENCE_S):
            self.note("gave up waiting for a gauge", [place.name for place in waiting])
        self.computer.witness()

    def poll(self, instruments: Iterable[str]) -> None:
        """Stands for the routine polls, which go by real time, while time moves in small steps."""
        list(self._pool.map(self._read, instruments))

    def poll_all(self) -> None:
        """Before a fault that makes it matter when each instrument was last heard."""
        places = [place for place in self.rig.places if place.is_reachable]
        self.poll(place.instrument for place in places)
        lines = self.rig.loader_lines.items()
        self.poll(
            name for place, line in lines if line.is_plugged for name in place.instruments[1:]
        )
        self.status()  # answered once those polls are saved

    def catch_up(self, places: Iterable[Place]) -> None:
        """After an outage, without waiting a real second for the routine polls."""
        places = [place for place in places if place.is_reachable]
        self.poll(place.instrument for place in places)
        self.settle(places)

    def _read(self, instrument: str) -> None:
        with suppress(UserError):
            self.client.get("instruments", instrument, "reading")

    def begin_outage(self, places: Iterable[Place], from_s: float) -> Callable[[], None]:
        """Returns the way to end it."""
        outage = [from_s, math.inf]
        for place in places:
            place.outages.append(outage)
        return lambda: outage.__setitem__(1, self.now())

    def _dues(self) -> dict[Place, float]:
        """Time goes in small steps while an automatic frame is about to change its load."""
        for steps_left in reversed(range(_LOADER_STEPS + 1)):
            if any(place.loader and place.loader.is_hushed for place in self.rig.places):
                self.on_hush()
            status = self.status()
            dues = self._dues_in(status)
            busy = [
                place
                for place, line in self.rig.loader_lines.items()
                if line.is_plugged and place.is_reachable and _is_moving_on(status[place.name])
            ]
            may_act = self.computer.can_save and self.now() >= self.booted_s + AFTER_REBOOT_S
            is_reading_due = min(dues.values(), default=math.inf) < self.now() + 2 * _LEAST_SKIP_S
            if not (busy and may_act and steps_left) or is_reading_due:
                break
            for _ in range(2):
                self.poll(name for place in busy for name in place.instruments)
            self.clock.skip(_LEAST_SKIP_S)
        return dues

    def _dues_in(self, status: dict[str, Status]) -> dict[Place, float]:
        dues, self._untold = {}, []
        for place in self.rig.places:
            frame, specimen = status[place.name], place.specimen
            waits_s = [] if frame["next_reading_in_s"] is None else [frame["next_reading_in_s"]]
            if specimen and frame["test"] is None:
                specimen.end_s = min(specimen.end_s, self.now())  # it has finished by itself
            elif specimen and len(specimen.stresses_kpa) > (frame["stage"] or 0):
                self._untold.append(place)
                loaded_s = specimen.loaded_s[-1]
                is_seen = not any(
                    from_s - 10 < loaded_s < until_s for from_s, until_s in place.outages
                )
                waits_s.append(_trace_wanted_in_s(self.now() - loaded_s, is_exact=is_seen))
            elif (age_s := self.timekeeping.look(place, frame, self.now())) is not None:
                self._untold.append(place)
                waits_s.append(_trace_wanted_in_s(age_s, is_exact=False))
            if waits_s:
                dues[place] = self.now() + min(waits_s)
        return dues

    def _tables(self) -> dict[str, dict[str, Any]]:
        procedure = {"stresses_kpa": list(STRESSES_KPA), "times_min": list(TIMES_MIN)}
        return {
            "lab": {"listen": "127.0.0.1:0", "procedure": "campaign"},
            "procedures.campaign": procedure | {"overrun_every_min": OVERRUN_MIN},
            "alerts": {"grace_s": 3, "mute": ["primary_over"]},
            "alerts.to": {"office": self.mail.url},
            **self.rig.tables,
        }


def _trace_wanted_in_s(age_s: float, *, is_exact: bool) -> float:
    """A running clock would keep a trace throughout. This stops only where that will be wanted.

    That is at each true planned time, and a little later: the trace may have kept a point just
    before that time, or a person may be going to time the stage.
    """
    stops_s: list[float] = []
    overruns_min = itertools.count(TIMES_MIN[-1] + OVERRUN_MIN, OVERRUN_MIN)
    for planned_min in itertools.chain(TIMES_MIN, overruns_min):
        later_s = [min(4.2 * planned_min, 620), *([] if is_exact else [STATED_LONG_S + 5])]
        stops_s += [60 * planned_min + 0.5 + each for each in (0, *later_s)]
        if 60 * planned_min > age_s:
            return min(at_s for at_s in stops_s if at_s > age_s) - age_s
    return math.inf


def _is_moving_on(frame: Status) -> bool:
    return bool(frame["loader"]["state"] == "running" and frame["state"] != "running")


def _is_fresh(frame: Status) -> bool:
    age_s = frame["age_s"] if frame["dial_age_s"] is None else frame["dial_age_s"]
    return age_s is not None and age_s < 0.15

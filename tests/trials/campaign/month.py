"""The plan of each day, which follows from the seed alone, and living through it."""

import signal
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from tests.trials.campaign.computer import wait_until
from tests.trials.campaign.faults import HOUR_S, REPLY_FAULTS, Faults
from tests.trials.campaign.technician import Technician
from tests.trials.campaign.truth import OVERRUN_MIN, TIMES_MIN
from tests.trials.campaign.weigher import Offered, Weigher
from tests.trials.campaign.world import DAY_S, World

_EACH_DAY = {
    **dict.fromkeys(REPLY_FAULTS, 6),
    "bus echo": 3,
    "unplugged": 3,
    "swapped adapters": 1,
    "clock forward": 1,
    "clock back": 1,
    "suspend": 1,
}
_IN_TURN = ("full disk", "locked database", "dead mail server", "loader power cut")
_KILLS = (
    *("kill in a commit", "kill at a load", "reboot with a wrong clock", "kill at a capture"),
    *("kill at an automatic load", "kill", "reboot", "reboot with a wrong clock"),
)
_AT_LOADS = (*REPLY_FAULTS, "unplugged", "suspend", "full disk", "locked database")
_ABSENT = 0.12
_LATER_EACH_DAY_S = 120.0
_BENCH_WORK_S = 90.0
_DELIVERY_S = 120.0


class Month:
    def __init__(self, folder: Path, seed: int, days: int, stack: ExitStack) -> None:
        self.seed, self.days = seed, days
        self.world = World(folder, stack)
        self._faults = Faults(self.world)
        self._technician = Technician(self.world)
        self._weigher = Weigher(self.world, self._faults)
        self._kills = 0

    @property
    def offered(self) -> dict[tuple[str, int, str], Offered]:
        return self._weigher.offered

    def live(self) -> None:
        world = self.world
        for day in range(self.days):
            world.write(f"Day {day + 1}")
            self._plan(day, Random(f"{self.seed} {day}"))
            world.run_until((day + 1) * (DAY_S + _LATER_EACH_DAY_S))
        self._faults.mend_all()
        self._technician.answer()
        self._technician.time_outages()  # those of finished tests too
        world.settle(world.rig.places)
        if self._outbox()["problem"]:  # a start spares us the rest of its pause
            world.computer.stop(signal.SIGTERM)
            world.computer.start()
        while queued := self._outbox()["queued"]:
            if not wait_until(lambda: self._outbox()["queued"] != queued, _DELIVERY_S):
                break
        world.computer.witness()
        world.computer.stop(signal.SIGTERM)

    def _outbox(self) -> dict[str, Any]:
        return dict(self.world.client.get("alerts")["destinations"][0])

    def _plan(self, day: int, chance: Random) -> None:
        world, faults = self.world, self._faults
        kills = self._kills_of(day)
        comes = day == 0 or chance.random() > _ABSENT
        times_min = TIMES_MIN[1:] if comes else range(OVERRUN_MIN, 1441, OVERRUN_MIN)
        if comes:
            faults.mend_evident()
            at_load = "kill at a load" if "kill at a load" in kills else chance.choice(_AT_LOADS)
            mishap = partial(faults.inject, at_load, chance.random())
            loaded_s = world.now() + 1
            self._technician.change_loads(Random(chance.random()), mishap)
            world.at(loaded_s + chance.uniform(0.1, 7) * HOUR_S, self._look_in)
            bench = partial(self._bench, Random(chance.random()), "kill at a capture" in kills)
            world.at(loaded_s + 6 * HOUR_S, bench)
        else:
            world.note("days on which nobody came")
            loaded_s = world.now() - _LATER_EACH_DAY_S
        if "kill at an automatic load" in kills:
            faults.await_step(chance.random())
        kinds = [kind for kind, count in _EACH_DAY.items() for _ in range(count)]
        kinds += [kind for kind in kills if not kind.startswith("kill at")]
        kinds += _IN_TURN if self.days < len(_IN_TURN) else _IN_TURN[day % 2 :: 2]
        for kind in kinds:
            # Just before a reading is due, which is when a fault can do most harm.
            at_s = loaded_s + 60 * chance.choice(times_min) - 1
            world.at(at_s, partial(faults.inject, kind, chance.random()))

    def _kills_of(self, day: int) -> list[str]:
        """None in the middle third, so that one process lives long enough to show a leak."""
        if self.days >= 9 and self.days / 3 <= day < 2 * self.days / 3:
            return []
        count = 4 if self.days == 1 else 1 + day % 2
        self._kills += count
        return [_KILLS[n % len(_KILLS)] for n in range(self._kills - count, self._kills)]

    def _look_in(self) -> None:
        self._faults.mend_evident()
        self._technician.answer()

    def _bench(self, chance: Random, kill: bool) -> None:
        world = self.world
        if (quiet_s := world.quiet_s()) < _BENCH_WORK_S:
            world.at(world.now() + quiet_s + 5, partial(self._bench, chance, kill))
        else:
            self._faults.mend("database")
            self._weigher.work(chance, kill=kill)

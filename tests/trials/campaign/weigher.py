"""The person at the balance and the cone, who keeps a true note of every value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from daq.common.errors import UserError
from tests.trials.campaign.faults import REPLY_FAULTS, Faults
from tests.trials.campaign.rig import BALANCE, CONE_DIAL
from tests.trials.campaign.world import World

_STATIONS = {BALANCE: ("stations", "balances", "-"), CONE_DIAL: ("stations", "cones", "-")}
_WEIGHING_S = (0.6, 0.6, *[0.4] * 8)
_FALLING_S = (0.05, 0.1, 0.2, 0.3, 1, 1, 1, 1, 0.3, 0.06, 0.1, 0.3, 0.5)

Box = tuple[str, int, str]


@dataclass
class Offered:
    true: float
    confirmed: bool = False  # soildaq said that it was stored


class Weigher:
    def __init__(self, world: World, faults: Faults) -> None:
        self._world, self._faults, self._rig = world, faults, world.rig
        self.offered: dict[Box, Offered] = {}
        self._oven: dict[str, tuple[Box, float]] = {}
        self._tins = 0

    def work(self, chance: Random, *, kill: bool) -> None:
        """Empty the oven, then run two trials of a cone test."""
        client = self._world.client
        for tin in chance.sample(sorted(self._oven), len(self._oven)):
            self._weigh(*self._oven.pop(tin), chance, tin=tin)
        head = {"method": "cone"}
        test = client.post("sheets", kind="liquid-limit", sample="Bench", head=head)["test"]
        for row in (1, 2):
            self._drop((test, row, "penetration_mm"), chance.uniform(15, 27), chance)
            self._tins += 1
            tin, tare_g = str(self._tins), round(chance.uniform(18, 24), 2)
            wet_g = tare_g + chance.uniform(25, 35)
            client.post("tins", code=tin, tare_g=tare_g)
            wish = {"tin": tin, "test": test, "row": row, "kill": kill and row == 1}
            if self._weigh((test, row, "tin_wet_g"), wet_g, chance, **wish):
                self._oven[tin] = (test, row, "tin_dry_g"), wet_g - chance.uniform(7, 11)

    def _weigh(
        self, box: Box, mass_g: float, chance: Random, kill: bool = False, **wish: Any
    ) -> bool:
        offered = self.offered[box] = Offered(mass_g)
        self._crawl(BALANCE, (0.5, 0.5, 0.5))
        if before := self._ask(BALANCE, "weigh", **wish):
            self._rig.pan.put(mass_g)
            offered.confirmed = self._capture(BALANCE, _WEIGHING_S, before, chance)
        if kill:
            self._faults.inject("kill at a capture", chance.random())
        self._rig.pan.put(0)
        self._world.clock.skip(2)
        return offered.confirmed

    def _drop(self, box: Box, depth_mm: float, chance: Random) -> None:
        offered = self.offered[box] = Offered(depth_mm)
        if before := self._ask(CONE_DIAL, "arm", test=box[0], row=box[1]):
            self._crawl(CONE_DIAL, (0.05, 0.05, 0.05))
            self._rig.cone.drop(depth_mm)
            offered.confirmed = self._capture(CONE_DIAL, _FALLING_S, before, chance)
            self._ask(CONE_DIAL, "cancel")
            self._rig.cone.raise_()

    def _capture(
        self, name: str, steps_s: Sequence[float], before: dict[str, Any], chance: Random
    ) -> bool:
        line, get = self._rig.bench_lines[name], self._world.client.get
        kind = chance.choice((*REPLY_FAULTS, *REPLY_FAULTS, "unplugged", None))
        step, seed = chance.randrange(5 if name == BALANCE else 9), chance.random()
        self._crawl(name, steps_s[:step])
        if kind:
            self._faults.inject(kind, seed, line)
        self._crawl(name, steps_s[step : step + 2])
        self._faults.mend(line)
        self._crawl(name, steps_s[step + 2 :], lambda: not get(*_STATIONS[name])["waiting"])
        news = get(*_STATIONS[name])["news"]
        return bool(news != before["news"] and news["stored"])

    def _crawl(
        self, name: str, steps_s: Sequence[float], is_done: Callable[[], bool] = lambda: False
    ) -> None:
        for step_s in steps_s:
            if is_done():
                return
            self._world.clock.skip(step_s)
            self._world.poll([name])

    def _ask(self, name: str, action: str, **wish: Any) -> dict[str, Any] | None:
        try:
            return dict(self._world.client.post(*_STATIONS[name], action, **wish))
        except UserError as error:
            self._world.note("operations refused", f"{name} {action}: {error}")
            return None

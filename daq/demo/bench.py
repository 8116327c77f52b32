"""The demo's balance and cone, and the hands that use them."""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from daq.common.clock import SimulatedClock
from daq.common.errors import UserError
from daq.daemon.client import Client
from daq.demo.pace import Pace
from simulators import Cone, Digimatic, Gauge, Line, MtSics, Pan

_BALANCE, _CONE = ("stations", "balances", "-"), ("stations", "cones", "-")


class BenchRig:
    def __init__(self, clock: SimulatedClock, stack: ExitStack) -> None:
        self.pan = Pan(clock.true_s, readability_g=0.001, capacity_g=10_200)
        self.cone = Cone(clock.true_s)
        gauge = Gauge(self.cone, resolution_mm=0.01, noise_mm=0.002)
        self.balance_line = stack.enter_context(Line(MtSics(self.pan)))
        self.cone_line = stack.enter_context(Line(Digimatic({1: gauge})))

    def lab_tables(self) -> dict[str, dict[str, Any]]:
        return {
            "instruments.balance-1": self.balance_line.lab_table(),
            "instruments.cone-dial": self.cone_line.lab_table(),
            "cones.C1": {"gauge": "cone-dial", "penetration": "rises"},
        }


class Hands:
    """Does at the bench what a technician would. Nothing reaches a sheet but by capture."""

    def __init__(self, rig: BenchRig, client: Client, pace: Pace) -> None:
        self._rig, self._client, self._pace = rig, client, pace

    def weigh(self, mass_g: float, **wish: Any) -> dict[str, Any]:
        """With no wish, the balance is waiting already. Returns what it said."""
        before = (
            self._client.post(*_BALANCE, "weigh", **wish) if wish else self._client.get(*_BALANCE)
        )
        self._rig.pan.put(mass_g)
        news = self._await(_BALANCE, before, lambda: self._pace.crawl(1.2, 0.4, "balance-1"))
        self._rig.pan.put(0)
        self._pace.crawl(3, 0.6, "balance-1")
        return news

    def drop(self, penetration_mm: float, **wish: Any) -> dict[str, Any]:
        before = self._client.post(*_CONE, "arm", **wish)
        self._pace.crawl(0.1, 0.02, "cone-dial")
        self._rig.cone.drop(penetration_mm)
        for seconds, step_s in ((0.2, 0.02), (4.4, 0.2)):
            self._pace.crawl(seconds, step_s, "cone-dial")
        news = self._await(_CONE, before, lambda: self._pace.crawl(0.5, 0.02, "cone-dial"))
        self._rig.cone.raise_()
        return news

    def _await(
        self, station: tuple[str, ...], before: dict[str, Any], wait: Callable[[], None]
    ) -> dict[str, Any]:
        for _ in range(20):
            wait()
            status = self._client.get(*station)
            if status["news"] != before["news"]:
                return dict(status["news"])
        raise UserError(f"The demo failed: nothing was captured. {status['prompt']}")

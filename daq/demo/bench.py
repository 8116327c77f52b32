"""The demo's balance and cone, and what a technician does with them."""

from collections.abc import Callable
from contextlib import ExitStack

from daq.common.clock import SimulatedClock
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.client import Client
from daq.demo.folder import LabTables
from daq.demo.pace import Pace
from daq.methods.bench.stations.status import NoticeJson, StationStatus
from simulators import Cone, Digimatic, Gauge, Line, MtSics, Pan

# Routes. "-" stands for the only one that the lab has.
BALANCE, CONE = ("stations", "balances", "-"), ("stations", "cones", "-")


class BenchRig:
    def __init__(self, clock: SimulatedClock, stack: ExitStack) -> None:
        self.pan = Pan(clock.true_s, readability_g=0.001, capacity_g=10_200)
        self.cone = Cone(clock.true_s)
        gauge = Gauge(self.cone, resolution_mm=0.01, noise_mm=0.002)
        self.balance_line = stack.enter_context(Line(MtSics(self.pan)))
        self.cone_line = stack.enter_context(Line(Digimatic({1: gauge})))

    def lab_tables(self) -> LabTables:
        return {
            "instruments.balance-1": self.balance_line.lab_table(),
            "instruments.cone-dial": self.cone_line.lab_table(),
            "cones.C1": {"gauge": "cone-dial", "penetration": "rises"},
        }


class BenchActions:
    """Does at the bench what a technician would. Nothing reaches a sheet but by capture."""

    def __init__(self, rig: BenchRig, client: Client, pace: Pace) -> None:
        self._rig, self._client, self._pace = rig, client, pace

    def weigh(self, mass_g: float, **request: object) -> NoticeJson:
        """With no request, the balance is waiting already. Returns its notice."""
        before = (
            self._client.post(*BALANCE, "weigh", **request)
            if request
            else self._client.get(*BALANCE)
        )
        self._rig.pan.put(mass_g)
        notice = self._await(BALANCE, before, lambda: self._pace.step(1.2, 0.4, "balance-1"))
        self._rig.pan.put(0)
        self._pace.step(3, 0.6, "balance-1")
        return notice

    def drop(self, penetration_mm: float, **request: object) -> NoticeJson:
        before = self._client.post(*CONE, "arm", **request)
        self._pace.step(0.1, 0.02, "cone-dial")
        self._rig.cone.drop(penetration_mm)
        for seconds, step_s in ((0.2, 0.02), (4.4, 0.2)):
            self._pace.step(seconds, step_s, "cone-dial")
        notice = self._await(CONE, before, lambda: self._pace.step(0.5, 0.02, "cone-dial"))
        self._rig.cone.raise_()
        return notice

    def _await(
        self, station: tuple[str, ...], before: StationStatus, wait: Callable[[], None]
    ) -> NoticeJson:
        for _ in range(20):
            wait()
            status: StationStatus = self._client.get(*station)
            if status["news"] and status["news"] != before["news"]:
                return status["news"]
        raise UserError(
            Message(
                "demo_nothing_captured",
                "The demo failed: nothing was captured. {prompt}",
                prompt=status["prompt"],
            )
        )

"""The restarts of the computer during a test, and the stage times that follow from them."""

import math
from dataclasses import dataclass, field

from daq.store.rows import Event


@dataclass
class Reboot:
    at_s: float
    doubt: str | None
    correction_s: float = 0.0


@dataclass
class Outages:
    reboots: list[Reboot] = field(default_factory=list)

    def apply(self, event: Event) -> None:
        data = event.data
        if event.kind == "resumed" and data["bridge_s"] is not None:
            self.reboots.append(Reboot(data["bridge_s"], data["doubt"]))
        elif event.kind == "clock_stepped":
            for reboot in self.reboots:
                if reboot.at_s == data["bridge_s"]:
                    reboot.correction_s += data["correction_s"]
                    reboot.doubt = f"its clock was then moved by {data['step_s']:+.0f} s"

    def between(self, from_s: float, until_s: float) -> list[Reboot]:
        return [reboot for reboot in self.reboots if from_s < reboot.at_s <= until_s]

    def elapsed_s(self, from_s: float, until_s: float) -> float:
        """The true time between two laboratory times."""
        corrections = (reboot.correction_s for reboot in self.between(from_s, until_s))
        return until_s - from_s + sum(corrections)

    def time_after(self, from_s: float, elapsed_s: float) -> float:
        """The laboratory time at which this much true time has passed since from_s."""
        at_s = from_s + elapsed_s
        for reboot in self.between(from_s, math.inf):
            if at_s >= reboot.at_s + min(0.0, reboot.correction_s):
                at_s -= reboot.correction_s
        return at_s

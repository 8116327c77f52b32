"""Getting through simulated days quickly, by skipping the time in which nothing is due."""

import math
import time
from collections.abc import Callable

from daq.common.clock import SimulatedClock
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.live.logger import FAST_POLL_S
from daq.operations.engine import Engine
from daq.operations.lab import Lab

IDLING_RATE = 0.001  # how fast the clock runs by itself while a Pace moves it


class Pace:
    """Moves the clock only; the daemon's own scheduler and drivers take every reading."""

    def __init__(self, clock: SimulatedClock, engine: Engine) -> None:
        self._clock = clock
        self._engine = engine

    def now(self) -> float:
        return self._engine.lab.timeline.now()

    def skip(self, seconds: float, on_stop: Callable[[], None] = lambda: None) -> None:
        """Let the time pass, stopping at each planned reading until it is stored."""
        until_s = self.now() + seconds
        while True:
            due_s, is_failing = self._engine.ask(_next_due)
            now_s = self.now()
            if due_s <= now_s:
                if is_failing:  # its reading can only expire, which takes more simulated time
                    if now_s >= until_s:
                        return
                    self._clock.skip(min(1 + (now_s - due_s), until_s - now_s))
                time.sleep(0.001)
            elif now_s >= until_s:
                return
            else:
                on_stop()
                self._clock.skip(min(due_s, until_s) - self.now())

    def step(self, seconds: float, step_s: float = FAST_POLL_S, only: str | None = None) -> None:
        """Let the time pass in steps, each with a poll of one instrument or of every frame's."""
        names = [only] if only else list(self._engine.lab.runners(Frames).gauges.values())
        until_s = self.now() + seconds
        while (before_s := self.now()) < until_s:
            self._poll(names)
            self._clock.skip(before_s + step_s - self.now())
        self._poll(names)

    def _poll(self, names: list[str]) -> None:
        asked_s = self.now()

        def waiting(lab: Lab) -> list[str]:
            return [name for name in names if lab.health[name].heard_s < asked_s]

        for name in names:
            self._engine.lab.hub.request(name)
        while self._engine.ask(waiting):
            time.sleep(0.001)


def _next_due(lab: Lab) -> tuple[float, bool]:
    """When the next reading or change of load is due, and whether its gauge is failing."""
    dues = [
        (logger.due_s, lab.health[logger.gauge.name].state == "failing")
        for logger in lab.runners(Frames).loggers
        if logger.due_s is not None
    ]
    now_s = lab.timeline.now()
    dues += [(each.wake_s(now_s), False) for each in lab.runners(Frames).controllers.values()]
    waiting = [(due_s, False) for due_s, is_failing in dues if due_s <= now_s and not is_failing]
    return min(waiting or dues, default=(math.inf, False))

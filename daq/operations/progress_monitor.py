"""Keeping each running stage's progress up to date, for as long as anybody wants it."""

import logging
import math
import threading
import time
from dataclasses import dataclass
from typing import Self

from daq.common.errors import UserError
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.status_json import StageProgress
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.lab import Lab
from daq.settings.lab import Settings

log = logging.getLogger(__name__)

_WANTED_FOR_S = 60.0
_SOONEST_S, _LATEST_S = 3.0, 300.0


@dataclass(frozen=True)
class _Estimate:
    at_s: float = -math.inf  # laboratory time
    events: int = 0  # how many the test had then
    progress: StageProgress | None = None


class ProgressMonitor:
    def __init__(self, engine: Engine, calculator: Calculator) -> None:
        self._engine = engine
        self._calculator = calculator
        self._estimates: dict[int, _Estimate] = {}  # by stage id
        self._wanted_s = -math.inf
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="progress", daemon=True)

    def __enter__(self) -> Self:
        self._engine.lab.runners(Frames).progress = self.wanted_progress
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join()

    def want(self) -> None:
        """Estimates cost a second process, so they are made only while this keeps being called."""
        self._wanted_s = time.monotonic()

    def wanted_progress(self, stage_id: int) -> StageProgress | None:
        self.want()
        return self.progress(stage_id)

    def progress(self, stage_id: int) -> StageProgress | None:
        estimate = self._estimates.get(stage_id)
        return estimate.progress if estimate else None

    def _run(self) -> None:
        while not self._stopping.wait(0.5):
            if time.monotonic() - self._wanted_s < _WANTED_FOR_S:
                try:
                    self.refresh()
                except UserError as error:
                    log.warning("No estimate of progress: %s", error)
                except Exception:
                    log.exception("No estimate of progress")

    def refresh(self) -> None:
        """Estimate every stage that has aged by a twentieth, or had an event, since last time."""
        now_s, stages = self._engine.ask(lambda lab: (lab.timeline.now(), _stages(lab)))
        self._estimates = {key: each for key, each in self._estimates.items() if key in stages}
        for stage_id, (test, age_s, events) in stages.items():
            last = self._estimates.get(stage_id, _Estimate())
            is_stale = now_s - last.at_s >= min(max(age_s / 20, _SOONEST_S), _LATEST_S)
            if (is_stale or events != last.events) and not self._stopping.is_set():
                # Noted first, so that an estimate that fails is not tried again at once.
                self._estimates[stage_id] = _Estimate(now_s, events, last.progress)
                progress = self._calculator.run(_estimate, test)
                if progress and progress["stage_id"] == stage_id:
                    self._estimates[stage_id] = _Estimate(now_s, events, progress)


def _stages(lab: Lab) -> dict[int, tuple[str, float, int]]:
    """By the id of each running stage: its test, its age, and how many events the test has."""
    now_s = lab.timeline.now()
    return {
        stage.id: (record.name, record.elapsed_s(stage, now_s), len(record.events))
        for record in (logger.record for logger in lab.runners(Frames).loggers)
        if (stage := record.stage)
    }


def _estimate(settings: Settings, test: str) -> StageProgress | None:
    # Imported here, so that scipy is loaded only in the calculator's process.
    from daq.operations.consolidation.reviewing import stage_progress

    return stage_progress(settings, test)

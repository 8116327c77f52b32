"""Keeping each running stage's progress up to date, for as long as anybody wants it."""

import logging
import math
import threading
import time
from typing import Any, Self

from daq.common.errors import UserError
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.lab import Lab
from daq.settings.lab import Settings

log = logging.getLogger(__name__)

_WANTED_FOR_S = 60.0
_SOONEST_S, _LATEST_S = 3.0, 300.0


class ProgressMonitor:
    def __init__(self, engine: Engine, calculator: Calculator) -> None:
        self._engine = engine
        self._calculator = calculator
        # By stage id: laboratory time of the estimate, the test's event count then, the estimate.
        self._found: dict[int, tuple[float, int, dict[str, Any] | None]] = {}
        self._wanted_s = -math.inf
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="progress", daemon=True)

    def __enter__(self) -> Self:
        self._engine.lab.progress = self.wanted_progress
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join()

    def want(self) -> None:
        """Estimates cost a second process, so they are made only while this keeps being called."""
        self._wanted_s = time.monotonic()

    def wanted_progress(self, stage_id: int) -> dict[str, Any] | None:
        self.want()
        return self.progress(stage_id)

    def progress(self, stage_id: int) -> dict[str, Any] | None:
        found = self._found.get(stage_id)
        return found[2] if found else None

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
        self._found = {key: found for key, found in self._found.items() if key in stages}
        for stage_id, (test, age_s, events) in stages.items():
            at_s, then, estimate = self._found.get(stage_id, (-math.inf, 0, None))
            is_stale = now_s - at_s >= min(max(age_s / 20, _SOONEST_S), _LATEST_S)
            if (is_stale or events != then) and not self._stopping.is_set():
                self._found[stage_id] = now_s, events, estimate  # a failure waits its turn too
                estimate = self._calculator.run(_estimate, test)
                if estimate and estimate["stage_id"] == stage_id:
                    self._found[stage_id] = now_s, events, estimate


def _stages(lab: Lab) -> dict[int, tuple[str, float, int]]:
    now_s = lab.timeline.now()
    return {
        stage.id: (record.name, record.elapsed_s(stage, now_s), len(record.events))
        for record in (logger.record for logger in lab.loggers)
        if (stage := record.stage)
    }


def _estimate(settings: Settings, test: str) -> dict[str, Any] | None:
    from daq.methods.consolidation.results.progress import (
        stage_progress,  # only the calculator needs this
    )

    return stage_progress(settings, test)

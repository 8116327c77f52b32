"""Firing the reading times. The jobs hold no state: each only asks a port for a poll."""

import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from apscheduler.jobstores.base import JobLookupError
from apscheduler.schedulers.background import BackgroundScheduler

from drivers import Hub

_SLIP_S = 0.02
_AHEAD_S = 0.25  # jobs run one after another, so each leaves the exact instant to its port


class ReadingScheduler:
    """APScheduler goes by the calendar clock, so jobs are made again whenever that is moved."""

    def __init__(self, now: Callable[[], float], hub: Hub) -> None:
        self._now = now
        self._hub = hub
        self._jobs: dict[str, tuple[float, str]] = {}  # by instrument: due time, and the job's id
        self._made = 0  # how many jobs, so that each has an id of its own
        self._offsets = self._measure_offsets()
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            # A request takes microseconds, so the scheduler's own thread makes it.
            executors={"default": {"type": "debug"}},
            job_defaults={"misfire_grace_time": None},
        )

    def start(self) -> None:
        self._scheduler.start()

    def stop(self) -> None:
        self._scheduler.shutdown()

    def expect(self, instrument: str, due_s: float | None) -> None:
        """Have this instrument read at this laboratory time, in place of any earlier request."""
        if instrument in self._jobs:
            if self._jobs[instrument][0] == due_s:
                return
            self._cancel(instrument)
        if due_s is not None:
            self._made += 1
            in_s = max(0.0, due_s - self._now())
            booking = [instrument, time.monotonic() + in_s]
            run_date = datetime.now(UTC) + timedelta(seconds=in_s - _AHEAD_S)
            job_id = f"{instrument} {self._made}"
            self._scheduler.add_job(
                self._hub.book, "date", run_date=run_date, args=booking, id=job_id
            )
            self._jobs[instrument] = due_s, job_id

    def follow_clocks(self) -> None:
        """Rebuild the jobs after a clock step or a suspend."""
        offsets = self._measure_offsets()
        if all(abs(new - old) < _SLIP_S for new, old in zip(offsets, self._offsets, strict=True)):
            return
        self._offsets = offsets
        for instrument, (due_s, _) in list(self._jobs.items()):
            self._cancel(instrument)
            self.expect(instrument, due_s)

    def _cancel(self, instrument: str) -> None:
        with suppress(JobLookupError):  # it has fired already
            self._scheduler.remove_job(self._jobs.pop(instrument)[1])

    def _measure_offsets(self) -> tuple[float, float]:
        now_s = self._now()
        return now_s - time.time(), now_s - time.monotonic()

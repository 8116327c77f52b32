"""The daemon's copy of the stored work, and of the tests' states.

The workers make them again only when somebody asks, and the database has changed.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.tasks import Task, Urgency
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.lab import Lab
from daq.operations.today.lines import Now
from daq.operations.today.stored_work import StoredWork, compare_reports, stored_work
from daq.output.work.states import WorkState, known_work_states, work_states
from daq.settings.lab import Settings
from daq.store.rows import Event, Registration, TestRow

log = logging.getLogger(__name__)

_RETRY_S = 30.0
_REPLAYING_S = 1.0  # at a time, since the pages wait for the same process
_FAILED = Task(
    "Lab",
    Message(
        "today_incomplete",
        "This list may lack some work, because soildaq could not read the records. See its log.",
    ),
    Urgency.NEEDS_A_LOOK,
    None,
    "anyone",
)


@dataclass(frozen=True)
class _Basis:
    """All that the stored work rests on. Readings and the trace do not change it."""

    last_rows: tuple[object, ...]
    settings: Settings
    day: int  # tests grow old
    comparisons: int


class WorkMonitor:
    def __init__(self, engine: Engine, calculator: Calculator, report_worker: Calculator) -> None:
        self._engine, self._calculator, self._report_worker = engine, calculator, report_worker
        self._changed = threading.Condition()
        self._work = StoredWork()
        self._work_basis: _Basis | None = None
        self._states: tuple[_Basis | None, dict[str, WorkState | None]] = (None, {})
        self._running: set[str] = set()
        self._failed_s: dict[str, float] = {}
        self._comparisons = 0

    def stored_work(self, wait_s: float) -> tuple[StoredWork, bool, Now]:
        """The latest that there is after `wait_s` at most, whether it is current, and the time."""
        deadline_s = time.monotonic() + wait_s
        while True:
            basis, now = self._engine.ask(self._look)
            with self._changed:
                is_current = self._work_basis == basis
                if not is_current:
                    self._start("renewing", partial(self._renew, basis, now.at_s))
                elif self._work.unchecked_reports:
                    self._start("comparing", self._compare)
                else:
                    return self._work, True, now
                left_s = deadline_s - time.monotonic()
                if self._failed_s and not self._running:
                    return replace(self._work, tasks=[_FAILED, *self._work.tasks]), False, now
                if left_s <= 0:
                    return self._work, is_current, now
                self._changed.wait(left_s)

    def work_states(self, tests: Collection[str]) -> dict[str, WorkState]:
        """By name. Unknown tests are left out."""
        basis = replace(self._engine.ask(self._look)[0], comparisons=0)
        kept_basis, kept = self._states
        known = dict(kept) if kept_basis == basis else {}
        if wanted := [name for name in tests if name not in known]:
            found = self._calculator.run(known_work_states, wanted)
            if found is None:
                found = self._report_worker.run(work_states, wanted)
            known |= {name: found.get(name) for name in wanted}
            self._states = basis, known
        return {name: state for name in tests if (state := known[name])}

    def _look(self, lab: Lab) -> tuple[_Basis, Now]:
        heads, now_s = lab.store.heads(), lab.timeline.now()
        last_rows = tuple(heads[kind.table] for kind in (TestRow, Event, Registration))
        basis = _Basis(last_rows, lab.settings, int(now_s // 86400), self._comparisons)
        return basis, Now(now_s, lab.timeline.utc(now_s))

    def _renew(self, basis: _Basis, now_s: float) -> None:
        work = self._calculator.run(stored_work, now_s, replaying_s=_REPLAYING_S)
        with self._changed:
            self._work, self._work_basis = work, basis if work.is_whole else None
            if not work.unchecked_reports:
                self._failed_s.pop("comparing", None)

    def _compare(self) -> None:
        self._report_worker.run(compare_reports)
        self._comparisons += 1

    def _start(self, name: str, job: Callable[[], None]) -> None:
        """On a thread of its own, unless it is running or has just failed."""
        has_failed = name in self._failed_s and time.monotonic() - self._failed_s[name] < _RETRY_S
        if name not in self._running and not has_failed:
            self._running.add(name)
            threading.Thread(target=self._run, args=(name, job), name=name, daemon=True).start()

    def _run(self, name: str, job: Callable[[], None]) -> None:
        has_failed = True
        try:
            job()
            has_failed = False
        except UserError as error:
            log.warning("The Today list is not up to date: %s", error)
        except Exception:
            log.exception("The Today list is not up to date")
        with self._changed:
            if has_failed:
                self._failed_s[name] = time.monotonic()
            else:
                self._failed_s.pop(name, None)
            self._running.remove(name)
            self._changed.notify_all()

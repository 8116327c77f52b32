"""The one thread that changes the laboratory's state and writes its database.

Polls and operations queue up for it. It takes all that wait, commits once, and only then
answers, so nothing is seen before it is saved.
"""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any, Self, TypeVar

from daq.common.clock import Clock
from daq.common.errors import UnavailableError, UserError
from daq.common.messages import Message
from daq.operations.lab import Lab
from daq.recording.guards import LABORATORY
from daq.settings.lab import Settings
from daq.store.writer import Writer
from drivers import Poll

log = logging.getLogger(__name__)

_TICK_S = 0.25
_RETRY_SAVE_S = 1.0
_ANSWER_S = 20.0

T = TypeVar("T")

# Set for one request. It is given each operation first, on the caller's thread, and may refuse it.
BEFORE_CHANGE: ContextVar[Callable[[Callable[[Lab], object]], None] | None] = ContextVar(
    "before_change", default=None
)


@dataclass
class _Call:
    work: Callable[[Lab], Any]
    changes: bool
    answer: Future[Any] = field(default_factory=Future)


class Engine:
    def __init__(self, settings: Settings, store: Writer, clock: Clock) -> None:
        self._inbox: SimpleQueue[Poll | _Call | None] = SimpleQueue()
        self.lab = Lab(settings, store, clock, self._inbox.put)
        self.clock = clock
        self.changes = 0  # how many operations have run, for those who cache what they asked
        self.save_error: Message | None = None
        self._save_tried_s = self._ticked_s = 0.0
        self._thread = threading.Thread(target=self._run, name="engine", daemon=True)

    @property
    def internal_error(self) -> str | None:
        return self.lab.guards.latest

    def __enter__(self) -> Self:
        self.lab.scheduler.start()
        self.lab.hub.start()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.lab.hub.stop()
        self._inbox.put(None)
        self._thread.join()
        self.lab.scheduler.stop()

    def ask(self, question: Callable[[Lab], T]) -> T:
        """Look at the laboratory, from any other thread."""
        return self._call(question, changes=False)

    def change(self, operation: Callable[[Lab], T]) -> T:
        """Run an operation, from any other thread. It is saved when this returns.

        It may also be run on a copy of the laboratory, so it must change nothing but its `Lab`.
        """
        if look_first := BEFORE_CHANGE.get():
            look_first(operation)
        return self._call(operation, changes=True)

    def _call(self, work: Callable[[Lab], T], *, changes: bool) -> T:
        call = _Call(work, changes)
        self._inbox.put(call)
        try:
            result: T = call.answer.result(_ANSWER_S)
        except TimeoutError:
            if call.answer.cancel():
                message = Message("engine_busy", "soildaq is not responding. Nothing was changed.")
            else:
                message = Message("outcome_unknown", "soildaq is not responding. Check its status.")
            raise UnavailableError(message) from None
        return result

    def _run(self) -> None:
        while True:
            items = []
            with suppress(Empty):
                items.append(self._inbox.get(timeout=_TICK_S))
            # Taken first, so that no reading expires while its poll waits in the inbox.
            now_s = self.lab.timeline.now()
            items += [self._inbox.get() for _ in range(self._inbox.qsize())]
            for item in items:
                if isinstance(item, Poll):
                    self._guarded(self.lab.take, item)
            calls = [item for item in items if isinstance(item, _Call)]
            has_change = any(call.changes for call in calls)
            is_tick_due = not items or not 0 <= now_s - self._ticked_s < _TICK_S
            if is_tick_due or has_change:
                self._ticked_s = now_s
                self._guarded(self.lab.tick, now_s)
            self._save(insist=has_change)
            for call in calls:
                self._answer(call, now_s)
            if None in items:
                self._stop()
                return

    def _answer(self, call: _Call, now_s: float) -> None:
        if not call.answer.set_running_or_notify_cancel():
            return
        try:
            if call.changes and self.save_error:
                raise UnavailableError(
                    Message(
                        "refused_while_not_saving",
                        "{why} Nothing was changed.",
                        why=self.save_error,
                    )
                )
            result = call.work(self.lab)
            if call.changes:
                self.changes += 1
                self._guarded(self.lab.tick, now_s)
                self._save(insist=True)
                if self.save_error:
                    raise UnavailableError(
                        Message(
                            "done_but_not_saved",
                            "That was done, but is not saved. {why}",
                            why=self.save_error,
                        )
                    )
        except Exception as error:
            if not isinstance(error, UserError):
                log.exception("An operation failed")
            call.answer.set_exception(error)
        else:
            call.answer.set_result(result)

    def _guarded(self, work: Callable[[T], None], argument: T) -> None:
        """The laboratory guards each runner itself. This catches whatever is left."""
        with self.lab.guards.around(LABORATORY, getattr(work, "__name__", "acquisition")):
            work(argument)

    def _save(self, *, insist: bool) -> None:
        """Commit. After a failure, wait a little before the next try unless told to insist."""
        if self.save_error:
            self.lab.unsaved_time.note(self.lab.timeline.now())
        if self.save_error and not insist and time.monotonic() - self._save_tried_s < _RETRY_SAVE_S:
            return
        try:
            self.lab.store.commit()
        except sqlite3.Error as error:
            if not self.save_error:
                log.error("Cannot save to the database: %s", error)
            self._save_tried_s = time.monotonic()
            self.save_error = Message(
                "not_saving",
                "The database cannot be written ({error}). Readings wait in memory, so keep "
                "soildaq running while you free the disk or close the program that holds the file.",
                error=str(error),
            )
        else:
            if self.save_error:
                log.warning("Saving again; nothing was lost")
            self.save_error = None
            self.lab.unsaved_time.clear()
            self._guarded(Lab.after_save, self.lab)

    def _stop(self) -> None:
        self.lab.stop()
        self._save(insist=True)
        if self.save_error:
            log.error("Stopped with %d rows unsaved", self.lab.store.unsaved)

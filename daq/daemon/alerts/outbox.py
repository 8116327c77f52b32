"""Delivering the queue: one thread for each destination, so that a dead one holds up no other."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Self

from daq.common.errors import UserError
from daq.daemon.alerts.events import Notification
from daq.daemon.alerts.queue import Alert, AlertList, AlertQueue
from daq.daemon.alerts.sender import AlertSender
from daq.operations.engine import Engine
from daq.recording.journal import Journal
from daq.settings.alerts import AlertsTable

log = logging.getLogger(__name__)

_FIRST_RETRY_S, _LONGEST_RETRY_S = 2.0, 300.0
_FINISH_S = 1.0  # at shutdown, for the answer to a message that is on its way


class Outbox:
    def __init__(self, table: AlertsTable, engine: Engine) -> None:
        self.sender = AlertSender()
        self.queue = engine.ask(lambda lab: AlertQueue(lab.store, table))
        self._table = table
        self._engine = engine
        self._problems: dict[str, str | None] = dict.fromkeys(table.to)
        self._delivered = dict.fromkeys(table.to, 0)
        self._woken = {name: threading.Event() for name in table.to}
        self._stopping = threading.Event()
        self._threads = [
            threading.Thread(target=self._run, args=[name], name=f"alerts to {name}", daemon=True)
            for name in table.to
        ]

    def __enter__(self) -> Self:
        self.write(self.queue.note_destinations)
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._wake()
        until_s = time.monotonic() + _FINISH_S
        for thread in self._threads:
            thread.join(max(0.0, until_s - time.monotonic()))
        self.sender.close()
        for thread in self._threads:
            thread.join()

    def write(self, work: Callable[[Journal], object]) -> None:
        """Change the queue. Unlike an operation, this goes on when nothing can be saved."""
        try:
            self._engine.ask(lambda lab: work(lab.journal))
            self._engine.ask(lambda lab: None)  # the engine commits before it answers again
        finally:
            self._wake()

    def summary(self) -> AlertList:
        return self._engine.ask(lambda lab: self.queue.summary(self._problems))

    def _wake(self) -> None:
        for woken in self._woken.values():
            woken.set()

    def _run(self, name: str) -> None:
        retry_s = _FIRST_RETRY_S
        while True:
            self._woken[name].clear()
            if self._stopping.is_set():
                return
            problem = self._attempt(name)
            if problem != self._problems[name] and not self._stopping.is_set():
                log.warning("Alerts to %s: %s", name, problem or "delivered again")
            self._problems[name] = problem
            if problem:
                self._stopping.wait(retry_s)
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S)
            else:
                retry_s = _FIRST_RETRY_S
                self._woken[name].wait()

    def _attempt(self, name: str) -> str | None:
        """Deliver all that waits for a destination. Returns the problem, if there is one."""
        try:
            if alert := self._next(name):
                with self.sender.to(self._table.to[name]) as deliver:
                    while alert and not self._stopping.is_set():
                        self._deliver(name, alert, deliver)
                        alert = self._next(name)
        except UserError as error:
            return str(error)
        except Exception as error:  # its text could quote the URL
            return f"an internal error occurred ({type(error).__name__})"
        return None

    def _next(self, name: str) -> Alert | None:
        return self._engine.ask(lambda lab: self.queue.next_for(name))

    def _deliver(self, name: str, alert: Alert, deliver: Callable[[Notification], None]) -> None:
        if alert.id > self._delivered[name]:  # or else it arrived, and only marking that failed
            deliver(alert.content.message)
            self._delivered[name] = alert.id
        self.write(lambda journal: self.queue.mark_sent(journal, name, alert.id))

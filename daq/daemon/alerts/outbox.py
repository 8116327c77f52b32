"""Delivering the queue: one thread for each destination, so that a dead one holds up no other."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

from pydantic import SecretStr

from daq.common.errors import UserError
from daq.daemon.alerts.events import Notification
from daq.daemon.alerts.queue import Alert, AlertList, AlertQueue
from daq.daemon.alerts.sender import AlertSender
from daq.operations.engine import Engine
from daq.recording.journal import Journal

log = logging.getLogger(__name__)

_FIRST_RETRY_S, _LONGEST_RETRY_S = 2.0, 300.0
_FINISH_S = 1.0  # at shutdown, for the answer to a message that is on its way


@dataclass
class _Destination:
    name: str
    url: SecretStr
    problem: str | None = None
    delivered_id: int = 0
    woken: threading.Event = field(default_factory=threading.Event)
    stopping: threading.Event = field(default_factory=threading.Event)

    def stop(self) -> None:
        self.stopping.set()
        self.woken.set()


class Outbox:
    def __init__(self, engine: Engine) -> None:
        self.sender = AlertSender()
        self.queue = engine.ask(lambda lab: AlertQueue(lab.store, lab.settings.alerts))
        self._engine = engine
        self._destinations: dict[str, _Destination] = {}
        self._threads: list[threading.Thread] = []
        self._lock = threading.Lock()
        self._is_closed = False

    def __enter__(self) -> Self:
        self.follow_settings()
        return self

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._is_closed = True
        for destination in self._destinations.values():
            destination.stop()
        until_s = time.monotonic() + _FINISH_S
        for thread in self._threads:
            thread.join(max(0.0, until_s - time.monotonic()))
        self.sender.close()
        for thread in self._threads:
            thread.join()

    def follow_settings(self) -> None:
        """A destination whose URL was changed keeps its queue, and is tried again at once."""
        with self._lock:
            if self._is_closed:
                return
            table = self._engine.lab.settings.alerts
            self.write(lambda journal: self.queue.note_destinations(journal, table))
            kept = {}
            for name, destination in self._destinations.items():
                if table.to.get(name) == destination.url:
                    kept[name] = destination
                else:
                    destination.stop()
            self._destinations = {
                name: kept.get(name) or _Destination(name, url) for name, url in table.to.items()
            }
            for name in table.to.keys() - kept.keys():
                self._start(self._destinations[name])

    def write(self, work: Callable[[Journal], object]) -> None:
        """Change the queue. Unlike an operation, this goes on when nothing can be saved."""
        try:
            self._engine.ask(lambda lab: work(lab.journal))
            self._engine.ask(lambda lab: None)  # the engine commits before it answers again
        finally:
            self._wake()

    def summary(self) -> AlertList:
        problems = {name: each.problem for name, each in self._destinations.items()}
        return self._engine.ask(lambda lab: self.queue.summary(problems))

    def _wake(self) -> None:
        for destination in self._destinations.values():
            destination.woken.set()

    def _start(self, to: _Destination) -> None:
        name = f"alerts to {to.name}"
        thread = threading.Thread(target=self._run, args=[to], name=name, daemon=True)
        thread.start()
        self._threads = [each for each in self._threads if each.is_alive()] + [thread]

    def _run(self, to: _Destination) -> None:
        retry_s = _FIRST_RETRY_S
        while True:
            to.woken.clear()
            if to.stopping.is_set():
                return
            problem = self._attempt(to)
            if problem != to.problem and not to.stopping.is_set():
                log.warning("Alerts to %s: %s", to.name, problem or "delivered again")
            to.problem = problem
            if problem:
                to.stopping.wait(retry_s)
                retry_s = min(2 * retry_s, _LONGEST_RETRY_S)
            else:
                retry_s = _FIRST_RETRY_S
                to.woken.wait()

    def _attempt(self, to: _Destination) -> str | None:
        """Deliver all that waits for a destination. Returns the problem, if there is one."""
        try:
            if alert := self._next(to.name):
                with self.sender.to(to.url) as deliver:
                    while alert and not to.stopping.is_set():
                        self._deliver(to, alert, deliver)
                        alert = self._next(to.name)
        except UserError as error:
            return str(error)
        except Exception as error:  # its text could quote the URL
            return f"an internal error occurred ({type(error).__name__})"
        return None

    def _next(self, name: str) -> Alert | None:
        return self._engine.ask(lambda lab: self.queue.next_for(name))

    def _deliver(
        self, to: _Destination, alert: Alert, deliver: Callable[[Notification], None]
    ) -> None:
        if alert.id > to.delivered_id:  # otherwise it was delivered, but not marked as sent
            deliver(alert.content.message)
            to.delivered_id = alert.id
        self.write(lambda journal: self.queue.mark_sent(journal, to.name, alert.id))

"""The thread that looks at the laboratory and queues the alerts."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from daq.common.errors import UserError
from daq.daemon.alerts.conditions import ConditionTracker
from daq.daemon.alerts.heartbeat import send_heartbeats
from daq.daemon.alerts.outage import outage_condition
from daq.daemon.alerts.outbox import Outbox
from daq.daemon.listening import Listening
from daq.methods.consolidation.frames import Frames
from daq.web.services import Services

log = logging.getLogger(__name__)

_SOONEST_S, _LATEST_S = 0.2, 5.0


@contextmanager
def watching(services: Services, outbox: Outbox, listening: Listening) -> Iterator[None]:
    """Send alerts and heartbeats until the block ends."""
    stopping = threading.Event()
    # Never joined: a server that does not answer must not hold up shutdown.
    threading.Thread(
        target=send_heartbeats,
        args=[services.engine, listening, stopping],
        name="heartbeat",
        daemon=True,
    ).start()
    watcher = _Watcher(services, outbox)
    thread = threading.Thread(target=watcher.run, args=[stopping], name="alerts", daemon=True)
    with outbox:
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join()


class _Watcher:
    def __init__(self, services: Services, outbox: Outbox) -> None:
        self._services = services
        self._outbox = outbox
        self._table = services.settings.alerts
        self._tracker = ConditionTracker(self._table.grace_s, self._table.mute)
        self._must_announce_outage = bool(self._table.to) and "restarted" not in self._table.mute

    def run(self, stopping: threading.Event) -> None:
        last_fault = None
        while True:
            is_stopping = stopping.wait(min(max(self._table.grace_s / 3, _SOONEST_S), _LATEST_S))
            self._follow_settings()
            try:
                self._announce_outage(is_stopping=is_stopping)
                if self._table.to and not is_stopping:
                    self._look()
            except Exception as error:
                if repr(error) != last_fault:
                    is_unexpected = not isinstance(error, UserError)
                    log.warning("Cannot look for alerts: %s", error, exc_info=is_unexpected)
                last_fault = repr(error)
            if is_stopping:
                return

    def _follow_settings(self) -> None:
        if (table := self._services.settings.alerts) != self._table:
            self._table, self._tracker = table, ConditionTracker(table.grace_s, table.mute)

    def _announce_outage(self, *, is_stopping: bool) -> None:
        """Once the gauges have been tried, it is settled which readings were missed."""
        if not self._must_announce_outage:
            return
        engine, outbox = self._services.engine, self._outbox
        states = engine.ask(
            lambda lab: [lab.health[each.gauge.name].state for each in lab.runners(Frames).loggers]
        )
        if is_stopping or "starting" not in states:
            if outage := engine.ask(outage_condition):
                outbox.write(lambda journal: outbox.queue.announce(journal, outage))
            self._must_announce_outage = False

    def _look(self) -> None:
        services, queue = self._services, self._outbox.queue
        if "primary_over" not in self._table.mute:
            services.monitor.want()
        overview = services.overview()
        active = services.engine.ask(lambda lab: queue.active)
        changes = self._tracker.changes(overview, active, time.monotonic())
        if changes.begun or changes.ended:
            self._outbox.write(lambda journal: queue.apply(journal, changes))

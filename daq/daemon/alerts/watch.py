"""The thread that looks at the laboratory and queues what is news."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from daq.common.errors import UserError
from daq.daemon.alerts.conditions import Judge
from daq.daemon.alerts.heartbeat import keep_beating
from daq.daemon.alerts.outage import outage
from daq.daemon.alerts.outbox import Outbox
from daq.queries.overview import live_overview
from daq.web.services import Services

log = logging.getLogger(__name__)

_SOONEST_S, _LATEST_S = 0.2, 5.0


@contextmanager
def watching(services: Services, outbox: Outbox) -> Iterator[None]:
    table, stopping = services.settings.alerts, threading.Event()
    if table.heartbeat_url:
        # Never joined: a server that does not answer must not hold up shutdown.
        beat = table.heartbeat_url, table.heartbeat_every_s, services.engine, stopping
        threading.Thread(target=keep_beating, args=beat, name="heartbeat", daemon=True).start()
    thread = threading.Thread(target=_Watch(services, outbox).run, args=[stopping], name="alerts")
    thread.daemon = True
    with outbox:
        thread.start()
        try:
            yield
        finally:
            stopping.set()
            thread.join()


class _Watch:
    def __init__(self, services: Services, outbox: Outbox) -> None:
        self._services = services
        self._outbox = outbox
        self._table = services.settings.alerts
        self._judge = Judge(self._table.grace_s, self._table.mute)
        self._owes_outage = "restarted" not in self._table.mute

    def run(self, stopping: threading.Event) -> None:
        if not self._table.to:
            return
        every_s = min(max(self._table.grace_s / 3, _SOONEST_S), _LATEST_S)
        last_fault = None
        while True:
            is_last = stopping.wait(every_s)
            try:
                self._tell_outage(insist=is_last)
                if not is_last:
                    self._look()
            except Exception as error:
                if repr(error) != last_fault:
                    is_ours = not isinstance(error, UserError)
                    log.warning("Cannot look for alerts: %s", error, exc_info=is_ours)
                last_fault = repr(error)
            if is_last:
                return

    def _tell_outage(self, *, insist: bool) -> None:
        """Once the gauges have been tried, it is settled which readings were missed."""
        if not self._owes_outage:
            return
        engine, outbox = self._services.engine, self._outbox
        states = engine.ask(lambda lab: [lab.health[each.gauge.name].state for each in lab.loggers])
        if insist or "starting" not in states:
            if found := engine.ask(outage):
                outbox.write(lambda journal: outbox.ledger.announce(journal, found))
            self._owes_outage = False

    def _look(self) -> None:
        services, ledger = self._services, self._outbox.ledger
        if "primary_over" not in self._table.mute:
            services.monitor.want()
        overview = live_overview(services)
        standing = services.engine.ask(lambda lab: ledger.standing)
        changes = self._judge.changes(overview, standing, time.monotonic())
        if changes.begun or changes.ended:
            self._outbox.write(lambda journal: ledger.apply(journal, changes))

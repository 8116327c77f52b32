"""The queue of alerts, kept as events of the whole lab. In the daemon only the engine touches it.

Only the latest ActiveAlerts and the latest AlertsSent count. So a start reads a handful of rows,
however many there are. An alert's id is that of its event.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from typing_extensions import TypedDict

from daq.daemon.alerts.conditions import Changes
from daq.daemon.alerts.events import ActiveAlerts, AlertQueued, AlertsSent, Condition, Notification
from daq.daemon.alerts.notifications import of_condition, of_recovery
from daq.recording.journal import Journal
from daq.settings.alerts import AlertsTable, scheme_of
from daq.store.reader import Reader

_MOST_LISTED = 50


@dataclass(frozen=True)
class Alert:
    id: int
    utc: str
    content: AlertQueued


class ListedDestination(TypedDict):
    name: str
    scheme: str | None
    queued: int
    problem: str | None


class ListedAlert(TypedDict):
    number: int
    utc: str
    code: str
    frame: str | None
    test: str | None
    title: str
    body: str
    recovery: bool
    queued_for: list[str]


class AlertList(TypedDict):
    destinations: list[ListedDestination]
    alerts: list[ListedAlert]  # the latest, newest first


class AlertQueue:
    def __init__(self, store: Reader, table: AlertsTable) -> None:
        self._store = store
        self._last = next(iter(self._saved("ORDER BY id DESC LIMIT 1")), None)
        self._unsaved: list[Alert] = []  # a full disk hides these from queries
        self._sent = self._stored_sent = _last_sent(store)
        self._use(table)
        self._active = {
            alert_id: self._saved("AND id = ?", alert_id)[0] for alert_id in _active_ids(store)
        }

    @property
    def active(self) -> dict[int, Condition]:
        """The conditions that were announced and still hold, by the id of their alert."""
        return {alert.id: alert.content.condition for alert in self._active.values()}

    def note_destinations(self, journal: Journal, table: AlertsTable) -> None:
        """Call before anything is queued for them, so that a new destination's place is stored."""
        self._use(table)
        if self._sent.keys() != self._stored_sent.keys():
            journal.add(None, AlertsSent.model_validate(self._sent))
            self._stored_sent = self._sent

    def announce(self, journal: Journal, condition: Condition) -> Alert:
        notification = of_condition(journal.lab.name, condition, journal.stamp()["utc"])
        return self._add(journal, condition, notification, is_recovery=False)

    def apply(self, journal: Journal, changes: Changes) -> None:
        """Queue an alert for each condition that has begun, and for each recovery."""
        for alert_id, wants_recovery in changes.ended.items():
            raised = self._active.pop(alert_id)
            if wants_recovery:
                condition, utc = raised.content.condition, journal.stamp()["utc"]
                notification = of_recovery(journal.lab.name, condition, raised.utc, utc)
                self._add(journal, condition, notification, is_recovery=True)
        for condition in changes.begun:
            alert = self.announce(journal, condition)
            self._active[alert.id] = alert
        journal.add(None, ActiveAlerts(alerts=list(self._active)))

    def next_for(self, destination: str) -> Alert | None:
        """The oldest alert that this destination has not taken."""
        sent_id = self._sent.get(destination)
        if sent_id is None:  # it was removed meanwhile
            return None
        saved = self._saved("AND id > ? ORDER BY id LIMIT 1", sent_id)
        return next((alert for alert in saved + self._unsaved if alert.id > sent_id), None)

    def mark_sent(self, journal: Journal, destination: str, alert_id: int) -> None:
        if destination in self._sent:
            self._sent[destination] = max(alert_id, self._sent[destination])
            journal.add(None, AlertsSent.model_validate(self._sent))

    def summary(self, problems: Mapping[str, str | None]) -> AlertList:
        """`problems` says, by destination, why its last delivery failed."""
        saved = self._saved(f"ORDER BY id DESC LIMIT {_MOST_LISTED}")
        latest = {alert.id: alert for alert in saved + self._unsaved}
        ids = sorted(latest, reverse=True)[:_MOST_LISTED]
        return {
            "destinations": [
                {
                    "name": name,
                    "scheme": scheme_of(url),
                    "queued": self._count_queued(name),
                    "problem": problems.get(name),
                }
                for name, url in self._table.to.items()
            ],
            "alerts": [self._listed(latest[alert_id]) for alert_id in ids],
        }

    def _use(self, table: AlertsTable) -> None:
        newest = self._last.id if self._last else 0  # a new destination gets no old alerts
        self._table = table
        self._sent = {name: self._sent.get(name, newest) for name in table.to}

    def _saved(self, clause: str, *values: int) -> list[Alert]:
        events = self._store.lab_events(AlertQueued.kind, clause, *values)
        return [Alert(event.id, event.utc, content) for event, content in AlertQueued.among(events)]

    def _count_queued(self, destination: str) -> int:
        first, last = self.next_for(destination), self._last
        return last.content.number - first.content.number + 1 if first and last else 0

    def _listed(self, alert: Alert) -> ListedAlert:
        content = alert.content
        return {
            "number": content.number,
            "utc": alert.utc,
            "code": content.condition.code,
            "frame": content.condition.frame,
            "test": content.condition.test,
            "title": content.message.title,
            "body": content.message.body,
            "recovery": content.recovery,
            "queued_for": [name for name, sent_id in self._sent.items() if sent_id < alert.id],
        }

    def _add(
        self,
        journal: Journal,
        condition: Condition,
        notification: Notification,
        *,
        is_recovery: bool,
    ) -> Alert:
        if not journal.store.unsaved:
            self._unsaved.clear()
        number = self._last.content.number + 1 if self._last else 1
        content = AlertQueued(
            number=number, condition=condition, message=notification, recovery=is_recovery
        )
        event = journal.add(None, content)
        self._last = Alert(event.id, event.utc, content)
        self._unsaved.append(self._last)
        return self._last


def _last_sent(store: Reader) -> dict[str, int]:
    event = store.latest_lab_event(AlertsSent.kind)
    sent = AlertsSent.read(event) if event else None
    return sent.stored() if sent else {}


def _active_ids(store: Reader) -> list[int]:
    event = store.latest_lab_event(ActiveAlerts.kind)
    active = ActiveAlerts.read(event) if event else None
    return active.alerts if active else []

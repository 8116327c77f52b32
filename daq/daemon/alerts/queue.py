"""The queue of alerts, kept as events of the whole lab. In the daemon only the engine touches it.

`alert` is a numbered message. The latest `alerts_standing` lists the alerts whose conditions still
hold, and the latest `alerts_sent` gives the last alert that each destination took. So a start reads
a handful of rows, however many there are.
"""

from typing import Any, cast

from daq.daemon.alerts.conditions import Changes
from daq.daemon.alerts.messages import Condition, Message, raised_message, recovery_message
from daq.recording.journal import Journal
from daq.settings.alerts import AlertsTable, scheme_of
from daq.store.reader import Reader
from daq.store.rows import Event

OF_KIND = "INDEXED BY events_of_lab WHERE test_id IS NULL AND kind = ?"
_MOST_LISTED = 50


class Ledger:
    def __init__(self, store: Reader, table: AlertsTable) -> None:
        self._store = store
        self._table = table
        self._last = store.latest_lab_event("alert")
        self._unsaved: list[Event] = []  # a full disk hides these from queries
        self._stored_sent = _latest(store, "alerts_sent")
        newest = self._last.id if self._last else 0  # a new destination gets no old news
        self._sent = {name: self._stored_sent.get(name, newest) for name in table.to}
        self._standing = {
            alert: store.select(Event, "WHERE id = ?", [alert])[0]
            for alert in _latest(store, "alerts_standing").get("alerts", ())
        }

    @property
    def standing(self) -> dict[int, Condition]:
        return {alert: event.data["condition"] for alert, event in self._standing.items()}

    def enrol(self, journal: Journal) -> None:
        """Note who the destinations are, before anything is queued for them."""
        if self._sent != self._stored_sent:
            journal.add(None, "alerts_sent", self._sent)

    def announce(self, journal: Journal, found: Condition) -> Event:
        message = raised_message(journal.lab.name, found, journal.stamp()["utc"])
        return self._queue(journal, found, message, is_recovery=False)

    def apply(self, journal: Journal, changes: Changes) -> None:
        for alert, is_news in changes.ended.items():
            raised = self._standing.pop(alert)
            if is_news:
                found, utc = raised.data["condition"], journal.stamp()["utc"]
                message = recovery_message(journal.lab.name, found, raised.utc, utc)
                self._queue(journal, found, message, is_recovery=True)
        for found in changes.begun:
            event = self.announce(journal, found)
            self._standing[event.id] = event
        journal.add(None, "alerts_standing", {"alerts": list(self._standing)})

    def next_for(self, name: str) -> Event | None:
        clause = f"{OF_KIND} AND id > ? ORDER BY id LIMIT 1"
        saved = self._store.select(Event, clause, ["alert", self._sent[name]])
        return next((each for each in saved + self._unsaved if each.id > self._sent[name]), None)

    def mark_sent(self, journal: Journal, name: str, alert: int) -> None:
        self._sent[name] = alert
        journal.add(None, "alerts_sent", self._sent)

    def queued(self, name: str) -> int:
        first, last = self.next_for(name), self._last
        return last.data["number"] - first.data["number"] + 1 if first and last else 0

    def summary(self, problems: dict[str, str | None]) -> dict[str, Any]:
        """Destinations, and the latest alerts, newest first."""
        clause = f"{OF_KIND} ORDER BY id DESC LIMIT {_MOST_LISTED}"
        latest = {each.id: each for each in self._store.select(Event, clause, ["alert"])}
        latest |= {each.id: each for each in self._unsaved}
        return {
            "destinations": [
                {"name": name, "scheme": scheme_of(url), "queued": self.queued(name)}
                | {"problem": problems.get(name)}
                for name, url in self._table.to.items()
            ],
            "alerts": [self._json(latest[n]) for n in sorted(latest, reverse=True)[:_MOST_LISTED]],
        }

    def _json(self, event: Event) -> dict[str, Any]:
        return {
            "number": event.data["number"],
            "utc": event.utc,
            **{key: event.data["condition"][key] for key in ("code", "frame", "test")},
            **{key: event.data["message"][key] for key in ("title", "body")},
            "recovery": event.data["recovery"],
            "queued_for": [name for name, sent in self._sent.items() if sent < event.id],
        }

    def _queue(
        self, journal: Journal, found: Condition, message: Message, *, is_recovery: bool
    ) -> Event:
        if not journal.store.unsaved:
            self._unsaved.clear()
        number = self._last.data["number"] + 1 if self._last else 1
        data = {"number": number, "condition": found, "message": message, "recovery": is_recovery}
        self._last = journal.add(None, "alert", data)
        self._unsaved.append(self._last)
        return self._last


def message_of(alert: Event) -> Message:
    return cast(Message, alert.data["message"])


def _latest(store: Reader, kind: str) -> dict[str, Any]:
    event = store.latest_lab_event(kind)
    return event.data if event else {}

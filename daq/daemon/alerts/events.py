"""The stored forms of the queue of alerts. These are events of the whole lab."""

from pydantic import ConfigDict

from daq.store.forms import EventForm, StoredForm


class Condition(StoredForm):
    """Something that needs a person, on a frame or in the whole lab."""

    code: str
    key: str
    text: str
    frame: str | None
    test: str | None
    sample: str | None


class Notification(StoredForm):
    """What is sent: plain text, under a title of one line."""

    title: str
    body: str
    level: str  # Apprise's: info, warning or success


class AlertQueued(EventForm):
    kind = "alert"
    number: int
    condition: Condition
    message: Notification
    recovery: bool  # it says that the condition is over


class ActiveAlerts(EventForm):
    """The alerts whose conditions still hold, by the ids of their events."""

    kind = "alerts_standing"
    alerts: list[int]


class AlertsSent(EventForm):
    """Each key is a destination's name. Its value is the id of the last alert that it took."""

    kind = "alerts_sent"
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, int]

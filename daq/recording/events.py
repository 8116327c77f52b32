"""The stored forms of the laboratory's own events, and of those that an outage gives to a test.

`bridge_s` names a restart of the computer by the laboratory time at which it ended.
"""

from typing import Self

from pydantic import JsonValue

from daq.common.clock import Source
from daq.recording.outage_timing import Basis, Timing
from daq.store.forms import EventForm, StoredForm
from daq.store.reader import Reader


class StoredTiming(StoredForm):
    basis: Basis
    correction_s: float
    doubt: str | None

    @classmethod
    def of(cls, timing: Timing) -> Self:
        return cls(basis=timing.basis, correction_s=timing.correction_s, doubt=timing.doubt)

    def to_timing(self) -> Timing:
        return Timing(self.basis, self.correction_s, self.doubt)


class StoredRestart(StoredForm):
    from_s: float
    at_s: float
    timing: StoredTiming
    is_suspect: bool
    longest_s: float


class StoredRestarts(StoredForm):
    ahead_s: float
    was_synchronised: bool
    restarts: tuple[StoredRestart, ...]
    was_stepped: bool
    total_s: float | None
    total_by: Basis


class FirstReleaseRestart(StoredForm):
    """The computer's latest restart, as version 0.1.0 stored it."""

    at_s: float
    ahead_s: float
    last_alive_s: float
    wrong: bool
    corrected: bool


class ClockAnchor(EventForm):
    """What the next start needs to carry laboratory time on."""

    kind = "clock"
    boot_id: str
    offset_s: float  # laboratory time, less the uptime
    calendar_s: float  # the calendar clock, less the uptime
    bridge: FirstReleaseRestart | None
    source: Source = "unknown"
    restarts: StoredRestarts | None = None

    @property
    def ahead_s(self) -> float:
        """Laboratory time, less the calendar clock."""
        return self.offset_s - self.calendar_s

    @classmethod
    def latest(cls, store: Reader) -> Self | None:
        event = store.latest_lab_event(cls.kind)
        return cls.read(event) if event else None


class _Start(EventForm):
    software: str
    down_s: float | None  # None at the very first start
    bridge_s: float | None  # None if the computer itself did not restart
    doubt: str | None
    # Only after a restart of the computer, and never from version 0.1.0:
    from_s: float | None = None  # the last row that was stored before it
    timing: StoredTiming | None = None
    booting_s: float = 0.0  # the part of the outage in which the power is known to have been on


class Started(_Start):
    """soildaq started. The `resumed` events of the running tests follow at once."""

    kind = "started"


class Stopped(EventForm):
    """soildaq was stopped in good order."""

    kind = "stopped"


class ChangedKey(StoredForm):
    key: str  # such as "frames.F1.lever_ratio"
    # None if it was not given. Neither is stored for a secret.
    before: JsonValue = None
    after: JsonValue = None
    is_secret: bool = False
    is_removed: bool = False  # said only of a secret


class SettingsChanged(EventForm):
    """A change to the lab file came into force."""

    kind = "settings_changed"
    changes: tuple[ChangedKey, ...]
    by_editor: bool  # then nobody knows who made it


class Resumed(_Start):
    """soildaq started while the test was running."""

    kind = "resumed"


class ClockStepped(EventForm):
    """The calendar clock was moved after a restart, which changed the outage's length."""

    kind = "clock_stepped"
    bridge_s: float
    timing: StoredTiming | None = None  # version 0.1.0 stored neither this nor length_s
    length_s: float | None = None
    step_s: float
    correction_s: float  # what this step added to the outage


class OutageTimed(EventForm):
    """A person or a time server gave an outage its length."""

    kind = "outage_timed"
    bridge_s: float
    timing: StoredTiming
    length_s: float
    off_s: float | None  # how long the person said that the power was off

"""The stored form of a restore."""

from daq.store.forms import EventForm


class Restored(EventForm):
    kind = "restored"
    backup: str  # the file's name
    lost: list[str]  # lines that say which records were set aside
    lost_reports: list[str]
    warnings: list[str]
    kept: str | None  # the folder that holds the database that was replaced

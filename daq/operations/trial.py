"""Trying an operation on a copy of the laboratory, to learn what it would store."""

from collections.abc import Callable
from functools import cached_property

from daq.common.clock import Clock
from daq.common.messages import Message
from daq.operations.lab import Lab, runner_groups
from daq.recording.recorder import Recorder
from daq.recording.runner import RunnerGroup
from daq.settings.lab import Settings
from daq.store.additions import Addition, TrialWriter, trial_writing


class _TrialLab(Lab):
    """Built from the database alone. Its hub is never started, so it opens no port."""

    def __init__(self, live: Lab, store: TrialWriter, clock: Clock) -> None:
        # Not `Lab.__init__`, which records a start of soildaq.
        Recorder.__init__(
            self, live.settings, store, clock, lambda poll: None, live.instruments, live.frame_names
        )

    @cached_property
    def _groups(self) -> list[RunnerGroup]:  # type: ignore[override]
        """Most operations need none, and loading the running tests takes time."""
        groups = [group(self) for group in runner_groups()]
        for group in groups:
            group.start()
        return groups

    def use_settings(self, settings: Settings, who: str | None) -> list[Message]:
        """The lab file has been written by now, so it is too late for a trial."""
        return []


def rows_added_by(operation: Callable[[Lab], object], live: Lab, clock: Clock) -> Addition:
    """For any thread. It raises whatever the operation raises, and changes nothing."""
    with trial_writing(live.settings.database) as store:
        operation(_TrialLab(live, store, clock))
        return store.addition

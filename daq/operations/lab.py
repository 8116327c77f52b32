"""The live state of the laboratory, which drives its runners. Only the engine's thread uses it."""

import logging
from collections.abc import Callable, Mapping
from typing import TypeVar

from daq.common.clock import Clock
from daq.common.messages import Message
from daq.methods.catalogue import all_kinds, load_record
from daq.methods.record import AnyRecord
from daq.queries.lookup import find_test
from daq.recording.calibrating import Calibrations
from daq.recording.events import Resumed, SettingsChanged, Stopped
from daq.recording.guards import LABORATORY
from daq.recording.outage_timing import RetimingCause, Timing
from daq.recording.recorder import Recorder
from daq.recording.runner import (
    TICK_JOB,
    InUse,
    RunnerGroup,
    RunnerStatus,
    Unfollowed,
    all_in_use,
    poll_job,
    with_kept,
)
from daq.recording.settings_changes import changed_keys
from daq.settings.lab import Settings
from daq.store.rows import SOILDAQ
from daq.store.writer import Writer
from drivers import Poll

log = logging.getLogger(__name__)

_LONGEST_POLL_S = 0.2  # beyond the instrument's own timeout

G = TypeVar("G", bound=RunnerGroup)


def runner_groups() -> list[type[RunnerGroup]]:
    """In the order in which they are driven. Logged tests come first: their readings are timed."""
    kinds = sorted(all_kinds(), key=lambda kind: not kind.is_logged)
    groups = dict.fromkeys(kind.runners() for kind in kinds)
    return [*(group for group in groups if group), Calibrations]


class Lab(Recorder):
    def __init__(
        self, settings: Settings, store: Writer, clock: Clock, on_poll: Callable[[Poll], None]
    ) -> None:
        groups = runner_groups()
        in_use = all_in_use(groups, settings, store)
        super().__init__(settings, store, clock, on_poll, in_use.instruments, in_use.frames)
        self._groups = [group(self) for group in groups]
        self._note_start()
        for group in self._groups:
            group.start()
        self.pass_on_outages(RetimingCause())  # this start may have shown more about an earlier one
        self._follow_clock()  # it may have been set while soildaq was stopped

    # For operations

    def runners(self, group: type[G]) -> G:
        return next(each for each in self._groups if isinstance(each, group))

    def any_record(self, reference: str) -> AnyRecord:
        """A test of any kind. For one that is running, this is the record that its runner uses."""
        test = find_test(self.store, reference, self.frame_names)
        return self.journal.followers.get(test.id) or load_record(self.store, test)

    def retime(self, bridge_s: float, timing: Timing, cause: RetimingCause) -> None:
        """Give an outage's new length to the tests that went through it."""
        for group in self._groups:
            group.retime(bridge_s, timing, cause)

    def pass_on_outages(self, cause: RetimingCause) -> None:
        """Give the tests whatever the timeline has newly learnt about its restarts."""
        for restart in self.timeline.newly_timed():
            self.retime(restart.at_s, restart.timing, cause)

    def try_settings(self, settings: Settings) -> list[Message]:
        """The warnings that `use_settings` would give, or its refusal."""
        self._in_use_with(settings)
        shown = self.unfollowed()
        warnings = []
        for group in self._groups:
            warnings += [each.message for each in group.unfollowed(settings) if each not in shown]
            warnings += group.remarks(settings)
        return warnings

    def use_settings(self, settings: Settings, who: str | None) -> list[Message]:
        """Put them into force, as far as running tests allow. `who` is None for an editor."""
        warnings = self.try_settings(settings)
        self.record_changes(self.settings, settings, who)
        self._follow(settings)
        return warnings

    def record_changes(self, before: Settings, after: Settings, who: str | None) -> None:
        if changes := changed_keys(before, after):
            changed = SettingsChanged(changes=changes, by_editor=who is None)
            self.journal.add(None, changed, who=who or SOILDAQ)
            log.info("Settings changed: %s", ", ".join(each.key for each in changes))

    def unfollowed(self) -> list[Unfollowed]:
        """The settings that wait for the end of a test."""
        found: list[Unfollowed] = []
        for group in self._groups:
            with self.guards.around(type(group).__name__, "comparing the settings"):
                found += group.unfollowed(self.settings)
        return found

    def group_statuses(self) -> list[Mapping[str, object]]:
        return [group.status() for group in self._groups]

    def runner_statuses(self) -> list[RunnerStatus]:
        """One that fails is left out, and is reported as an internal error."""
        statuses = []
        for group in self._groups:
            for runner in group.runners():
                with self.guards.around(runner.name, "status line"):
                    if status := runner.status():
                        statuses.append(status)
        return statuses

    # For the engine

    def take(self, poll: Poll) -> None:
        if self.is_outdated(poll):
            return
        name = poll.instrument
        longest_s = _LONGEST_POLL_S + self.instruments[name].protocol.timeout_s
        if poll.at_s - poll.asked_s > longest_s:
            self.hub.request(name)  # the computer slept between request and reply
            return
        health = self.health[name]
        was_failing = health.state == "failing"
        health.note(poll)
        is_failing = health.state == "failing"
        if is_failing != was_failing:
            log.warning("%s: %s", name, poll.fault.message if poll.fault else "answering again")
        runners = [runner for group in self._groups for runner in group.runners_on(name)]
        for runner in runners:
            with self.guards.around(runner.name, poll_job(name)):
                if is_failing != was_failing:
                    runner.note_health(poll, is_failing=is_failing)
                runner.take(poll)
            if runner.ticks_after_poll:
                with self.guards.around(runner.name, TICK_JOB):
                    runner.tick(self.timeline.now())

    def tick(self, now_s: float) -> None:
        """Run a few times a second, and before and after every operation."""
        with self.guards.around(LABORATORY, "following the clock"):
            self._follow_clock()
            self.scheduler.follow_clocks()
        for group in self._groups:
            with self.guards.around(type(group).__name__, TICK_JOB):
                group.before_tick(now_s)
                for runner in list(group.runners()):  # a runner may end its own test
                    with self.guards.around(runner.name, TICK_JOB):
                        runner.tick(now_s)

    def after_save(self) -> None:
        for group in self._groups:
            with self.guards.around(type(group).__name__, "sending"):
                group.after_save()
        if self._must_review_settings:
            self._must_review_settings = False
            with self.guards.around(LABORATORY, "following the settings"):
                if self._has_kept_settings():
                    self._follow(self.settings)

    def stop(self) -> None:
        for group in self._groups:
            with self.guards.around(type(group).__name__, "stopping"):
                group.stop()
        self.journal.add(None, Stopped())

    def _has_kept_settings(self) -> bool:
        """Whether any instrument or frame in use differs from the lab file's."""
        settings = self.settings
        return self.instruments != settings.instruments or self.frame_names != [*settings.frames]

    def _in_use_with(self, settings: Settings) -> InUse:
        return with_kept(settings, [group.in_use_with(settings) for group in self._groups])

    def _follow(self, settings: Settings) -> None:
        in_use = self._in_use_with(settings)
        self.frame_names, self.journal.lab = in_use.frames, settings.lab
        self.use_instruments(in_use.instruments)
        self.settings = settings
        for group in self._groups:
            with self.guards.around(type(group).__name__, "following the settings"):
                group.follow_settings()

    def _note_start(self) -> None:
        self.journal.add(None, self.timeline.anchor())
        started = self.timeline.started()
        self.journal.add(None, started)
        resumed = Resumed.model_validate(started.stored())
        for group in self._groups:
            for record in group.running_tests():
                self.journal.add(record, resumed)
                log.info("Resumed %s on %s", record.name, record.test.frame)

    def _follow_clock(self) -> None:
        change = self.timeline.follow()
        if change is None:
            return
        if change.step_s:
            log.warning("The computer's clock stepped by %+.0f s", change.step_s)
        self.journal.add(None, self.timeline.anchor())
        self.pass_on_outages(RetimingCause(step_s=change.step_s))
        if change.step_s:
            for group in self._groups:
                group.note_clock_step(change.step_s)

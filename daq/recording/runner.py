"""Runners are what the engine drives: frames, loaders, stations and guided calibrations.

A kind of test supplies its runners through one RunnerGroup. Only the engine's thread calls them.
It guards each runner alone, so that an error in one of them stops no other.
"""

# The hooks that do nothing are optional on purpose.
# ruff: noqa: B027

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from typing_extensions import TypedDict

from daq.common.attention import Attention
from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.recording.journal import Replayed
from daq.recording.outage_timing import RetimingCause, Timing
from daq.recording.recorder import Recorder
from daq.settings.lab import Settings
from daq.store.reader import Reader
from drivers import Instrument, Poll, SettingError, check_ports

TICK_JOB = "timing"  # as the guards know it


def poll_job(instrument: str) -> str:
    """What the guards call the taking of this instrument's polls."""
    return f"reading {instrument}"


class RunnerStatus(TypedDict):
    """One line of `soildaq status`, and one item of `runners` in the JSON."""

    name: str
    test: str | None
    sample: str | None
    state: str  # a word or two, such as "running"
    text: str  # what it is doing, or has last measured
    attention: list[Attention]


class Runner(ABC):
    name: str  # in the log, and in the report of an internal error
    instruments: Collection[str]  # it takes every poll of these
    ticks_after_poll: ClassVar[bool] = False

    @abstractmethod
    def take(self, poll: Poll) -> None:
        """Take a reading or a fault. Whatever this stores is committed before anybody sees it."""

    def tick(self, now_s: float) -> None:
        """Act on the time. Called a few times a second, and before and after every operation."""

    def note_health(self, poll: Poll, *, is_failing: bool) -> None:
        """With this poll an instrument began to fail, or answered again. `take` follows."""

    def status(self) -> RunnerStatus | None:
        """None if its group shows it under a key of its own."""
        return None


@dataclass(frozen=True)
class InUse:
    """What running tests were started with. They keep it, whatever the lab file says now."""

    instruments: Mapping[str, Instrument] = field(default_factory=dict)
    frames: Sequence[str] = ()


@dataclass(frozen=True)
class Unfollowed:
    """A setting that waits for the end of a test. `name` is its instrument's or its frame's."""

    message: Message
    name: str


class RunnerGroup(ABC):
    """The runners of one kind of test. Only `runners` must be written.

    At each start the group is built, its `running_tests` are given a `resumed` event, and then
    `start` is called. Operations reach it by its class: `lab.runners(Frames)`.
    """

    def __init__(self, recorder: Recorder) -> None:
        """Load whatever was running, but store nothing yet."""
        self.recorder = recorder

    @abstractmethod
    def runners(self) -> Iterable[Runner]:
        """Those at work now, in the order in which they are to be driven."""

    def runners_on(self, instrument: str) -> Iterable[Runner]:
        return [runner for runner in self.runners() if instrument in runner.instruments]

    def running_tests(self) -> Iterable[Replayed]:
        """Those that were running when soildaq last stopped."""
        return ()

    def start(self) -> None:
        """Go on with the running tests."""

    def before_tick(self, now_s: float) -> None:
        """Decide whatever its runners share."""

    def after_save(self) -> None:
        """Everything that has been stored so far is safely on the disk."""

    def in_use_with(self, settings: Settings) -> InUse:
        """What its runners would keep under these settings. Raises UserError to refuse them."""
        return self.in_use(settings, self.recorder.store)

    def unfollowed(self, settings: Settings) -> Iterable[Unfollowed]:
        """What its runners cannot take from these settings. It is shown while it lasts."""
        return ()

    def remarks(self, settings: Settings) -> Iterable[Message]:
        """What else to say, once, to whoever changes the present settings into these."""
        return ()

    def follow_settings(self) -> None:
        """The recorder's settings, instruments or health have changed."""

    def stop(self) -> None:
        """soildaq is stopping. Whatever this stores is still saved."""

    def retime(self, bridge_s: float, timing: Timing, cause: RetimingCause) -> None:
        """The outage that ended at bridge_s has been given a new length."""

    def note_clock_step(self, step_s: float) -> None:
        """The calendar clock was moved. Laboratory time was not."""

    def status(self) -> Mapping[str, object]:
        """Keys of its own in the laboratory's status, for a page that needs more than a line."""
        return {}

    # These two also serve a command that finds the daemon not running.

    @classmethod
    def in_use(cls, settings: Settings, store: Reader) -> InUse:
        return InUse()

    @classmethod
    def stored_status(cls, settings: Settings, store: Reader, now_s: float) -> Mapping[str, object]:
        """The keys of `status`, from the database alone. `runners` may list RunnerStatus lines."""
        return {}


def all_in_use(groups: Iterable[type[RunnerGroup]], settings: Settings, store: Reader) -> InUse:
    """The lab file's instruments and frames, together with those that running tests keep."""
    return with_kept(settings, [group.in_use(settings, store) for group in groups])


def with_kept(settings: Settings, kept_by_groups: Iterable[InUse]) -> InUse:
    instruments, frames = dict(settings.instruments), list(settings.frames)
    for kept in kept_by_groups:
        instruments.update(kept.instruments)
        frames += [frame for frame in kept.frames if frame not in frames]
    try:
        check_ports(instruments.values())
    except SettingError as error:
        raise UserError(
            Message(
                "port_of_running_test",
                "{conflict} A running test keeps its gauge even when the lab file drops it;",
                terminal="name the new one in the frame's table.",
                page="choose the new one for its frame, or wait until the test ends.",
                conflict=Term(
                    f"{settings.path}: instruments.{error.key}: {error.problem}.",
                    f"The port of {error.key.rpartition('.')[0]} does not suit another instrument.",
                ),
            )
        ) from None
    return InUse(instruments, frames)

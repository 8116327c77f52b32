"""The stored form of each event of an automatic frame's loader."""

from typing import Literal

from daq.store.forms import EventForm

Purpose = Literal["stage", "restore", "trim", "swell", "unload"]


class AutomaticBegan(EventForm):
    """From now on the loader runs the test."""

    kind = "automatic"
    load_kn: float = 0.0  # what its output was set to


class LoadOrdered(EventForm):
    """Stored before the order is sent to the loader."""

    kind = "load_ordered"
    purpose: Purpose
    load_kn: float
    stress_kpa: float | None = None  # for a stage, a restore or a swell step
    level_mm: float | None = None  # for a swell step: the dial that is being kept
    found_kn: float | None = None  # for a trim: what the load cell read


class LoadConfirmed(EventForm):
    """The output read back what was last ordered."""

    kind = "load_confirmed"
    raw: str


class LoadWithdrawn(EventForm):
    """The last order was not carried out."""

    kind = "load_withdrawn"


class LoadLost(EventForm):
    """The specimen has not been under its stage's load since from_s."""

    kind = "load_lost"
    from_s: float
    found_kn: float


class LoadOffTarget(EventForm):
    """The load cell disagreed with the stage's load."""

    kind = "load_off_target"
    error_kn: float
    is_trimmed: bool = False  # the output was then adjusted


class LoadHeld(EventForm):
    """The load stays as it is until a person resumes."""

    kind = "load_held"
    swells_at_limit: bool = False


class LoadResumed(EventForm):
    kind = "load_resumed"


class LoaderSilent(EventForm):
    """The output has not been read back since from_s."""

    kind = "loader_silent"
    from_s: float


class LoaderAnswered(EventForm):
    kind = "loader_answered"


class SwellMeasured(EventForm):
    """A swell hold ended at this stress."""

    kind = "swell_measured"
    stress_kpa: float
    doubts: tuple[str, ...]


class FrameUnloaded(EventForm):
    """An event of the laboratory: the loader of a frame with no automatic test was released."""

    kind = "unloaded"
    frame: str

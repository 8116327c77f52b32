"""What is known of how long the computer was off, and who or what said so."""

from dataclasses import dataclass
from typing import Literal

from daq.store.rows import SOILDAQ

# For this long after a restart, or after a new length, the network or a person may yet correct it.
CORRECTING_S = 900.0
# A running test stores a row at least this often, so a power cut came this soon after the last.
LONGEST_PAUSE_S = 600.0

# Where an outage's length comes from: the calendar clock as it was at the restart, or as it was
# set afterwards; a time server; the clock with a person's word for it; or a person alone.
Basis = Literal["calendar", "set", "network", "confirmed", "stated"]


@dataclass(frozen=True)
class Timing:
    """What is known of one outage's length."""

    basis: Basis = "calendar"
    correction_s: float = 0.0  # the true length, less the length in laboratory time
    doubt: str | None = None  # completes "The computer restarted and ..."

    @property
    def is_settled(self) -> bool:
        return self.doubt is None and self.basis != "calendar"

    @property
    def is_unknown(self) -> bool:
        """A clock that was set afterwards gives a likely length, though nobody has checked it."""
        return self.doubt is not None and self.basis != "set"


@dataclass(frozen=True)
class RetimingCause:
    """What changed an outage's length: a step of the clock, a time server, or a person."""

    step_s: float = 0.0
    off_s: float | None = None  # as the person said
    who: str = SOILDAQ
    why: str | None = None

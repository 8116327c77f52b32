"""How the instrument is reached, and what was typed and heard at each position or load."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from drivers import units
from drivers.identify.person import Question, Step
from drivers.identify.text import Shown, parse_shown
from drivers.line_settings import LineSettings
from drivers.polls import Reading
from drivers.text import Mode

Table = dict[str, Any]
# Register words by function and register.
Registers = dict[tuple[int, int], int]

_UNIT_SPELLINGS = {
    r"gms?|grams?|grms?": "g",
    r"kgs": "kg",
    r"lbs": "lb",
    r"inches|\"|\N{DOUBLE PRIME}": "in",
}
_DRIFT_COUNTS = 2
# Values closer than this many steps of the display are the same position.
_SAME_STEPS = 10


@dataclass(frozen=True)
class Contact:
    """`requests` has one for each channel that answers, or b"" if nothing need be sent.

    `keys` are the times that a slow instrument needs. `is_ascii` is for Modbus.
    """

    line: LineSettings
    mode: Mode
    requests: tuple[bytes, ...] = (b"",)
    dtr_pulse_s: float = 0.0
    keys: Mapping[str, float] = field(default_factory=dict)
    modbus_addresses: tuple[int, ...] = ()
    is_ascii: bool = False


@dataclass(frozen=True)
class Position:
    """`heard` has the replies to each request, oldest first; `registers` is by Modbus address."""

    typed: str
    shown: Shown
    heard: Mapping[bytes, Sequence[bytes]] = field(default_factory=dict)
    registers: Mapping[int, Sequence[Registers]] = field(default_factory=dict)


@dataclass(frozen=True)
class Proposal:
    """A table, without its port and line, that was made before the last position and foretold it.

    `slack` is in mm or g, for an analogue input whose steps are coarser than its counts.
    """

    table: Table
    is_learnt: bool
    request: bytes = b""
    slack: float = 0.0


@dataclass(frozen=True)
class Verdict:
    """What to do next. With proposals, a `question` would only let the table read more."""

    proposals: Sequence[Proposal] = ()
    question: Question | None = None
    remark: Step | None = None
    wants_movement: bool = False


def read_typed(typed: str, usual_unit: str | None) -> Shown:
    """Raises ValueError."""
    text = typed.strip().replace("\N{EN DASH}", "-")
    if re.match(r"[-+ ]*\d{1,3}(,\d{2,3})+\.", text):  # as in 1,234.5
        text = text.replace(",", "")
    for spelling, unit in _UNIT_SPELLINGS.items():
        text = re.sub(rf"(?i)(?<=[\d .])({spelling})\.?$", unit, text)
    return parse_shown(text, usual_unit)


def decimals_of(shown: Shown) -> int:
    return len(f"{shown.value:f}".partition(".")[2])


def value_of(shown: Shown) -> float:
    """In mm or g."""
    return round(float(shown.value) * _size(shown.unit), 9)


def step_of(shown: Shown) -> float:
    """The last typed digit, in mm or g."""
    return _size(shown.unit) / 10.0 ** decimals_of(shown)


def agrees(shown: Shown, reading: Reading, slack: float = 0.0) -> bool:
    """Allows for a last digit that drifts, and for one more digit than the display has."""
    counts = round(reading.value / reading.resolution)
    in_fives = counts % 5 == 0 and f"{shown.value:f}"[-1] in "05"
    allowed = reading.resolution * (5 if in_fives else _DRIFT_COUNTS) + slack
    if decimals_of(shown) >= 2 and step_of(shown) < 15 * reading.resolution:
        allowed = max(allowed, step_of(shown) / 2 + reading.resolution)
    is_near = abs(reading.value - value_of(shown)) <= allowed * 1.001
    return is_near and reading.unit == units.delivered(shown.unit)


def is_new(shown: Shown, earlier: Sequence[Shown]) -> bool:
    # People leave out zeros at the end, so the finest step typed is the display's.
    step = min(step_of(each) for each in (shown, *earlier))
    near = _SAME_STEPS * step if decimals_of(shown) else step / 2
    return all(abs(value_of(shown) - value_of(each)) >= near for each in earlier)


def _size(unit: str) -> float:
    return units.factor(unit, units.delivered(unit)) or 1.0

"""Gauges and balances that no maker sells, for trying whether a format can be learnt.

A seed always gives the same instrument. Use it as bytes, through `frame`, or on a `Line`.
"""

import math
from collections import deque
from datetime import UTC, datetime, timedelta
from random import Random
from typing import Literal

from simulators.device import Device, LabTable, take_byte, take_line
from simulators.made_up_fields import Kind, Moment, UnitSetting, pick
from simulators.made_up_formats import Mode, draw_format

# In mm or g.
_SIZES = {"mm": 1.0, "um": 0.001, "in": 25.4, "g": 1.0, "kg": 1000.0, "mg": 0.001}
_SIZES |= {"ct": 0.2, "oz": 28.349523125, "lb": 453.59237}
# The display's unit, capacity and decimals, and by how many counts it steps.
_MODELS: dict[Kind, list[tuple[str, float, int, int]]] = {
    "gauge": [
        ("mm", 12.7, 3, 1),
        ("mm", 25.4, 3, 1),
        ("mm", 25.4, 2, 1),
        ("mm", 50.8, 3, 1),
        ("mm", 50, 2, 1),
        ("mm", 12.7, 4, 5),
        ("mm", 150, 2, 1),
        ("in", 1, 5, 5),
    ],
    "balance": [
        ("g", 220, 4, 1),
        ("g", 320, 3, 1),
        ("g", 600, 2, 1),
        ("g", 2200, 2, 1),
        ("g", 4200, 2, 1),
        ("g", 6000, 1, 1),
        ("g", 15000, 1, 5),
        ("g", 30000, 0, 1),
        ("kg", 15, 4, 5),
        ("kg", 30, 3, 1),
        ("kg", 60, 3, 2),
        ("kg", 150, 2, 1),
    ],
}
_OTHER_UNITS = {"mm": ["in"], "in": ["mm"], "g": ["ct", "oz", "lb", "kg"], "kg": ["lb", "g"]}
_REQUESTS = {
    "gauge": [b"?\r", b"?\r", b"R\r", b"1", b"\x05"],
    "balance": [b"P\r\n", b"W\r", b"Q\r\n", b"SI\r\n", b"\x1bP\r\n", b"O8\r\n", b"w", b"\x05"],
}
_STREAM_S = 0.05
_PRINT_CHECK_S = 0.02


class Display:
    """What a person sees and does. Amounts are in counts of the last digit, in the usual unit."""

    def __init__(self, chance: Random, kind: Kind) -> None:
        self.kind = kind
        self.unit, capacity, self.decimals, self.step = chance.choice(_MODELS[kind])
        self.top = round(capacity * 10**self.decimals)
        self.moving = False
        self.gross = self.tared = self.peak = 0

    def put(self, counts: int) -> None:
        """The whole load, or the plunger's distance from rest. Beyond `top` is an overload."""
        self.gross = counts - counts % self.step
        self.peak = max(self.peak, self.net)

    def tare(self) -> None:
        """The tare key, or a gauge's zero key."""
        self.tared, self.peak = self.gross, 0

    @property
    def net(self) -> int:
        return self.gross - self.tared

    @property
    def out_of_range(self) -> Literal["over", "under"] | None:
        return "over" if self.gross > self.top else "under" if self.gross < -self.top / 50 else None

    @property
    def count_size(self) -> float:
        """One count, in mm or g."""
        return _SIZES[self.unit] / float(10**self.decimals)

    def shown(self) -> tuple[str, str]:
        """The number on the display, and its unit."""
        return f"{self.net / 10**self.decimals:.{self.decimals}f}", self.unit

    def truth(self) -> float | None:
        """What the display shows, in mm or g; None when it is out of range."""
        number, unit = self.shown()
        return None if self.out_of_range else float(number) * _SIZES[unit]


class TextDisplay(Display):
    """Also has a unit key: set `in_other_unit`."""

    def __init__(self, chance: Random, kind: Kind) -> None:
        super().__init__(chance, kind)
        self.in_other_unit = False
        other = chance.choice(_OTHER_UNITS[self.unit])
        decimals = max(math.ceil(round(math.log10(_SIZES[other] / self.count_size), 6)), 0)
        self.settings = (
            self._usual_setting(chance),
            UnitSetting(other, decimals, other, decimals),
        )

    def _usual_setting(self, chance: Random) -> UnitSetting:
        """A few send another unit than they show, with the same digits."""
        unit, shift = self.unit, 0
        if chance.random() < 0.12:
            unit, shift = {"g": ("kg", 3), "kg": ("g", -3), "mm": ("um", -3)}.get(unit, (unit, 0))
        if not 0 <= self.decimals + shift <= 5:
            unit, shift = self.unit, 0
        return UnitSetting(self.unit, self.decimals, unit, self.decimals + shift)

    @property
    def setting(self) -> UnitSetting:
        return self.settings[self.in_other_unit]

    def converted(self, counts: int, setting: UnitSetting | None = None) -> int:
        setting = setting or self.setting
        return round(counts * self.count_size / _SIZES[setting.unit] * float(10**setting.decimals))

    def shown(self) -> tuple[str, str]:
        decimals = self.setting.decimals
        return f"{self.converted(self.net) / 10**decimals:.{decimals}f}", self.setting.unit


class MadeUp(Device):
    """`frames_sent` and `clock` feed its counter and its clock, and may be set at any time."""

    def __init__(self, seed: int, kind: Kind | None = None, mode: Mode | None = None) -> None:
        chance = Random(seed)
        drawn_kind: Kind = pick(chance, {"gauge": 2, "balance": 3})
        drawn_mode: Mode = pick(chance, {"stream": 45, "poll": 30, "print-key": 25})
        self.kind, self.mode = kind or drawn_kind, mode or drawn_mode
        self.request = chance.choice(_REQUESTS[self.kind]) if self.mode == "poll" else b""
        super().__init__(
            take_line if b"\r" in self.request else take_byte,
            {"stream": _STREAM_S, "poll": None, "print-key": _PRINT_CHECK_S}[self.mode],
        )
        self.display = display = TextDisplay(chance, self.kind)
        digits = max(
            max(len(str(display.converted(display.top * 11 // 10, each))), each.sent_decimals + 1)
            for each in display.settings
        )
        self.format = draw_format(
            chance, self.kind, self.mode, display.settings, display.top, digits
        )
        self.frames_sent = pick(chance, {0: 1, chance.randrange(10**6): 1})
        self.clock = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(
            seconds=chance.randrange(365 * 86400)
        )
        self._printed: deque[bytes] = deque()

    @property
    def shows_unit_change(self) -> bool:
        """False if its frames look alike in both units, so that no program could tell."""
        usual, other = self.display.settings
        moves_point = self.format.shows_point and usual.sent_decimals != other.sent_decimals
        return self.format.shows_unit or moves_point

    def frame(self) -> bytes:
        """All that it sends for one reading, which may be several lines."""
        display = self.display
        self.frames_sent += 1
        self.clock += timedelta(seconds=0.2 if self.mode == "stream" else 2)
        return self.format.write(
            Moment(
                setting=display.setting,
                net=display.converted(display.net),
                tare=display.converted(display.tared),
                peak=display.converted(display.peak),
                moving=display.moving,
                out_of_range=display.out_of_range,
                frames_sent=self.frames_sent,
                clock=self.clock,
            )
        )

    def press(self) -> None:
        """Its print or data key, which works only in that mode."""
        if self.mode == "print-key":
            self._printed.append(self.frame())

    def hears(self, request: bytes) -> bool:
        return self.mode == "poll" and request == self.request.strip(b"\r\n")

    def answer(self, request: bytes) -> bytes:
        if self.mode == "print-key":
            return self._printed.popleft() if self._printed else b""
        return self.frame()

    def lab_table(self, channel: int | None = None) -> LabTable:
        raise ValueError("a made-up instrument has no known table: it has to be learnt")

"""The fields of made-up text frames: numbers, marks, and things that only look like the value."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import reduce
from operator import xor
from random import Random
from typing import Literal, TypeVar

from simulators.modbus import with_crc

T = TypeVar("T")
Kind = Literal["gauge", "balance"]


def pick(chance: Random, weights: Mapping[T, float]) -> T:
    return chance.choices(list(weights), list(weights.values()))[0]


@dataclass(frozen=True)
class UnitSetting:
    """One position of the unit key. A count is the display's last digit, and the frame's too."""

    unit: str
    decimals: int
    sent_unit: str
    sent_decimals: int


@dataclass(frozen=True)
class Moment:
    """All that a frame can tell. The amounts are counts in the present unit."""

    setting: UnitSetting
    net: int
    tare: int
    peak: int
    moving: bool
    out_of_range: Literal["over", "under"] | None
    frames_sent: int
    clock: datetime

    @property
    def gross(self) -> int:
        return self.net + self.tare


Field = Callable[[Moment], str]


def fixed(text: str) -> Field:
    return lambda now: text


@dataclass(frozen=True)
class NumberStyle:
    """How one maker writes every amount. `digits` leaves out the point and the sign."""

    digits: int
    padding: Literal["zeros", "spaces", "after", "none"]
    point: str  # empty if the decimals are implied
    sign_place: Literal["first", "beside", "last", "apart"]
    plus: str
    minus: str
    is_reversed: bool
    extra_zeros: int
    drops_leading_zero: bool  # ".25"
    ends_in_point: bool  # "120." for a whole number

    def sign(self, counts: int) -> str:
        return self.minus if counts < 0 else self.plus

    def write(self, counts: int, decimals: int) -> str:
        decimals += self.extra_zeros
        text = f"{abs(counts) * 10**self.extra_zeros:0{decimals + 1 if self.point else 1}}"
        if self.point and (decimals or self.ends_in_point):
            text = text[: len(text) - decimals] + self.point + text[len(text) - decimals :]
        if self.drops_leading_zero and decimals and text.startswith("0" + self.point):
            text = text[1:]
        width = self.digits + len(self.point)
        if self.sign_place == "beside":
            text, width = self.sign(counts) + text, width + 1
        text = {
            "zeros": text.rjust(width, "0"),
            "spaces": text.rjust(width),
            "after": text.ljust(width),
            "none": text,
        }[self.padding]
        if self.sign_place == "first":
            text = self.sign(counts) + text
        elif self.sign_place == "last":
            text += self.sign(counts)
        return text[::-1] if self.is_reversed else text


def draw_number_style(chance: Random, digits_needed: int, can_be_apart: bool) -> NumberStyle:
    padding: Literal["zeros", "spaces", "after", "none"]
    place: Literal["first", "beside", "last", "apart"]
    is_reversed = chance.random() < 0.06
    padding = pick(chance, {"zeros": 40, "spaces": 46, "after": 2, "none": 12})
    place = pick(chance, {"first": 55, "beside": 30, "last": 8, "apart": 7 * can_be_apart})
    if is_reversed:
        padding, place = "zeros", "first"
    if padding == "zeros" and place == "beside":
        place = "first"
    signs: dict[tuple[str, str], float] = {("+", "-"): 50, (" ", "-"): 35}
    if place == "beside" or padding == "none":
        signs["", "-"] = 40
    elif padding == "zeros" and place == "first":
        signs["0", "-"] = 60 if is_reversed else 10
    if place == "apart":
        signs |= {("P", "N"): 15, ("0", "1"): 15}
    plus, minus = pick(chance, signs)
    point = pick(chance, {".": 72, ",": 10, "": 18})
    extra_zeros = pick(chance, {0: 94, 1: 3, 3: 3}) if point else 0
    return NumberStyle(
        digits=digits_needed + extra_zeros + pick(chance, {0: 3, 1: 4, 2: 2, 3: 1}),
        padding=padding,
        point=point,
        sign_place=place,
        plus=plus,
        minus=minus,
        is_reversed=is_reversed,
        extra_zeros=extra_zeros,
        ends_in_point=chance.random() < 0.3,
        drops_leading_zero=bool(point) and chance.random() < 0.06,
    )


_SPELLINGS = (
    {"g": "g", "kg": "kg", "mm": "mm", "in": "in", "um": "um"},
    {"g": "g", "kg": "Kg", "mm": "mm", "in": "inch", "um": "um"},
    {"g": "G", "kg": "KG", "mm": "MM", "in": "IN", "um": "UM", "ct": "CT", "oz": "OZ", "lb": "LB"},
    {"g": "gm", "kg": "kg", "mm": "mm", "in": '"', "um": "\xb5m"},
    {"g": "G", "kg": "K", "mm": "M", "in": "I", "um": "U", "ct": "C", "oz": "O", "lb": "L"},
)


def draw_unit(chance: Random, units: list[str]) -> Field:
    spelling = chance.choices(_SPELLINGS, [50, 10, 22, 8, 10])[0]
    names = {unit: spelling.get(unit, unit) for unit in units}
    width = max(map(len, names.values())) + chance.choice([0, 0, 1])
    layout = chance.choice([f"<{width}", f">{width}", ""])
    return lambda now: format(names[now.setting.sent_unit], layout)


# Steady, moving, out of range.
_STABILITY_MARKS = {
    ("ST", "US", "OL"): 30,
    ("S", "U", "E"): 15,
    ("S", "D", "+"): 8,
    (" ", "?", "!"): 12,
    (" ", "M", "O"): 8,
    ("*", " ", "E"): 6,
    ("0", "1", "2"): 6,
    ("1", "0", "9"): 4,
    ("", "?", "!"): 3,
    ("STABLE", "MOTION", "RANGE "): 3,
}


def draw_stability_mark(chance: Random) -> Field:
    steady, moving, beyond = pick(chance, _STABILITY_MARKS)
    return lambda now: beyond if now.out_of_range else moving if now.moving else steady


def draw_status_byte(chance: Random, holds_sign: bool) -> Field:
    """Flags in the bits of one printable character."""
    tared, negative, beyond, moving = chance.sample([1, 2, 4, 8], 4)
    base = chance.choice([0x30, 0x40, 0x60])
    return lambda now: chr(
        base
        + tared * bool(now.tare)
        + negative * (holds_sign and now.net < 0)
        + beyond * bool(now.out_of_range)
        + moving * now.moving
    )


def draw_mode_mark(chance: Random, kind: Kind) -> Field:
    """Says whether a tare, or a gauge's own zero, is in use."""
    marks = [("GS", "NT"), ("G", "N"), ("GROSS", "NET  "), (" ", "N"), ("B", "N")]
    plain, tared = chance.choice(marks if kind == "balance" else [("ABS", "INC"), ("A", "R")])
    return lambda now: tared if now.tare else plain


def draw_limit_mark(chance: Random, top: int) -> Field:
    low, high = sorted(chance.randrange(top) for _ in range(2))
    below, within, above = chance.choice(
        [("<", "=", ">"), ("LO", "OK", "HI"), ("-NG", " GO", "+NG")]
    )
    return lambda now: below if now.net < low else above if now.net > high else within


def draw_counter(chance: Random) -> Field:
    digits, label = chance.randint(2, 6), chance.choice(["", "", "#", "No.", "N"])
    base, layout = pick(
        chance, {(10, f"0{digits}"): 7, (10, f"{digits}"): 2, (16, f"0{digits}X"): 1}
    )
    return lambda now: label + format(now.frames_sent % base**digits, layout)


def draw_time(chance: Random) -> Field:
    layout = chance.choice(["%H:%M:%S", "%H:%M:%S", "%H:%M", "%H%M%S", "%H.%M.%S", "%I:%M %p"])
    return lambda now: now.clock.strftime(layout)


def draw_date(chance: Random) -> Field:
    layout = chance.choice(["%d/%m/%y", "%d-%m-%Y", "%Y-%m-%d", "%d.%m.%Y", "%y%m%d", "%d-%b-%y"])
    return lambda now: now.clock.strftime(layout)


def draw_identity(chance: Random) -> Field:
    label = chance.choice(["", "", "ID", "CH", "SN:", "V", "@"])
    digits = chance.choice([1, 2, 2, 3, 6, 8])
    return fixed(f"{label}{chance.randrange(1, 10**digits):0{digits}}")


def draw_temperature(chance: Random) -> Field:
    mean, suffix = chance.uniform(18, 32), chance.choice(["C", " C", ""])
    return lambda now: f"{mean + abs(now.clock.hour - 12) / 3 + now.clock.minute / 90:.1f}{suffix}"


def draw_other_sensor(chance: Random, top: int) -> Callable[[Moment], int]:
    """Counts that stand still for hours, as those of a second gauge on the same box do."""
    start, daily = chance.randrange(top), chance.randrange(top)
    return lambda now: (start + daily * now.clock.toordinal()) % top


# Each takes the bytes before it.
CHECKSUMS: Mapping[str, Callable[[bytes], str]] = {
    "xor in hex": lambda body: f"{reduce(xor, body):02X}",
    "xor after a star": lambda body: f"*{reduce(xor, body):02X}",
    "sum in hex": lambda body: f"{sum(body) % 256:02x}",
    "negated sum in hex": lambda body: f"{-sum(body) % 256:02X}",
    "sum in decimal": lambda body: f"{sum(body) % 256:03}",
    "check digit": lambda body: str(sum(byte - 48 for byte in body if 48 <= byte <= 57) % 10),
    "crc in hex": lambda body: with_crc(body)[-2:].hex().upper(),
    "xor in two characters": lambda body: "".join(
        chr(0x30 + half) for half in divmod(reduce(xor, body), 16)
    ),
    "xor as a printable byte": lambda body: chr(reduce(xor, body) & 0x3F | 0x40),
    "xor as a byte": lambda body: chr(reduce(xor, body)),
}

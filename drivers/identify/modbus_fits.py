"""Every way to read some Modbus registers that gives the values on the display."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from statistics import fmean, linear_regression
from typing import NamedTuple, get_args

from drivers.identify.modbus_search import Snapshot
from drivers.modbus_numbers import NumberType, Order, counts_in, words_in
from drivers.units import MM_PER_INCH

# The last digit flickers, and a register may be finer than a display that steps by five.
TOLERANCE_DIGITS = 2.6
# Below this many digits, a value says too little about the scale.
LEAST_DIGITS = 200
# A scale that is further than this share from a round one is not that one.
_ROUND_TOLERANCE = 0.002
# An analogue input agrees with the display only to this share of the span: 12 bits, and noise.
_ANALOGUE_TOLERANCE = 0.001
_LEAST_ANALOGUE_COUNTS = 1000
_MOST_ANALOGUE_COUNTS = 2**24
# A converter at one of these says only "this or beyond".
END_STOPS = (-32768, 0, 4095, 5000, 10000, 20000, 32767, 65535)
# The counts that may stand for a value of zero.
_ZEROS = {"uint16": (0, 2**15), "uint32": (0, 2**23, 2**31)}
# A byte with any other value holds more than a sign, such as the flags of a status register.
_SIGN_BYTES = {0x00, 0x01, 0x80, 0xFF}
# A register in which more bits than this have changed holds a number.
_MOST_FLAGS = 6


class Point(NamedTuple):
    """What the display showed, and the registers while it did."""

    value: float
    snapshots: Sequence[Snapshot]


class SignBit(NamedTuple):
    """It is set while the value is negative."""

    register: int
    bit: int


@dataclass(frozen=True)
class Layout:
    function: int
    register: int
    type: NumberType
    word_order: Order
    byte_order: Order

    @property
    def registers(self) -> range:
        return range(self.register, self.register + words_in(self.type))

    @property
    def high_register(self) -> int:
        return self.registers[0 if self.word_order == "high-first" else -1]

    @property
    def main_register(self) -> int:
        """The one that gives nearly the whole of a small value by itself."""
        if self.type == "float32":
            return self.high_register
        return self.registers[-1 if self.word_order == "high-first" else 0]

    @property
    def second_register(self) -> int | None:
        return next((each for each in self.registers if each != self.main_register), None)

    def counts(self, point: Point) -> list[float]:
        return [
            counts_in(
                b"".join(snapshot[self.function, each].to_bytes(2) for each in self.registers),
                self.type,
                self.word_order,
                self.byte_order,
            )
            for snapshot in point.snapshots
        ]


@dataclass(frozen=True)
class Fit:
    """The value is (counts - zero) × scale. Only an analogue one has a scale that is not round."""

    layout: Layout
    scale: float
    zero: float
    tolerance: float
    is_analogue: bool = False
    sign: SignBit | None = None

    def values(self, point: Point) -> list[float]:
        values = [(counts - self.zero) * self.scale for counts in self.layout.counts(point)]
        if self.sign is None:
            return values
        words = (snapshot[self.layout.function, self.sign.register] for snapshot in point.snapshots)
        return [
            -value if word >> self.sign.bit & 1 else value
            for value, word in zip(values, words, strict=True)
        ]

    def error(self, point: Point) -> float:
        errors = [abs(value - point.value) for value in self.values(point)]
        return max(errors) if all(map(math.isfinite, errors)) else math.inf

    def gives(self, point: Point) -> bool:
        return self.error(point) <= self.tolerance


def layouts(points: Sequence[Point]) -> Iterator[Layout]:
    """All in which the main register has changed."""
    snapshots = [snapshot for point in points for snapshot in point.snapshots]
    present = set(snapshots[0]).intersection(*snapshots)
    changed = {key for key in present if len({snapshot[key] for snapshot in snapshots}) > 1}
    starts = changed | {(function, register - 1) for function, register in changed}
    for (function, register), number_type, word_order, byte_order in product(
        sorted(starts), get_args(NumberType), get_args(Order), get_args(Order)
    ):
        layout = Layout(function, register, number_type, word_order, byte_order)
        if len(layout.registers) == 1 and word_order == "low-first":
            continue
        is_whole = all((function, each) in present for each in layout.registers)
        if not is_whole or (function, layout.main_register) not in changed:
            continue
        if number_type != "sign-magnitude" or _first_bytes(layout, snapshots) <= _SIGN_BYTES:
            yield layout


def round_fits(layout: Layout, points: Sequence[Point], digit: float) -> Iterator[Fit]:
    """With a count worth 1, 2 or 5 in some decimal place, of the display's unit or of the inch."""
    largest = max(points, key=lambda point: abs(point.value))
    if abs(largest.value) < LEAST_DIGITS * digit:
        return
    tolerance = min(TOLERANCE_DIGITS * digit, _ROUND_TOLERANCE * abs(largest.value))
    for zero in _ZEROS.get(layout.type, (0,)):
        counts = layout.counts(largest)[0] - zero
        if not 0 < counts / largest.value < math.inf:
            continue
        is_float = layout.type == "float32"
        for size, step in product(
            (1, MM_PER_INCH, 1 / MM_PER_INCH), (1,) if is_float else (1, 2, 5)
        ):
            power = round(math.log10(largest.value / counts / size / step))
            scale = float(f"{size * step * 10.0**power:.12g}")
            is_likely = abs(power) <= 3 if is_float else digit / 2000 < scale < 5.1 * digit
            if is_likely and abs(counts * scale - largest.value) <= tolerance:
                fit = Fit(layout, scale, zero, tolerance)
                if all(map(fit.gives, points)):
                    yield fit


def fits_with_sign_bit(layout: Layout, points: Sequence[Point], digit: float) -> Iterator[Fit]:
    """For a number that has no sign of its own, with each bit that could be its sign."""
    if layout.type not in ("uint16", "uint32"):
        return
    sizes = [Point(abs(point.value), point.snapshots) for point in points]
    for fit in round_fits(layout, sizes, digit):
        if not fit.zero:
            signed = (replace(fit, sign=sign) for sign in _changed_flags(layout, points))
            yield from (each for each in signed if all(map(each.gives, points)))


def _changed_flags(layout: Layout, points: Sequence[Point]) -> Iterator[SignBit]:
    snapshots = [snapshot for point in points for snapshot in point.snapshots]
    for function, register in sorted(set(snapshots[0]).intersection(*snapshots)):
        if function == layout.function and register not in layout.registers:
            words = {snapshot[function, register] for snapshot in snapshots}
            bits = [bit for bit in range(16) if len({word >> bit & 1 for word in words}) > 1]
            if len(bits) <= _MOST_FLAGS:
                yield from (SignBit(register, bit) for bit in bits)


def _first_bytes(layout: Layout, snapshots: Sequence[Snapshot]) -> set[int]:
    words = (snapshot[layout.function, layout.high_register] for snapshot in snapshots)
    return {word >> 8 if layout.byte_order == "high-first" else word & 0xFF for word in words}


def has_wrong_word_order(fit: Fit, points: Sequence[Point]) -> bool:
    """Whether this float may be made of the halves of two that lie side by side.

    A device has one word order. Where the gross or a copy equals the value, a row of such floats
    holds the value once more in the true order than in the other.
    """
    leads = [_lead_of_order(fit.layout, point) for point in points]
    return min(leads) < 0 and max(leads) <= 0


def _lead_of_order(layout: Layout, point: Point) -> int:
    """How many more times the float's two words lie together in its order than in the other."""
    words = point.snapshots[-1]
    first, second = (words[layout.function, each] for each in layout.registers)
    # Empty registers are everywhere, so they show nothing.
    if not first or not second:
        return 0
    pairs = [(word, words.get((function, at + 1))) for (function, at), word in words.items()]
    return pairs.count((first, second)) - pairs.count((second, first))


def analogue_fit(layout: Layout, points: Sequence[Point], digit: float) -> Fit | None:
    """A straight line with any slope and offset, as from a sensor on an analogue input."""
    if layout.type in ("uint32", "sign-magnitude"):
        return None
    shown, points = points, within_stops(layout, points)
    has_stopped = len(points) < len(shown)
    counts = [layout.counts(point)[0] for point in points]
    values = [point.value for point in points]
    if len(set(counts)) < 2 or not all(abs(each) < _MOST_ANALOGUE_COUNTS for each in counts):
        return None
    span = max(values) - min(values)
    least_counts = 1e-3 if layout.type == "float32" else _LEAST_ANALOGUE_COUNTS
    if span < LEAST_DIGITS * digit or max(counts) - min(counts) < least_counts:
        return None
    # Any steady neighbour would do for a high word, since the offset makes up for it.
    high_words = {point.snapshots[0][layout.function, layout.high_register] for point in points}
    slope, offset = linear_regression([fmean(layout.counts(point)) for point in points], values)
    if len(high_words) == 1 or not 0 < abs(slope) < math.inf:
        return None
    tolerance = max(TOLERANCE_DIGITS * digit, _ANALOGUE_TOLERANCE * span)
    fit = Fit(layout, slope, -offset / slope, tolerance, is_analogue=True)
    # A decimal scale with no offset is no converter. It is the value with its last digit rounded
    # off, or, if it stays at zero while the value does not, a peak or the gross.
    is_decimal = math.isclose(abs(slope), 10 ** round(math.log10(abs(slope))), rel_tol=1e-3)
    is_copy = is_decimal and abs(offset) < abs(slope) and (abs(slope) > 5.1 * digit or has_stopped)
    return fit if all(map(fit.gives, points)) and not is_copy else None


def within_stops(layout: Layout, points: Sequence[Point]) -> list[Point]:
    """Without those at which a converter may have reached the end of its range."""
    counts = [layout.counts(point)[0] for point in points]
    stops = {min(counts), max(counts)} & set(END_STOPS) if len(layout.registers) == 1 else set()
    return [point for point, each in zip(points, counts, strict=True) if each not in stops]

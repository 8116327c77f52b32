"""Which Modbus register holds the displayed value, and what must be shown to be sure of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile, pairwise
from typing import Any, Literal

from drivers import units
from drivers.identify import modbus_fits, modbus_guards, modbus_tables
from drivers.identify.modbus_fits import LEAST_DIGITS, TOLERANCE_DIGITS, Fit, Point
from drivers.identify.modbus_search import Snapshot

Kind = Literal["gauge", "balance"]
# "another": any new value. "lower": nearer to zero than the last, without the zero or tare key.
# "negative": below zero, after that key. "large": near the top of the range.
# "tared": above zero, after that key. "uneven": with a last digit that is not zero.
Need = Literal["another", "lower", "negative", "large", "tared", "uneven"]
Problem = Literal["no_match", "no_change", "ambiguous"]

_LEAST_POSITIONS = 4
MOST_POSITIONS = 7
# A value is new if it is this many tolerances from all the others.
_NEW_TOLERANCES = 8
# Twice the travel of a long dial gauge.
_BEYOND_TRAVEL_MM = 100
_TYPES_BY_PREFERENCE = ("int32", "sign-magnitude", "uint32", "float32", "int16", "uint16")


@dataclass(frozen=True)
class Position:
    """What a person read from the display, and the registers while it stood still."""

    value: float
    decimals: int
    unit: str
    snapshots: Sequence[Snapshot]


@dataclass(frozen=True)
class Outcome:
    """One of three: `tables` for the lab file, a `need` for another position, or a `problem`.

    The first table that the device answers is the one to take. With them comes the value that was
    `predicted` for the last position, in that one's unit.
    """

    tables: Sequence[dict[str, Any]] = ()
    predicted: float | None = None
    need: Need | None = None
    problem: Problem | None = None

    @property
    def keys(self) -> dict[str, Any] | None:
        return self.tables[0] if self.tables else None


def derive(
    positions: Sequence[Position], kind: Kind, address: int | None = None, is_final: bool = False
) -> Outcome:
    """Call after each position. `is_final` says that the person can show no more."""
    is_final = is_final or len(positions) >= MOST_POSITIONS
    positions = [position for position in positions if any(position.snapshots)]
    if len(positions) < _LEAST_POSITIONS:
        return Outcome(problem="no_match") if is_final else Outcome(need="another")
    evidence = _Evidence(positions, kind, address)
    if evidence.fits:
        return evidence.outcome(is_final)
    # One value may be mistyped, but a negative one is never dropped: it may be the only sign of a
    # register that holds the gross, or that has no sign.
    for index, position in enumerate(positions[:-1] if len(positions) > _LEAST_POSITIONS else []):
        others = _Evidence([*positions[:index], *positions[index + 1 :]], kind, address)
        # A fitted line could bend to the mistake, if it is another one that is dropped. And the
        # dropped one may be all that tells a tare mark from a sign.
        is_exact = others.fits and not others.fits[0].is_analogue and not others.fits[0].sign
        if position.value >= 0 and is_exact:
            outcome = others.outcome(is_final=False)
            return Outcome(problem="ambiguous") if is_final and outcome.need else outcome
    return evidence.outcome_without_fits(is_final)


class _Evidence:
    """`fits` were made without the last position, and then gave its value."""

    def __init__(self, positions: Sequence[Position], kind: Kind, address: int | None) -> None:
        self._unit, self._address = positions[-1].unit, address
        factors = [units.factor(position.unit, self._unit) or 1.0 for position in positions]
        # The earlier snapshots may have been taken before it settled.
        self._points = [
            Point(position.value * factor, [each for each in position.snapshots if each][-2:])
            for position, factor in zip(positions, factors, strict=True)
        ]
        self._digit = min(
            10.0**-position.decimals * factor
            for position, factor in zip(positions, factors, strict=True)
        )
        self._values = [point.value for point in self._points]
        self._is_small = max(map(abs, self._values[:-1])) < 10 * LEAST_DIGITS * self._digit
        # People leave out the zeros at the end of a number, and round weights have many.
        while 0 < max(map(abs, self._values[:-1])) < LEAST_DIGITS * self._digit:
            self._digit /= 10
        self._layouts = list(modbus_fits.layouts(self._points))
        self._kind = kind
        self.fits = self._round_fits()
        # A 16-bit number with a sign may be only the low word of one that keeps its sign elsewhere.
        if self._shows_sign and all(len(fit.layout.registers) == 1 for fit in self.fits):
            self.fits = self._fits_with_sign_bit() or self.fits
        if not self.fits and kind == "gauge":
            self.fits = self._analogue_fits()

    def _fits_with_sign_bit(self) -> list[Fit]:
        *known, last = self._points
        return [
            fit
            for layout in self._layouts
            for fit in modbus_fits.fits_with_sign_bit(layout, known, self._digit)
            if fit.gives(last)
        ]

    def _round_fits(self) -> list[Fit]:
        *known, last = self._points
        fits = [
            fit
            for layout in self._layouts
            for fit in modbus_fits.round_fits(layout, known, self._digit)
            if fit.gives(last)
        ]
        # A float with a wrong low word is only a little wrong.
        errors = {fit: sum(map(fit.error, self._points)) for fit in fits if _is_float(fit)}
        least = min(errors.values(), default=0)
        worst = least + self._digit / (1000 if least < self._digit / 1000 else 2)
        return [
            fit
            for fit in fits
            if fit not in errors
            or (errors[fit] <= worst and not modbus_fits.has_wrong_word_order(fit, self._points))
        ]

    def _analogue_fits(self) -> list[Fit]:
        *known, last = self._points
        return [
            fit
            for layout in self._layouts
            if (fit := modbus_fits.analogue_fit(layout, known, self._digit))
            and fit.gives(last)
            and last in modbus_fits.within_stops(layout, self._points)
        ]

    def outcome_without_fits(self, is_final: bool) -> Outcome:
        if not self._layouts and len(set(self._values)) > 1:
            return Outcome(problem="no_change")
        if is_final or (len(self._values) > _LEAST_POSITIONS + 1 and not self._is_small):
            return Outcome(problem="no_match")
        return Outcome(need="large" if self._is_small else "another")

    def outcome(self, is_final: bool) -> Outcome:
        fit = min(self.fits, key=self._preference)
        tables = self._tables(fit)
        need = self._essential_need(fit)
        if not need and not tables:
            need = self._doubt(fit) or ("uneven" if _is_float(fit) else "another")
        if need and is_final:
            return Outcome(problem="ambiguous")
        if not is_final:
            need = self._doubt(fit) or need or (None if self._preset(fit) else self._useful_need())
        if need:
            return Outcome(need=need)
        predicted = fit.values(self._points[-1])[0]
        return Outcome(tables, predicted=float(f"{predicted:.12g}"))

    def _preference(self, fit: Fit) -> tuple[object, ...]:
        layout = fit.layout
        # Until a negative value is seen, an integer's neighbour may not be its high word.
        is_unproved = not _is_float(fit) and not self._shows_sign and any(map(_is_float, self.fits))
        return (
            not self._preset(fit),
            self._has_stopped(fit),
            is_unproved,
            _TYPES_BY_PREFERENCE.index(layout.type),
            # Between two copies, a word may be paired with the wrong one's other half.
            (_is_float(fit) or self._shows_sign) and self._has_two_partners(fit),
            fit.zero != 0,
            0 if _is_float(fit) or fit.is_analogue else fit.scale,
            round(sum(map(fit.error, self._points)) / self._digit),
            layout.register % 2,
            layout.register,
            layout.function,
        )

    def _preset(self, fit: Fit) -> dict[str, Any] | None:
        return modbus_tables.preset_keys(fit.layout, self._points[-1].snapshots[0], self._address)

    def _doubt(self, chosen: Fit) -> Need | None:
        """What would settle which registers are the value. Failing that, they have to agree."""
        if need := self._twins_need():
            return need
        if len(chosen.layout.registers) == 2 and self._has_two_partners(chosen):
            if not self._shows_sign:
                return "negative"
            if not _is_float(chosen) and not self._has_risen_from_negative:
                return "large"
        # With half of the tare taken off, the gross has the digits of the net.
        is_size = chosen.layout.type == "sign-magnitude"
        if is_size and self._has_twins() and self._negatives < 2:
            return "lower" if self._values[-1] < 0 else "negative"
        return None

    def _twins_need(self) -> Need | None:
        """The gross equals the net until a tare, and a peak until the value falls back."""
        if not self._has_twins():
            return None
        if not self._has_negative:
            return "negative"
        return None if self._has_fallen_back else "lower"

    def _sign_bit_need(self) -> Need | None:
        """A tare mark is set with the first negative value too, and any bit may be so by chance."""
        after = list(dropwhile(lambda value: value >= 0, self._values))
        if sum(value > 0 for value in after) < 2 and self._values[-1] < 0:
            return "tared"
        if self._negatives < 2:
            return "negative"
        if sum(value > 0 for value in after) < 2 or len({fit.sign for fit in self.fits}) > 1:
            return "tared"
        return None

    def _essential_need(self, chosen: Fit) -> Need | None:
        """What must be shown, because no guard in the table can stand in for it."""
        if chosen.sign and (need := self._sign_bit_need()):
            return need
        if chosen.is_analogue and (need := self._twins_need()):
            return need
        if self._could_be_peak(chosen):
            return "lower"
        if _is_float(chosen) and self._has_two_partners(chosen) and self._is_round(chosen):
            return "uneven"
        if self._has_stopped(chosen) and not self._has_followed_a_fall(chosen):
            # A peak that was cleared looks like a converter at its end stop.
            return "lower" if self._values[-1] > 0 else "large"
        if chosen.is_analogue and self._could_wrap(chosen) and not self._has_negative:
            return "negative"
        if chosen.is_analogue and not self._has_middle(chosen):
            return "another"
        *earlier, last = self._values
        if min(abs(last - value) for value in earlier) < _NEW_TOLERANCES * chosen.tolerance:
            return "another"
        return None

    def _useful_need(self) -> Need | None:
        """What would show up a lone register as the gross, a peak, or a number with no sign."""
        if not self._has_negative:
            return "negative"
        return None if self._has_fallen_back else "lower"

    def _has_twins(self) -> bool:
        """Whether two numbers of one type agree. A copy in another type is not another quantity."""
        for is_float in (True, False):
            alike = {fit.layout.main_register for fit in self.fits if _is_float(fit) == is_float}
            if len(alike) > 1:
                return True
        return False

    def _could_be_peak(self, chosen: Fit) -> bool:
        """Whether the value has only risen, and another register has kept in step with it."""
        if self._kind != "gauge" or self._values != sorted(self._values):
            return False
        others = {fit.layout.main_register for fit in self._analogue_fits()}
        copies = [chosen] if chosen.is_analogue else self.fits
        return not others <= {register for fit in copies for register in fit.layout.registers}

    def _has_stopped(self, fit: Fit) -> bool:
        """Whether it fits only because some positions were taken to be beyond its range."""
        within = modbus_fits.within_stops(fit.layout, self._points) if fit.is_analogue else None
        return within is not None and len(within) < len(self._points)

    def _has_followed_a_fall(self, fit: Fit) -> bool:
        within = modbus_fits.within_stops(fit.layout, self._points)
        margin = _NEW_TOLERANCES * fit.tolerance
        steps = pairwise(self._points)
        return any(a in within and b in within and b.value < a.value - margin for a, b in steps)

    def _is_round(self, chosen: Fit) -> bool:
        """Whether a float's low word has never changed, so that any empty register would do."""
        place = chosen.layout.function, chosen.layout.second_register or 0
        return len({point.snapshots[-1][place] for point in self._points}) == 1

    def _could_wrap(self, chosen: Fit) -> bool:
        """As the low word of a converter's own counts would. Those ignore the zero key."""
        turn_mm = 2**16 * abs(chosen.scale) * (units.factor(self._unit, "mm") or 1.0)
        is_one_word = len(chosen.layout.registers) == 1
        return is_one_word and turn_mm < _BEYOND_TRAVEL_MM and not self._preset(chosen)

    def _has_two_partners(self, chosen: Fit) -> bool:
        """Whether either neighbour could be the number's other word."""
        pairs = {fit.layout.registers for fit in self._rivals(chosen)}
        return sum(len(pair) == 2 for pair in pairs) > 1 and not self._preset(chosen)

    def _not_ruled_out(self, chosen: Fit) -> list[Fit]:
        """The fits that could be the true one, and differ from the chosen at some other value."""
        if chosen.is_analogue:
            return []
        # A number in another type, scale or byte order is a copy, and not another quantity.
        form = _is_float(chosen), chosen.layout.byte_order
        alike = [fit for fit in self.fits if (_is_float(fit), fit.layout.byte_order) == form]
        # A twin that has followed a tare and a fall is a copy. But one of its words may have been
        # joined to the value's other word, and may have agreed only by chance.
        ours = set(chosen.layout.registers)
        joined = [fit for fit in alike if ours & set(fit.layout.registers)]
        if not self._twins_need():
            return [] if self._preset(chosen) else joined
        return joined + [fit for fit in alike if fit.scale == chosen.scale]

    def _has_middle(self, fit: Fit) -> bool:
        """A line goes through any two groups of values, so only one between them tests it."""
        points = modbus_fits.within_stops(fit.layout, self._points)
        low, *between, high = sorted(point.value for point in points)
        return any(0.2 < (value - low) / (high - low) < 0.8 for value in between)

    def _rivals(self, chosen: Fit) -> list[Fit]:
        """The ways to read the same number, itself among them."""
        place = chosen.layout.function, chosen.layout.main_register
        return [
            fit for fit in self.fits if (fit.layout.function, fit.layout.main_register) == place
        ]

    @property
    def _shows_sign(self) -> bool:
        return min(self._values) < -TOLERANCE_DIGITS * self._digit

    @property
    def _has_negative(self) -> bool:
        """One that follows a positive value, as it does when the zero or tare key is pressed."""
        margin = TOLERANCE_DIGITS * self._digit
        return any(a > -margin and b < -margin for a, b in pairwise(self._values))

    @property
    def _negatives(self) -> int:
        return len({value for value in self._values if value < -TOLERANCE_DIGITS * self._digit})

    @property
    def _has_risen_from_negative(self) -> bool:
        return any(a < 0 < b for a, b in pairwise(self._values))

    @property
    def _has_fallen_back(self) -> bool:
        """The step to below zero does not count, because the key may have cleared the peak."""
        margin = _NEW_TOLERANCES * TOLERANCE_DIGITS * self._digit
        steps = pairwise(self._values)
        return any(abs(b) < abs(a) - margin and not b < 0 <= a for a, b in steps)

    def _tables(self, fit: Fit) -> list[dict[str, Any]]:
        guards = modbus_guards.against(fit, self._not_ruled_out(fit), self._points)
        if guards is None:
            return []
        if self._preset(fit):
            return [] if self._twins_need() else [self._keys(fit)]
        # A float has a place for its sign. An integer may keep it in a status register.
        watches_status = not (self._shows_sign or fit.is_analogue or _is_float(fit))
        key_sets = modbus_guards.key_sets(fit, guards, self._points, watches_status)
        return [self._keys(fit) | keys for keys in key_sets]

    def _keys(self, fit: Fit) -> dict[str, Any]:
        preset = self._preset(fit)
        if fit.is_analogue:
            fit = modbus_fits.analogue_fit(fit.layout, self._points, self._digit) or fit
            limits = modbus_tables.analogue_limits(fit, self._points, (preset or {}).get("preset"))
        else:
            rivals = [] if preset else self._rivals(fit)
            limits = modbus_tables.round_limits(fit, rivals, self._points, self._digit)
        place = preset or modbus_tables.layout_keys(fit.layout)
        return {
            "driver": "modbus",
            **place,
            **modbus_tables.scale_keys(fit),
            "unit": self._unit,
            "valid_counts": limits,
        }


def _is_float(fit: Fit) -> bool:
    return fit.layout.type == "float32"

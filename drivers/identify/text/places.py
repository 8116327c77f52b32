"""Finding the display's number among the digits of a frame."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from drivers import units
from drivers.identify.text.frames import Line
from drivers.identify.text.observations import Shown

_LAST_LINES = 40
_MOST_IMPLIED_DECIMALS = 9
_ZEROS = re.compile(r"0*(?:[.,]0*)?(?:\[0\])?")
_NUMBER = re.compile(r"(?:\d+|\d*[.,]\d+|\d+[.,]\d*\[\d\])(?:[Ee][-+]\d{1,3})?")
_EXPONENT = re.compile(r"[Ee][-+]0{0,2}\d(?!\d)")
_UNIT_AFTER = re.compile(r"[ ,;]*([A-Za-z]+)")


@dataclass(frozen=True)
class Place:
    """Digits that give the display's number, when multiplied by `scale`.

    `text` is the line, turned round if the digits come reversed, and `start` and `end` enclose the
    digits in it without their padding. `scale` gives grams or millimetres.
    """

    index: int
    text: str
    start: int
    end: int
    is_reversed: bool
    scale: float
    shown: Shown

    @property
    def digits(self) -> str:
        return self.text[self.start : self.end]

    @property
    def line(self) -> str:
        return self.text[::-1] if self.is_reversed else self.text

    @property
    def span(self) -> range:
        """Its columns in the line as it was sent."""
        size = len(self.text)
        if self.is_reversed:
            return range(size - self.end, size - self.start)
        return range(self.start, self.end)

    @property
    def point(self) -> str:
        return "".join(re.findall("[.,]", self.digits))

    @property
    def decimals(self) -> int:
        fraction = self.digits.partition(self.point)[2] if self.point else ""
        return len(re.sub(r"[][]|[Ee].*", "", fraction))

    @property
    def named_unit(self) -> str | None:
        """The unit that follows the number, if it is the one that the number is in."""
        word = _UNIT_AFTER.match(self.line, self.span.stop)
        unit = units.canonical(word[1]) if word else None
        return unit if unit and math.isclose(self._size(unit), self.scale) else None

    @property
    def follows_digit(self) -> bool:
        return bool(re.search(r"[1-9]$", self.text[: self.start]))

    def _size(self, unit: str) -> float:
        return units.factor(unit, units.delivered(self.shown.unit)) or math.nan

    @property
    def reading(self) -> tuple[str, int] | None:
        """The unit and implied decimals that give the scale, if there are any."""
        for unit in (self.named_unit, self.shown.unit, *units.KNOWN):
            for decimals in range(1 if self.point else _MOST_IMPLIED_DECIMALS + 1):
                if unit and math.isclose(self._size(unit), self.scale * 10**decimals):
                    return unit, decimals
        return None


def delivered(shown: Shown, value: float) -> float:
    """A number in the display's unit, in the unit in which readings are given."""
    return value * (units.factor(shown.unit, units.delivered(shown.unit)) or 1.0)


def typed_step(shown: Shown) -> float:
    return delivered(shown, 10.0 ** int(shown.value.as_tuple().exponent))


def _number(digits: str) -> float:
    return float(re.sub(r"[][]", "", digits).replace(",", "."))


def _recent(lines: Sequence[Line]) -> Iterator[tuple[int, str, bool]]:
    """The last of each different line, newest first, as sent and turned round."""
    seen = set()
    for index in range(len(lines) - 1, max(len(lines) - _LAST_LINES, 0) - 1, -1):
        if (text := lines[index].text) not in seen:
            seen.add(text)
            yield index, text, False
            yield index, text[::-1], True


def exact_places(lines: Sequence[Line], shown: Shown) -> list[Place]:
    """Wherever the display's own digits stand, with any point and any zeros after them."""
    significant = re.sub(r"\D", "", f"{shown.value:f}").strip("0")
    if not significant:
        return []
    wanted = re.compile("(?=(" + r"[.,]?\[?".join(significant) + r"\]?))")
    size = delivered(shown, abs(float(shown.value)))
    places = [
        Place(index, text, start, end, is_reversed, size / _number(text[start:end]), shown)
        for index, text, is_reversed in _recent(lines)
        for match in wanted.finditer(text)
        for start, end in _spans(text, *match.span(1))
    ]
    return [place for place in places if place.reading]


def _spans(text: str, first: int, last: int) -> Iterator[tuple[int, int]]:
    fraction = re.search(r"(?:0|(?<!\d))[.,]0*$", text[:first])
    zeros = _ZEROS.match(text, last)
    assert zeros
    for start in [first, fraction.start()] if fraction else [first]:
        for end in range(last, zeros.end() + 1):
            digits = text[start:end]
            is_part = re.search(r"\d\.\d*$", text[:start]) or re.match(r"\d*\.\d", text[end:])
            if not _NUMBER.fullmatch(digits) or (is_part and not re.search("[.,]", digits)):
                continue
            exponent = _EXPONENT.match(text, end)
            if exponent or not re.match(r"\d*(?:\[\d\]|[Ee][-+]\d)", text[end:]):
                yield start, exponent.end() if exponent else end


def rounded_places(lines: Sequence[Line], shown: Shown) -> list[Place]:
    """Whole numbers that come to the display's after rounding, or a change of unit."""
    size, step = delivered(shown, abs(float(shown.value))), typed_step(shown)
    sizes = [units.factor(unit, units.delivered(shown.unit)) for unit in units.KNOWN]
    places = []
    for index, text, is_reversed in _recent(lines) if size else ():
        for match in re.finditer(r"0*(\d+\.\d+|\d+,\d+(?![.\d])|\d+)", text):
            place = Place(index, text, *match.span(1), is_reversed, 1.0, shown)
            implied = range(1 if place.point else 7)
            for scale in {round(one / 10**count, 15) for one in sizes if one for count in implied}:
                sent_step = scale / 10**place.decimals
                error = abs(_number(place.digits) * scale - size)
                if sent_step <= 30 * step and error <= 0.51 * (step + sent_step) < size / 10:
                    places.append(replace(place, scale=scale))
    return places


def zero_places(lines: Sequence[Line], shown: Shown, like: Place) -> list[Place]:
    """Wherever a zero is written as the other number is."""
    wanted = r"0?[.,]0+(?:\[0\])?(?:[Ee][-+]0+)?" if like.point else "0"
    if like.point and not any(like.point in line.text for line in lines):
        wanted = "0"
    elif like.point and re.match(r"\d", like.text[like.end :]):
        wanted = rf"0?[.,]0{{{like.decimals}}}"
    return [
        Place(index, text, *match.span(), is_reversed, like.scale, shown)
        for index, text, is_reversed in _recent(lines)
        if is_reversed == like.is_reversed
        for match in re.finditer(wanted, text)
    ]


def _surroundings(place: Place) -> tuple[str, str]:
    """What stands before and after it, less whatever changes with the numbers."""
    before = place.text[: place.start].rstrip(" +-0")
    after = re.sub(r"(?<=...)[0-9A-F]{2}$", "0", place.text[place.end :])
    number = r"[ +-]*\d[\d.]*"
    return re.sub(number, "0", before), re.sub(number, "0", after)


def _differences(first: str, second: str) -> int:
    return sum(a != b for a, b in zip_longest(first, second))


def most_like(model: Place, places: Sequence[Place]) -> Place | None:
    """The place in another observation that is the same field as the model."""
    around = _surroundings(model)

    def distance(place: Place) -> tuple[int, ...]:
        is_in_column = place.end == model.end and len(place.text) == len(model.text)
        # Every channel and tare may be zero, so there the other digits must decide.
        head = min(model.start, place.start) if place.shown.value == 0 else 0
        return (
            sum(_differences(a, b) for a, b in zip(around, _surroundings(place), strict=True)),
            not is_in_column,
            place.decimals != model.decimals,
            abs(len(place.text) - place.end - len(model.text) + model.end),
            _differences(model.text[:head], place.text[:head]),
            -place.index,
        )

    # Of the ways to end one number among its zeros, only the nearest to the model's is kept.
    ordered = sorted(places, key=lambda place: -abs(place.decimals - model.decimals))
    alike = {
        (place.index, place.start): place
        for place in ordered
        if place.is_reversed == model.is_reversed
        and (math.isclose(place.scale, model.scale) or (place.named_unit and model.named_unit))
    }
    return min(alike.values(), key=distance, default=None)

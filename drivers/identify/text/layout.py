"""From the value's place in each observation to a table for the `pattern` driver."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from drivers import units
from drivers.identify.text import marks
from drivers.identify.text.cells import Cell, Side, cells, loosely
from drivers.identify.text.expressions import literal, one_of
from drivers.identify.text.frames import CHECKSUM_MARK, Framed
from drivers.identify.text.number_field import NumberField, number_field
from drivers.identify.text.places import Place, typed_step
from drivers.text import Mode

_UNIT = re.compile(r"([ ,;]*?)( *[A-Za-z]+ *)")
_OUT_OF_RANGE = {"overload": r"(?is).*\b(ol|over|overload)\b.*", "underload": r"(?is).*\bul\b.*"}


@dataclass(frozen=True)
class Layout:
    """One account of the frames. `places` has one for each observation with a display."""

    table: dict[str, Any]
    places: Sequence[Place]
    is_width_known: bool
    is_sign_doubtful: bool
    knows_unstable: bool

    def matches(self, line: str) -> bool:
        return _matches(self.table["pattern"], line)

    @property
    def may_have_more_digits(self) -> bool:
        """Whether zeros follow the value that could be decimals which nobody typed."""
        return all(place.text[place.end :].startswith("0") for place in self.places)

    @property
    def may_have_fewer_digits(self) -> bool:
        """Whether the value ends in a zero that nobody typed, which could be a status."""
        finest = min(typed_step(place.shown) for place in self.places)
        return all(
            place.digits.endswith("0")
            and not place.named_unit
            and place.scale / 10**place.decimals < 0.99 * finest
            for place in self.places
        )


def _matches(pattern: str, line: str) -> bool:
    return bool(re.fullmatch(pattern, line.replace(CHECKSUM_MARK, "0")))


def lay_out(
    places: Sequence[Place],
    repeats: Sequence[Place],
    framed: Framed,
    heard: Sequence[marks.Heard],
    mode: Mode,
) -> Layout | None:
    """None if nothing in the frames tells a negative value from a positive one."""
    models = _settled(places)
    lines = list({line.text for one in heard for line in one.lines})
    field = number_field(models, repeats, lines, must_be_fixed=framed.framing.length > 0)
    row, value_at = _row(field, models, repeats)
    values = [float(place.shown.value) for place in models]
    sign = None
    if any(value < 0 and "-" not in text for value, text in zip(values, field.texts, strict=True)):
        if not (sign := marks.find_sign(row, value_at, values)):
            return None
        row = marks.with_sign(row, sign)
    knows_sign = bool(sign) or field.has_sign
    if not knows_sign and (at := marks.plus_beside(row, value_at)) is not None:
        row[at], knows_sign = Cell("(?P<sign>[-+])"), True
    mark = marks.find_unstable(row, value_at, heard, mode == "stream", knows_sign)
    unsettled = mark and marks.with_unstable(row, mark, sign)
    row = marks.with_limit_marks(unsettled or row)
    ignore = _other_lines(marks.joined(row), places, heard)
    row = marks.with_usual_headers(row, bool(unsettled), is_alone=not ignore)
    pattern = marks.joined(row)
    table = {"driver": "pattern", "mode": mode, **_framing_keys(framed, field, models)}
    table |= {"pattern": pattern, **_number_keys(models), "overload_nines": field.full_digits}
    is_doubtful = sign is not None and sign.is_doubtful
    table |= _range_keys(models) | ({"ignore": ignore} if ignore else {})
    return Layout(table, places, field.is_width_known, is_doubtful, "stable>" in pattern)


def _settled(places: Sequence[Place]) -> Sequence[Place]:
    """Without the frames that were plainly still marked as moving when the display was read."""
    words = [set(re.findall(r"[A-Za-z]+|(?<= )\?", place.line)) for place in places]
    moving = {"US", "?", "MOTION", "UNSTABLE"}
    if any("S" in one and not one & {"U", "D"} for one in words):
        moving |= {"U", "D"}
    settled = [place for place, one in zip(places, words, strict=True) if not one & moving]
    return settled if len(settled) > 1 else places


def _row(
    field: NumberField, places: Sequence[Place], repeats: Sequence[Place]
) -> tuple[list[Cell], int]:
    """The cells of the whole line, and which of them is the value."""
    head_size, tail_size = len(field.heads[0]), len(field.tails[0])
    before = Side(
        texts=field.heads,
        repeats=[place.line[:head_size] for place in repeats],
        is_before=True,
        value_point=max(place.point for place in places),
        value_digits=len(field.texts[0].lstrip(" +-")),
        touches_value=any(text[0].isdecimal() for text in field.texts),
        value_has_sign=field.has_sign,
    )
    after = replace(
        before,
        texts=field.tails,
        repeats=[place.line[len(place.line) - tail_size :] for place in repeats],
        is_before=False,
        touches_value=True,
    )
    unit = []
    if any(not math.isclose(place.scale, places[0].scale) for place in places):
        found = [match for tail in field.tails if (match := _UNIT.match(tail))]
        if len(found) == len(places):
            between, names = one_of(m[1] for m in found), one_of(m[2] for m in found)
            unit = [Cell(f"{between}(?P<unit>{names})")]
            after = replace(after, texts=[m.string[m.end() :] for m in found], repeats=[])
    head = cells(before)
    return [*head, Cell(field.expression), *unit, *cells(after)], len(head)


def _framing_keys(framed: Framed, field: NumberField, places: Sequence[Place]) -> dict[str, Any]:
    framing, checksum = framed.framing, framed.checksum
    keys: dict[str, Any] = dict(vars(framing))
    sizes = {len(place.text) for place in places}
    # With its length known, a frame need not wait for the start of the next.
    if framing.start and field.is_fixed and len(sizes) == 1:
        keys["length"] = sizes.pop()
    if checksum:
        keys |= {
            "checksum": checksum.method,
            "checksum_form": checksum.form,
            "checksum_skip": checksum.skip,
            "checksum_gap": checksum.gap,
        }
    return {key: value for key, value in keys.items() if value}


def _number_keys(places: Sequence[Place]) -> dict[str, Any]:
    model = max(places, key=lambda place: (place.shown.value != 0, bool(place.point)))
    assert model.reading
    unit, implied_decimals = model.reading
    keys = {
        "unit": unit,
        "implied_decimals": implied_decimals,
        "reversed": model.is_reversed,
        "decimals": "any" if len({place.decimals for place in places}) > 1 else None,
    }
    return {key: value for key, value in keys.items() if value}


def _range_keys(places: Sequence[Place]) -> dict[str, str]:
    """Such lines are refused in any case. With these keys the fault says why."""
    if units.delivered(places[0].shown.unit) != "g":
        return {}
    return {
        key: expression
        for key, expression in _OUT_OF_RANGE.items()
        if not any(re.fullmatch(expression, place.line) for place in places)
    }


def _other_lines(pattern: str, places: Sequence[Place], heard: Sequence[marks.Heard]) -> str:
    """An expression for the lines that come with every reading, such as a date or a tare."""
    own = [place.line.replace(CHECKSUM_MARK, "0") for place in places]
    counts: Counter[str] = Counter()
    settled = [one for one in heard if not one.is_moving]
    for one in settled:
        matching = [at for at, line in enumerate(one.lines) if _matches(pattern, line.text)]
        recent = one.lines[matching[-2] :] if len(matching) > 1 else one.lines
        others = {line.text for line in recent if not _matches(pattern, line.text)}
        counts.update({_apart_from(own, text) for text in others} - {""})
    return "|".join(sorted(line for line, count in counts.items() if count * 2 > len(settled)))


def _apart_from(own: Sequence[str], text: str) -> str:
    """A loose expression for the text that fits no line of the value's, if there is one."""
    # Another channel's line differs only in its first number.
    first = re.match(r"\D*\d*", text)
    assert first
    keeping_first = literal(first[0].replace(CHECKSUM_MARK, "")) + loosely(text[first.end() :])
    for expression in (loosely(text), keeping_first):
        if not any(re.fullmatch(expression, line) for line in own):
            return expression
    return ""

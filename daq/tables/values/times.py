"""Columns of elapsed times, and of dates and times of day."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone
from itertools import pairwise

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import flag, suggested
from daq.tables.cells.grid import text_of
from daq.tables.headings.columns import Heading
from daq.tables.headings.units import HOURS_MINUTES, MINUTES_SECONDS, MINUTES_THEN_HOURS, TIME
from daq.tables.options import DateOrder, Decimal
from daq.tables.values.numerals import MISSING, amount, tidy
from daq.tables.values.table import Table

_COLONS = re.compile(
    r"(-)?(?:([0-9]{1,3})(?: days?,? |d ?|\.))?([0-9]{1,6}):([0-5][0-9])"
    r"(?::(?P<third>[0-5][0-9]))?(?P<decimals>[.,][0-9]{1,9})?"
)
_FRACTION = re.compile(r"(?:([0-9]{1,4})[ -]?)??(?:([0-9])/([1-9][0-9]?)|([¼½¾⅛])) ?([a-z.]*)")
_PART = r"([0-9]{1,6}) ?([a-z]{1,7}) ?"
_CLOCK = re.compile(
    r"(?<![0-9:])(?P<hours>[0-9]{1,2}):([0-9]{2})(?::([0-9]{2})([.,][0-9]{1,9})?)?"
    r" ?(?:(?P<am_pm>[ap])\.?m\.?)? ?(z|utc|[-+][0-9]{2}:?[0-9]{2})?$"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(?:[a-z]{3,9},? )??([0-9]{1,4}|[a-z]{3,9})[-/. ]{1,2}([0-9]{1,2}|[a-z]{3,9})[-/., ]{1,2}"
    r"([0-9]{1,4})"
)
_NO_DATE = date(2000, 1, 1)


def elapsed_minutes(table: Table, heading: Heading) -> list[float | None]:
    """A column of elapsed times, such as 0.25, 1:30, 2 1/4 or 1 h 30 min."""
    unit = table.unit(heading)
    texts = table.texts(heading)

    def read(text: str, mark: Decimal | None) -> tuple[float, str]:
        if parts := _COLONS.fullmatch(text):
            has_seconds = parts["third"] or parts["decimals"]
            if not has_seconds and unit not in (HOURS_MINUTES, MINUTES_SECONDS):
                row = table.rows[[tidy(each or "") for each in texts].index(text)]
                raise UserError(
                    Message(
                        "hours_or_minutes",
                        "{cell} may be hours or minutes.",
                        terminal="Give {hours} or {minutes}.",
                        page="Choose its unit below: h:mm or m:ss.",
                        cell=table.grid.describe(row, heading.index),
                        hours=suggested(time_unit="h:mm"),
                        minutes=suggested(time_unit="m:ss"),
                    )
                )
            return _colon_seconds(parts, unit == HOURS_MINUTES), "s"
        return _spelled(text.lower(), mark)

    def factor() -> float:
        if unit == MINUTES_THEN_HOURS:
            table.note(
                Message(
                    "bare_times_are_minutes",
                    "Times with no unit under a heading of minutes and hours are minutes.",
                )
            )
            return 1.0
        return table.factor(heading)

    if unit == MINUTES_SECONDS and all(re.search(r":..:00$", text) for text in texts if text):
        raise UserError(
            Message(
                "minutes_saved_as_hours",
                "{column} is meant as m:ss, but holds h:mm:00. Retype it as 0:mm:ss.",
                column=table.describe(heading),
            )
        )
    amounts = table.amounts(heading, read)
    amounts = [(0.0, "min") if each == (0, "") else each for each in amounts]  # in any unit
    minutes = table.scaled(heading, amounts, factor)
    if unit == MINUTES_THEN_HOURS:
        timed = [(row, t) for row, t in zip(table.rows, minutes, strict=True) if t is not None]
        for (_, before), (row, after) in pairwise(timed):
            if 1 <= after < before:
                raise UserError(
                    Message(
                        "time_may_be_hours",
                        "{cell} may be hours. Write it like '2 h'.",
                        cell=table.grid.describe(row, heading.index),
                    )
                )
    return minutes


def _colon_seconds(parts: re.Match[str], hours_first: bool) -> float:
    minus, days, first, second, third, decimals = parts.groups("")
    last = float((third or second) + decimals.replace(",", "."))
    if third:
        seconds = 3600 * int(first) + 60 * int(second) + last
    else:
        seconds = (60 * int(first) + last) * (60 if hours_first else 1)
    return (seconds + 86400 * int(days or 0)) * (-1 if minus else 1)


def _spelled(text: str, mark: Decimal | None) -> tuple[float, str]:
    """Such as 2 1/4, ½ min, 1 h 30 min or 30 s."""
    if text[-1].isdigit() and "/" not in text:
        return amount(text, mark)
    if parts := _FRACTION.fullmatch(text):
        whole, above, below, sign, unit = parts.groups("")
        fraction = unicodedata.numeric(sign) if sign else int(above) / int(below)
        if fraction >= 1 or (whole and not sign and text[len(whole)] not in " -"):
            raise ValueError(text)
        return int(whole or 0) + fraction, unit
    if re.fullmatch(f"(?:{_PART}){{2,4}}", text):
        minutes = 0.0
        for number, unit in re.findall(_PART, text):
            factor = TIME.factor("min" if unit == "m" else unit)
            if not factor or factor < 0:
                raise ValueError(text)
            minutes += int(number) * factor
        return minutes, "min"
    return amount(text, mark)


def is_time_of_day(table: Table, heading: Heading, dated: bool) -> bool:
    """Whether a column that is headed just "time" is a clock's, not a stopwatch's."""
    texts = [text.lower() for text in table.texts(heading) if text]
    if not texts:
        return False
    day, clock = _day_and_clock(texts[0])
    if day or not clock:
        return bool(_DATE.fullmatch(day))
    if clock["am_pm"]:
        return True
    stopwatch = heading.rank == 0 or table.unit(heading) == MINUTES_SECONDS
    if stopwatch or re.match(r"0?0:00\b", texts[0]):
        return False
    if any(re.match(r"(2[4-9]|[3-9][0-9]|[0-9]{3,}):", text) for text in texts):
        return False
    last = _day_and_clock(texts[-1])[1] or clock
    return dated or (int(clock["hours"]) > 0 and int(last["hours"]) > 0)


def states_date(table: Table, headings: Sequence[Heading], row: int) -> bool:
    """Whether a row has a date of its own, and does not take that of a row above."""
    texts = (text_of(table.grid.cell(row, heading.index)).lower() for heading in headings)
    return any(text not in MISSING and _day_and_clock(text)[0] for text in texts)


def _day_and_clock(text: str) -> tuple[str, re.Match[str] | None]:
    """A cell's date as text, and the time of day at its end. Either may be missing."""
    clock = _CLOCK.search(text, max(len(text) - 40, 0))
    day = text[: clock.start()] if clock else text
    return re.sub(r"(?<=[0-9])(t$|st\b|nd\b|rd\b|th\b)", "", day).strip(" ,"), clock


def moments(table: Table, headings: Sequence[Heading]) -> tuple[list[datetime | None], bool]:
    """The instant of each row, from a column of dates, of times, or both; and if it has dates.

    A date holds until the next one.
    """
    days: list[tuple[str, int] | None] = [None] * len(table.rows)
    clocks: list[time | None] = [None] * len(table.rows)
    for heading in headings:
        for at, text in enumerate(table.texts(heading)):
            if text is None or text.lower() in MISSING:
                continue
            day, clock = _day_and_clock(text.lower())
            if day:
                days[at] = day, heading.index
            try:
                # A workbook's date comes with a midnight, which must not hide the time beside it.
                if clock and (clocks[at] is None or _time(clock) != time()):
                    clocks[at] = _time(clock)
            except ValueError:
                cell = table.grid.describe(table.rows[at], heading.index)
                raise UserError(
                    Message("cell_not_a_time", "{cell} is not a time.", cell=cell)
                ) from None
    dates = _dates(table, days)
    current = None if dates else _NO_DATE
    found = []
    for each, clock_time in zip(days, clocks, strict=True):
        current = dates[each[0]] if each else current
        found.append(datetime.combine(current, clock_time) if current and clock_time else None)
    if len({moment.tzinfo is None for moment in found if moment}) > 1:
        raise UserError(
            Message(
                "time_zones_mixed",
                "{column} has times with a time zone and times without.",
                column=table.describe(headings[0]),
            )
        )
    return found, bool(dates)


def _time(clock: re.Match[str]) -> time:
    hours, minutes, seconds, decimals, am_pm, zone = clock.groups("")
    hour = int(hours)
    if am_pm:
        if hour > 12:
            raise ValueError(hours)
        hour = hour % 12 + (12 if am_pm == "p" else 0)
    offset = None
    if zone.isalpha():
        offset = UTC
    elif zone:
        east = timedelta(hours=int(zone[1:3]), minutes=int(zone[-2:]))
        offset = timezone(-east if zone[0] == "-" else east)
    return time(hour, int(minutes), int(seconds or 0), int(decimals[1:7].ljust(6, "0")), offset)


def date_column(table: Table, heading: Heading) -> list[date | None]:
    """A column of dates, without any times of day."""
    texts = [(text or "").lower() for text in table.texts(heading)]
    days = [None if text in MISSING else (_day_and_clock(text)[0], heading.index) for text in texts]
    meanings = _dates(table, days)
    return [meanings[day[0]] if day else None for day in days]


def _dates(table: Table, days: list[tuple[str, int] | None]) -> dict[str, date]:
    """Each date's meaning, if only one order of day and month reads them all."""
    places: dict[str, tuple[int, int]] = {}
    for row, day in zip(table.rows, days, strict=True):
        if day:
            places.setdefault(day[0], (row, day[1]))
    given = table.options.date_order
    orders: list[DateOrder] = [given] if given else ["dmy", "mdy"]
    for text, place in places.items():
        orders = [order for order in orders if _date(text, order)]
        if not orders:
            raise UserError(
                Message(
                    "cell_not_a_date",
                    "{cell} is not a date, or not in the order of the others; see {option}.",
                    cell=table.grid.describe(*place),
                    option=flag("date_order"),
                )
            )
    for text, place in places.items():
        if _date(text, orders[0]) != _date(text, orders[-1]):
            raise UserError(
                Message(
                    "date_order_unclear",
                    "{cell} may have the day or the month first.",
                    terminal="Give {option} or mdy.",
                    page="Choose the “Date order”.",
                    cell=table.grid.describe(*place),
                    option=suggested(date_order="dmy"),
                )
            )
    return {text: found for text in places if (found := _date(text, orders[0]))}


def _date(text: str, order: DateOrder) -> date | None:
    parts = _DATE.fullmatch(text)
    if not parts:
        return None
    if parts[1].isalpha():
        order = "mdy"
    elif len(parts[1]) == 4:
        order = "ymd"
    elif parts[2].isalpha() and order == "mdy":
        order = "dmy"
    year, month, day = (parts[order.index(part) + 1] for part in "ymd")
    try:
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        found = date(2000 + int(year) if len(year) == 2 else int(year), number, int(day))
    except ValueError:
        return None
    return found if 1900 < found.year < 2200 else None

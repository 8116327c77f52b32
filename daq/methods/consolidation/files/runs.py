"""Cutting a block's rows into runs of readings, one run for each load."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.files.blocks import Block
from daq.methods.consolidation.files.columns import Caption, dials_mm
from daq.tables.advice import suggested
from daq.tables.values.table import Table
from daq.tables.values.times import elapsed_minutes, moments, states_date

_MOST_INCREMENTS = 200
_STRESS_SCATTER = 0.05  # a measured stress wanders; a new load is a larger step than this
_LONGEST_MIN = 1e7


class _Reading(NamedTuple):
    row: int
    minutes: float | None
    dial_mm: float | None
    stress_kpa: float | None
    label: str | None
    moment: datetime | None


@dataclass
class Run:
    """The readings under one load."""

    block: Block
    captions: list[Caption]
    label: str | None = None
    stresses: list[float] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    minutes: list[float] = field(default_factory=list)
    dials_mm: list[float] = field(default_factory=list)
    dated: tuple[datetime, float] | None = None  # a reading's instant, and its minutes

    @property
    def stated_label(self) -> str:
        """From its column of increments, or else from a caption."""
        return self.label or next((each.label for each in self.captions if each.label), "")

    @property
    def stated_kpa(self) -> float | None:
        """The middle value in its column of stresses, or else that of its last caption."""
        if self.stresses:
            return median_low(self.stresses)
        stated = [each.stress_kpa for each in self.captions if each.stress_kpa is not None]
        return stated[-1] if stated else None

    def add(self, reading: _Reading) -> None:
        row, minutes, dial_mm, stress_kpa, label, moment = reading
        self.label = self.label or label
        if stress_kpa is not None:
            self.stresses.append(stress_kpa)
        if minutes is not None and dial_mm is not None:
            self.rows.append(row)
            self.minutes.append(minutes)
            self.dials_mm.append(dial_mm)
            if moment and not self.dated:
                self.dated = moment, minutes


def runs_in(table: Table, block: Block, is_only_block: bool) -> Iterator[Run]:
    """A run ends at a new label. Without labels, it ends at a new stress or a return to time 0."""
    readings = _readings(table, block, is_only_block)
    labelled = any(reading.label for reading in readings)
    waiting = block.captions[::-1]
    run, count = Run(block, []), 0
    for at, reading in enumerate(readings):
        above = []
        while waiting and waiting[-1].row < reading.row:
            above.append(waiting.pop())
        if labelled:
            is_new = bool(run.label and reading.label and reading.label != run.label)
            if not is_new and run.minutes and reading.minutes == run.minutes[0]:
                _check_not_restarted(table, run, readings[at : at + 3])
            if not is_new and not block.elapsed:
                _check_same_day(table, run, reading)
        else:
            is_new = _new_load(run, reading, above) or _restarts(
                table, run, readings, at, is_only_block
            )
        if is_new:
            yield run
            run, count = Run(block, []), count + 1
            check_count(table, count)
        run.captions += above
        run.add(reading)
    yield run


def check_count(table: Table, count: int) -> None:
    if count > _MOST_INCREMENTS:
        raise UserError(
            Message(
                "too_many_increments_in_table",
                "{file} falls into over {most} increments.",
                terminal="If a column is being misread, leave it out with {no_increment} or "
                "{no_stress}.",
                page="If the increments or the stresses are misread, mark their column as "
                "“Not read”.",
                file=table.name,
                most=_MOST_INCREMENTS,
                no_increment=suggested(columns={"increment": "none"}),
                no_stress=suggested(columns={"stress": "none"}),
            )
        )


def stresses_differ(one_kpa: float, other_kpa: float) -> bool:
    return abs(one_kpa - other_kpa) > _STRESS_SCATTER * max(abs(one_kpa), abs(other_kpa))


def _readings(table: Table, block: Block, is_only_block: bool) -> list[_Reading]:
    nothing = [None] * len(table.rows)
    minutes, instants = _times(table, block)
    dials = dials_mm(table, block.dial)
    stresses = table.numbers(block.stress) if block.stress else nothing
    labels = table.texts(block.label) if block.label else nothing
    readings = list(map(_Reading, table.rows, minutes, dials, stresses, labels, instants))
    incomplete = [each for each in readings if (each.minutes is None) != (each.dial_mm is None)]
    if not is_only_block:  # a shared column of times outlasts a short increment
        last = max((each.row for each in readings if each.dial_mm is not None), default=-1)
        incomplete = [each for each in incomplete if each.row <= last]
    if incomplete:
        rows = table.grid.name_rows([each.row for each in incomplete])
        table.note(
            Message(
                "readings_incomplete",
                "Left out of {column} for want of a time or a reading: {rows}.",
                column=str(block.dial),
                rows=rows,
            )
        )
    steps = [b - a for a, b in pairwise(each for each in minutes if each is not None)]
    if sum(step < 0 for step in steps) > max(2 * sum(step > 0 for step in steps), 2):
        table.note(
            Message(
                "rows_reversed",
                "The rows run from last to first, so they were read from the bottom.",
            )
        )
        readings.reverse()
    return readings


def _times(table: Table, block: Block) -> tuple[list[float | None], list[datetime | None]]:
    """Each row's minutes from any origin, and its instant if it has a date."""
    undated: list[datetime | None] = [None] * len(table.rows)
    if block.elapsed:
        minutes = elapsed_minutes(table, block.elapsed)
        for row, each in zip(table.rows, minutes, strict=True):
            if each and abs(each) > _LONGEST_MIN:
                raise UserError(
                    Message(
                        "time_too_long",
                        "{cell} is too long a time.",
                        cell=table.grid.describe(row, block.elapsed.index),
                    )
                )
        try:
            instants, dated = moments(table, block.clock) if block.clock else (undated, False)
        except UserError as error:  # the results do not depend on them
            table.note(
                Message(
                    "dates_not_used", "The dates were not used. {problem}", problem=error.message
                )
            )
            return minutes, undated
        return minutes, instants if dated else undated
    instants, dated = moments(table, block.clock)
    if not dated:
        table.note(
            Message(
                "times_without_dates",
                "The times of day have no dates, so each increment is taken to lie in one day.",
            )
        )
    minutes = [_minutes_of(each) if each else None for each in instants]
    return minutes, instants if dated else undated


def _minutes_of(moment: datetime) -> float:
    """From an origin that is the same for every block."""
    origin = datetime(2000, 1, 1, tzinfo=UTC if moment.tzinfo else None)
    return (moment - origin).total_seconds() / 60


def _check_not_restarted(table: Table, run: Run, following: list[_Reading]) -> None:
    """Two loads under one number would be averaged into one curve."""
    times = [each.minutes for each in following if each.label in (None, run.label)]
    known = {each for each in times if each is not None and each < run.minutes[-1]}
    if len(known) == 3 and run.block.elapsed:
        raise UserError(
            Message(
                "time_restarts_in_increment",
                "{cell} starts the time again within an increment. Give each its own number.",
                cell=table.grid.describe(following[0].row, run.block.elapsed.index),
            )
        )


def _check_same_day(table: Table, run: Run, reading: _Reading) -> None:
    """Without its date, the next morning's reading would be sorted in among the first."""
    if reading.minutes is None or not run.minutes or reading.minutes >= run.minutes[-1]:
        return
    if not states_date(table, run.block.clock, reading.row):
        raise UserError(_clock_goes_back(table, run.block, reading.row))


def _clock_goes_back(table: Table, block: Block, row: int) -> Message:
    return Message(
        "clock_time_goes_back",
        "{cell} is earlier than the reading before it. Correct it, or give each reading its date.",
        cell=table.grid.describe(row, block.clock[-1].index),
    )


def _new_load(run: Run, reading: _Reading, above: list[Caption]) -> bool:
    if above and run.rows:  # a new page may repeat the caption
        said = {(each.stress_kpa, each.label) for each in run.captions}
        return any((each.stress_kpa, each.label) not in said for each in above)
    if reading.stress_kpa is None or not run.stresses:
        return False
    return stresses_differ(reading.stress_kpa, run.stresses[0])


def _restarts(
    table: Table, run: Run, readings: list[_Reading], at: int, is_only_block: bool
) -> bool:
    """Whether the time has gone back to zero. Going back to anything else is a mistake."""
    minutes = readings[at].minutes
    if minutes is None or not run.minutes or minutes >= run.minutes[-1]:
        return False
    elapsed = run.block.elapsed
    if elapsed and minutes <= max(run.minutes[0], min(1, run.minutes[-1] / 100)):
        following = (each.minutes for each in readings[at + 1 : at + 50])
        after = next((each for each in following if each not in (None, minutes)), None)
        # A row of zeros amid or after the readings starts nothing; the analysis leaves it out.
        return after is not None and after < run.minutes[-1] and len(run.minutes) > 1
    if not elapsed:
        raise UserError(_clock_goes_back(table, run.block, readings[at].row))
    cell = table.grid.describe(readings[at].row, elapsed.index)
    if is_only_block:
        raise UserError(
            Message(
                "time_goes_back_or_restarts",
                "{cell} is earlier than the reading before it. Correct it, or number the "
                "increments in a column.",
                cell=cell,
            )
        )
    raise UserError(
        Message(
            "elapsed_time_goes_back",
            "{cell} is earlier than the reading before it. Correct it.",
            cell=cell,
        )
    )

"""A consolidation test's readings from a table."""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from analysis.consolidation.inputs import Increment
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.files.blocks import Block
from daq.methods.consolidation.files.columns import Caption, dials_mm
from daq.methods.consolidation.files.parts import blocks_by_test
from daq.tables.advice import suggested
from daq.tables.cells.grid import quoted
from daq.tables.options import TableOptions
from daq.tables.reading import note_unread
from daq.tables.splitting.parts import Part, only, selected
from daq.tables.values.table import Table
from daq.tables.values.times import elapsed_minutes, moments, states_date

_MOST_INCREMENTS = 200
_STRESS_SCATTER = 0.05  # a measured stress wanders; a new load is a larger step than this
_LONGEST_MIN = 1e7
_MISSED_LOADING = "The dial moved before the first reading, so the instant of loading is unknown."


@dataclass(frozen=True)
class IncrementTable:
    increments: list[Increment]
    started: dict[int, datetime]  # by increment number, local time; where the file has dates
    notes: list[Message]

    @property
    def doubts(self) -> list[str]:
        return [f"Increment {each.number}: {d}" for each in self.increments for d in each.doubts]


class _Reading(NamedTuple):
    row: int
    minutes: float | None
    dial_mm: float | None
    stress_kpa: float | None
    label: str | None
    moment: datetime | None


@dataclass
class _Run:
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


def read_tests(content: bytes, name: str, options: TableOptions) -> list[Part[IncrementTable]]:
    """Every test in the table, or the one selected."""
    parts = selected(blocks_by_test(content, name, options), options.select, name)
    return [Part(part.name, _read(*part.content)) for part in parts]


def read_increments(
    content: bytes, name: str, options: TableOptions, sample: str | None = None
) -> IncrementTable:
    """One test: the only one, the one selected, or that which the table calls `sample`."""
    parts = blocks_by_test(content, name, options)
    part = only(selected(parts, options.select, name), name, sample)
    if len(parts) > 1:
        part.content[0].note(
            Message(
                "one_of_several_tests",
                "Of {count} tests in the table, this is {name}.",
                count=len(parts),
                name=quoted(part.name),
            )
        )
    return _read(*part.content)


def _read(whole: Table, blocks: list[Block]) -> IncrementTable:
    table = whole.part()
    note_unread(table)
    runs = [run for block in blocks for run in _runs(table, block, len(blocks) == 1) if run.rows]
    if not runs:
        raise UserError(
            Message(
                "table_lacks_readings",
                "{file} has no row with both a time and a dial reading.",
                file=table.name,
            )
        )
    if len(blocks) > 1:  # page by page, then from left to right
        pages = sorted({caption.row for block in blocks for caption in block.captions})
        runs.sort(key=lambda run: bisect(pages, run.rows[0]))
        runs = _unfolded(table, runs)
    _check_count(table, len(runs))
    origins = _origins_min(table, runs)
    increments, started, before = [], {}, None
    for number, run, origin in zip(_numbers(table, runs), runs, origins, strict=True):
        increment = _increment(table, number, run, origin)
        if origin and before and _missed_loading(before, run):
            increment = replace(increment, doubts=(_MISSED_LOADING,))
        increments.append(increment)
        before = run
        if run.dated:
            moment, minutes = run.dated
            started[number] = moment.replace(tzinfo=None) - timedelta(minutes=minutes - origin)
    increments.sort(key=lambda each: each.number)
    return IncrementTable(increments, started, [*table.notes, *table.warnings])


def _unfolded(table: Table, runs: list[_Run]) -> list[_Run]:
    """A long increment may be folded into several blocks, to fit a page."""
    backwards = list(pairwise(runs[::-1]))
    if all(a.block is not b.block and a.minutes[-1] < b.minutes[0] for a, b in backwards):
        runs = runs[::-1] if all(_runs_on(a, b) for a, b in backwards) else runs
    joined = [runs[0]]
    for run in runs[1:]:
        last = joined[-1]
        if run.block is last.block or not _runs_on(last, run):
            joined.append(run)
            continue
        is_repeated = (run.minutes[0], run.dials_mm[0]) == (last.minutes[-1], last.dials_mm[-1])
        first = 1 if is_repeated else 0
        last.rows += run.rows[first:]
        last.minutes += run.minutes[first:]
        last.dials_mm += run.dials_mm[first:]
        last.stresses += run.stresses
        table.note(
            Message(
                "increment_continued",
                "The time runs on in {column}, so that continues the same increment.",
                column=str(run.block.dial),
            )
        )
    return joined


def _runs_on(before: _Run, after: _Run) -> bool:
    """Whether the time goes on, with nothing to show a new load."""
    if after.minutes[0] < before.minutes[-1]:
        return False
    labels = [before.stated_label, after.stated_label]
    stresses = [_stated_kpa(before), _stated_kpa(after)]
    if all(labels) and labels[0] != labels[1]:
        return False
    if stresses[0] is not None and stresses[1] is not None:
        return not _differ(stresses[0], stresses[1])
    if stresses[1] is not None or labels[1]:
        return labels[0] == labels[1] != ""
    # Where one clock runs through the test, a new load shows as readings that are close again.
    steps = [b - a for a, b in pairwise(before.minutes[-4:])]
    first_steps = [b - a for a, b in pairwise(after.minutes[:3])]
    return not steps or not first_steps or 5 * max(first_steps) > median_low(steps)


def _stated_kpa(run: _Run) -> float | None:
    stated = [each.stress_kpa for each in run.captions if each.stress_kpa is not None]
    return median_low(run.stresses) if run.stresses else stated[-1] if stated else None


def _check_count(table: Table, count: int) -> None:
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
    return (moment - datetime(2000, 1, 1, tzinfo=moment.tzinfo and UTC)).total_seconds() / 60


def _runs(table: Table, block: Block, is_only_block: bool) -> Iterator[_Run]:
    readings = _readings(table, block, is_only_block)
    labelled = any(reading.label for reading in readings)
    waiting = block.captions[::-1]
    run, count = _Run(block, []), 0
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
            run, count = _Run(block, []), count + 1
            _check_count(table, count)
        run.captions += above
        run.add(reading)
    yield run


def _check_not_restarted(table: Table, run: _Run, following: list[_Reading]) -> None:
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


def _check_same_day(table: Table, run: _Run, reading: _Reading) -> None:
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


def _new_load(run: _Run, reading: _Reading, above: list[Caption]) -> bool:
    if above and run.rows:  # a new page may repeat the caption
        said = {(each.stress_kpa, each.label) for each in run.captions}
        return any((each.stress_kpa, each.label) not in said for each in above)
    if reading.stress_kpa is None:
        return False
    return _differ(reading.stress_kpa, run.stresses[0]) if run.stresses else False


def _differ(one_kpa: float, other_kpa: float) -> bool:
    return abs(one_kpa - other_kpa) > _STRESS_SCATTER * max(abs(one_kpa), abs(other_kpa))


def _restarts(
    table: Table, run: _Run, readings: list[_Reading], at: int, is_only_block: bool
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


def _origins_min(table: Table, runs: list[_Run]) -> list[float]:
    """Where each increment's time starts: at zero, unless one clock runs through the test."""
    running = len(runs) > 1 and all(
        after.minutes[0] >= before.minutes[-1] > 0 for before, after in pairwise(runs)
    )
    counted = [not run.block.elapsed or (running and at > 0) for at, run in enumerate(runs)]
    if any(counted):
        table.note(
            Message(
                "time_from_first_reading",
                "Time is counted from each increment's first reading, taken as its loading.",
            )
        )
    return [min(run.minutes) if own else 0.0 for run, own in zip(runs, counted, strict=True)]


def _missed_loading(before: _Run, run: _Run) -> bool:
    """Whether the load went on unseen, between two increments' readings."""
    moved_mm = abs(run.dials_mm[0] - before.dials_mm[-1]) if run.dials_mm[0] else 0  # or zeroed
    gap_s = 60 * (run.minutes[0] - before.minutes[-1])
    return gap_s > 2 and moved_mm > 0.02 * abs(run.dials_mm[-1] - run.dials_mm[0])


def _numbers(table: Table, runs: list[_Run]) -> list[int]:
    labels = [run.stated_label for run in runs]
    for at, run in enumerate(runs):
        if run.block.label and run.label and run.label in labels[:at]:
            raise UserError(
                Message(
                    "increment_number_repeated",
                    "{cell} comes again after another increment. Give each its own number.",
                    cell=table.grid.describe(run.rows[0], run.block.label.index),
                )
            )
    found = [re.fullmatch(r"[^0-9]*([0-9]{1,6})(?:[.,]0+)?", label) for label in labels]
    numbers = [int(each[1]) for each in found if each]
    if len(numbers) == len(runs) and sorted(set(numbers)) in (numbers, numbers[::-1]):
        return numbers
    if len(set(numbers)) == len(runs) and all(label.isdigit() for label in labels):
        table.note(
            Message("increments_sorted", "The increments were put in the order of their numbers.")
        )
        return numbers
    if any(labels):
        table.note(
            Message(
                "increments_renumbered",
                "The increments were numbered from 1, in the order of the file.",
            )
        )
    return list(range(1, len(runs) + 1))


def _increment(table: Table, number: int, run: _Run, origin_min: float) -> Increment:
    stress_kpa = _stated_kpa(run)
    if stress_kpa is not None and len(set(run.stresses)) > 1:
        if 4 * sum(_differ(each, stress_kpa) for each in run.stresses) > len(run.stresses):
            raise UserError(
                Message(
                    "increment_has_several_stresses",
                    "{file}, {rows}: increment {number} has more than one stress.",
                    terminal="Correct it, or give {option}.",
                    page="Correct it, or mark the column of increments as “Not read”.",
                    file=table.name,
                    rows=table.grid.name_row_span(run.rows[0], run.rows[-1]),
                    number=number,
                    option=suggested(columns={"increment": "none"}),
                )
            )
        table.note(
            Message(
                "middle_stress_used",
                "Increment {number}: the stress runs from {least_kpa:g} to {most_kpa:g} kPa, "
                "and the middle value, {stress_kpa:g}, was used.",
                number=number,
                least_kpa=min(run.stresses),
                most_kpa=max(run.stresses),
                stress_kpa=stress_kpa,
            )
        )
    seating = "seat" in (run.label or "").lower() or any(each.seating for each in run.captions)
    minutes = [round(each - origin_min, 7) for each in run.minutes] if origin_min else run.minutes
    return Increment(number, stress_kpa, minutes, run.dials_mm, seating=seating)

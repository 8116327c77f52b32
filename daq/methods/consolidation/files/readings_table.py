"""A consolidation test's increments, from the runs of readings in a table."""

import re
from bisect import bisect
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median_low

from analysis.consolidation.inputs import Increment
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.files.blocks import Block
from daq.methods.consolidation.files.parts import blocks_by_test
from daq.methods.consolidation.files.runs import Run, check_count, runs_in, stresses_differ
from daq.tables.advice import suggested
from daq.tables.cells.grid import quoted
from daq.tables.options import TableOptions
from daq.tables.reading import note_unread
from daq.tables.splitting.parts import Part, only, selected
from daq.tables.values.table import Table

_MISSED_LOADING = "The dial moved before the first reading, so the instant of loading is unknown."


@dataclass(frozen=True)
class IncrementTable:
    increments: list[Increment]
    started: dict[int, datetime]  # by increment number, local time; where the file has dates
    notes: list[Message]

    @property
    def doubts(self) -> list[str]:
        return [f"Increment {each.number}: {d}" for each in self.increments for d in each.doubts]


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
    runs = [run for block in blocks for run in runs_in(table, block, len(blocks) == 1) if run.rows]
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
    check_count(table, len(runs))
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


def _unfolded(table: Table, runs: list[Run]) -> list[Run]:
    """A long increment may be folded into several blocks, to fit a page."""
    is_right_to_left = all(
        a.block is not b.block and a.minutes[-1] < b.minutes[0] and _runs_on(a, b)
        for a, b in pairwise(reversed(runs))
    )
    if is_right_to_left:
        runs = runs[::-1]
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


def _runs_on(before: Run, after: Run) -> bool:
    """Whether the time goes on, with nothing to show a new load."""
    if after.minutes[0] < before.minutes[-1]:
        return False
    labels = [before.stated_label, after.stated_label]
    stresses = [before.stated_kpa, after.stated_kpa]
    if all(labels) and labels[0] != labels[1]:
        return False
    if stresses[0] is not None and stresses[1] is not None:
        return not stresses_differ(stresses[0], stresses[1])
    if stresses[1] is not None or labels[1]:
        return labels[0] == labels[1] != ""
    # Where one clock runs through the test, a new load shows as readings that are close again.
    steps = [b - a for a, b in pairwise(before.minutes[-4:])]
    first_steps = [b - a for a, b in pairwise(after.minutes[:3])]
    return not steps or not first_steps or 5 * max(first_steps) > median_low(steps)


def _origins_min(table: Table, runs: list[Run]) -> list[float]:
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


def _missed_loading(before: Run, run: Run) -> bool:
    """Whether the load went on unseen, between two increments' readings."""
    if run.dials_mm[0] == 0:  # the dial was set to zero, so its jump says nothing
        return False
    moved_mm = abs(run.dials_mm[0] - before.dials_mm[-1])
    gap_s = 60 * (run.minutes[0] - before.minutes[-1])
    return gap_s > 2 and moved_mm > 0.02 * abs(run.dials_mm[-1] - run.dials_mm[0])


def _numbers(table: Table, runs: list[Run]) -> list[int]:
    """The table's own increment numbers if they can be used, or else 1, 2, 3 and so on."""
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


def _increment(table: Table, number: int, run: Run, origin_min: float) -> Increment:
    stress_kpa = run.stated_kpa
    if stress_kpa is not None and len(set(run.stresses)) > 1:
        if 4 * sum(stresses_differ(each, stress_kpa) for each in run.stresses) > len(run.stresses):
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

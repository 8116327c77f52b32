"""What a specimen had come to at the end of each load, from a table."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.files.columns import DIAL_COLUMN, STRESS_COLUMN, dials_mm
from daq.tables.finding.search import Search
from daq.tables.headings.columns import Column
from daq.tables.headings.units import LENGTH, NUMBER
from daq.tables.options import TableOptions
from daq.tables.reading import check_layout, find_table, note_unread
from daq.tables.splitting.named_rows import SAMPLE_COLUMN, Groups, Splitting
from daq.tables.splitting.parts import Part, named_apart, selected
from daq.tables.splitting.side_by_side import Pieces, split_table
from daq.tables.values.table import Table

Measure = Literal["void_ratio", "dial", "settlement", "height"]

_COLUMNS = (
    STRESS_COLUMN,
    Column(
        "void_ratio",
        NUMBER,
        ("void ratio|voids ratio|voidratio|e",),
        "final end f",
        label="Void ratio",
    ),
    replace(DIAL_COLUMN, beside=f"{DIAL_COLUMN.beside.replace('δ', '')} final end", caption=None),
    Column(
        "height",
        LENGTH,
        ("height|thickness|h",),
        "specimen sample final end",
        never="solids",
        label="Height",
    ),
    SAMPLE_COLUMN,
)
_LOADING = re.compile(r"(?<![a-z])(load|compression)", re.IGNORECASE)
_UNLOADING = re.compile(r"unload|rebound|swelling", re.IGNORECASE)
_KEYS = ("void_ratio", "dial", "height")


@dataclass(frozen=True)
class FinalValues:
    stress_kpa: list[float]
    measure: Measure
    values: list[float]  # lengths are in mm
    notes: list[Message]


def read_final_values(
    content: bytes, name: str, options: TableOptions, has_specimen: bool = False
) -> list[Part[FinalValues]]:
    """Each sample's void ratios or, if the specimen's data are known, its dials or heights."""
    keys = ["dial", "height", "void_ratio"] if has_specimen else list(_KEYS)
    table = find_table(content, name, Search(_COLUMNS, [["stress"], tuple(keys)], options))
    check_layout(table, _COLUMNS)
    keys.sort(key=lambda key: key not in options.columns)
    key = next(key for key in keys if table.candidates(key))
    table.headings = [h for h in table.headings if h.column.key not in set(_KEYS) - {key}]
    table.used = {heading.index for heading in table.headings}
    parts = split_table(table, Splitting(3, _are_tests), ["stress"], _runs_on)
    parts = selected(named_apart(_with_unloading(parts), name), options.select, name)
    return [Part(part.name, _read(part.content, key)) for part in parts]


def _stresses(table: Table) -> list[float]:
    with suppress(UserError):  # it is refused when the column is read
        if heading := table.heading("stress"):
            return [each[0] for each in table.amounts(heading) if each]
    return []


def _starts_afresh(before: list[float], after: list[float]) -> bool:
    """Whether the loading starts again from where the test began."""
    if len(before) < 3 or len(after) < 3:
        return False
    return after[0] < after[1] and after[0] <= before[1] and before[0] < before[1]


def _are_tests(table: Table, groups: Groups) -> bool:
    stresses = [_stresses(table.part(rows)) for rows in groups]
    return all(_starts_afresh(before, after) for before, after in pairwise(stresses))


def _runs_on(before: Table, after: Table) -> bool:
    return not _starts_afresh(_stresses(before), _stresses(after))


def _with_unloading(parts: list[Part[Pieces]]) -> list[Part[Pieces]]:
    """Columns headed "Loading" and "Unloading" are one test, and not two samples."""
    if len(parts) != 2:
        return parts
    loading, unloading = sorted(parts, key=lambda part: bool(_UNLOADING.search(part.name)))
    if not _LOADING.search(loading.name) or not _UNLOADING.search(unloading.name):
        return parts
    pieces = list(loading.content)
    for piece in unloading.content:
        stresses = _stresses(piece)
        # Beside a shared column of rising stresses, the unloading is read from the bottom up.
        pieces.append(piece.part(piece.rows[::-1]) if stresses == sorted(stresses) else piece)
    pieces[0].note(
        Message(
            "unloading_joined", "The loading and the unloading beside it were read as one test."
        )
    )
    return [Part("", pieces)]


def _read(pieces: Pieces, key: str) -> FinalValues:
    stresses: list[float] = []
    values: list[float] = []
    measure: Measure = "void_ratio"
    for table in pieces:
        stress, heading = table.heading("stress"), table.heading(key)
        assert stress is not None  # the table was found by them
        assert heading is not None
        if key == "dial":
            measure = "settlement" if heading.rank == 1 else "dial"
        elif key == "height":
            measure = "height"
        numbers = dials_mm(table, heading) if key == "dial" else table.numbers(heading)
        incomplete = []
        turning_point = (stresses[-1], values[-1]) if stresses else None  # both pieces may have it
        for row, stress_kpa, value in zip(table.rows, table.numbers(stress), numbers, strict=True):
            if stress_kpa is None or value is None:
                incomplete.append(row)
            elif (stress_kpa, value) != turning_point:
                stresses.append(stress_kpa)
                values.append(value)
        if incomplete:
            table.note(
                Message(
                    "final_values_incomplete",
                    "Left out for want of a stress or a {measure}: {rows}.",
                    measure=measure.replace("_", " "),
                    rows=table.grid.name_rows(incomplete),
                )
            )
        note_unread(table)
    notes = dict.fromkeys(said for table in pieces for said in (*table.notes, *table.warnings))
    return FinalValues(stresses, measure, values, list(notes))

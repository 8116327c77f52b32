"""Which rows and columns of a table are each sample's test of one kind."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from statistics import median

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Sheet
from daq.methods.bench.files.columns import LIQUID_LIMIT_READINGS, SIEVE_NUMBER
from daq.methods.bench.files.tins import set_aside_tin_numbers, tins_beside
from daq.methods.bench.kinds.water import TIN
from daq.tables.advice import suggested
from daq.tables.cells.grid import is_figures
from daq.tables.finding.search import Search
from daq.tables.headings.columns import Heading
from daq.tables.headings.words import spaced, word_set
from daq.tables.reading import check_layout
from daq.tables.splitting.named_rows import Groups, Splitting
from daq.tables.splitting.parts import Part
from daq.tables.splitting.side_by_side import (
    Pieces,
    blocks,
    fullest_block,
    of_another_test,
    split_table,
    with_headings,
)
from daq.tables.splitting.stacked import caption, split_rows, tables_below
from daq.tables.values.table import Table

_ROWS_OF_A_CURVE = 3


def sample_pieces(
    sheet: Sheet, table: Table, search: Search, *, is_one_point: bool, is_export: bool
) -> list[Part[Pieces]]:
    """Each sample's part of the table, without whatever belongs to another kind of test."""
    keys = () if is_one_point else sheet.table_hints.curve_keys
    splitting = Splitting(
        least_rows=_ROWS_OF_A_CURVE if keys else 1,
        are_tests=lambda table, groups: _are_curves(table, groups, keys),
        by_values_alone=True,
        words="test" if is_export else "",
    )
    tables = tables_below(_without_vague_density(_with_substitutes(table, search)), search)
    for each in tables:
        check_layout(each, search.columns)
        set_aside_tin_numbers(each)
    if sheet.table_hints.shares_page_with_liquid_limit:
        tables = _without_liquid_limit(tables)
    tables = _fullest([fullest_block(each) for each in tables])
    parts = []
    for each in tables:
        if tins_beside(each):
            samples = split_rows(each, splitting)
            found = [Part(p.name, tins_beside(p.content) or [p.content]) for p in samples]
        else:
            found = split_table(each, splitting, keys, partial(_continues, keys=keys))
        place = caption(each) or each.grid.name_row_span(each.rows[0], each.rows[-1])
        parts += [Part(p.name or place, p.content) if len(tables) > 1 else p for p in found]
    return _of_this_test(sheet, parts)


def _with_substitutes(table: Table, search: Search) -> Table:
    """The sieves' numbers serve if there are no sizes, and "Can" over 21.37 is the can's mass."""
    columns = {column.key: column for column in search.unnamed}

    def can_serve_as(heading: Heading, key: str) -> bool:
        if key not in columns or table.candidates(key):
            return False
        texts = list(filter(None, table.texts(heading)))
        is_weighed = any(re.fullmatch(r"[0-9]+[.,][0-9]{1,3}", text) for text in texts)
        return key == "sieve_mm" or (is_weighed and all(map(is_figures, texts)))

    headings = []
    for heading in table.headings:
        key = {SIEVE_NUMBER.key: "sieve_mm", TIN.number: TIN.tare}.get(heading.column.key)
        if key and not heading.is_named_by_user and can_serve_as(heading, key):
            heading = replace(heading, column=columns[key])
        headings.append(heading)
    return table.part(headings=headings)


def _without_vague_density(table: Table) -> Table:
    """A bare "Density" is the dry density's heading, but a bulk density is often headed so too."""
    for heading in table.candidates("dry_density_g_cm3"):
        words = word_set(spaced(heading.text))
        if heading.is_named_by_user or "density" not in words or not words.isdisjoint({"dry", "d"}):
            continue
        if heading.is_loose and len(table.headings) > 1:
            table = table.part(headings=[each for each in table.headings if each != heading])
            table.used.discard(heading.index)
        elif not table.candidates("wet_density_g_cm3"):
            table.warn(
                Message(
                    "density_taken_as_dry",
                    "The density in {column} was taken as dry.",
                    terminal="If it is the wet density, give {option}.",
                    page="If it is the wet density, point at it as that in the table.",
                    column=str(heading),
                    option=suggested(columns={"wet_density_g_cm3": heading.place}),
                )
            )
    return table


def _curve_readings(table: Table, rows: list[int], keys: tuple[str, ...]) -> list[float]:
    """What the curve is drawn against, on these rows: the first of `keys` that is found."""
    part = table.part(rows)
    for key in keys:
        with suppress(UserError):  # it is refused when the column is read
            if heading := part.heading(key):
                return [each[0] for each in part.amounts(heading) if each and each[0]]
    return []


def _overlap(one: list[float], other: list[float]) -> bool:
    return not one or not other or (min(one) < max(other) and min(other) < max(one))


def _are_curves(table: Table, groups: Groups, keys: tuple[str, ...]) -> bool:
    """Whether the groups are long enough for curves, and their readings overlap."""
    if not keys or median(map(len, groups)) < _ROWS_OF_A_CURVE:
        return False
    ranges = [_curve_readings(table, rows, keys) for rows in groups]
    return 2 * sum(_overlap(one, other) for one, other in pairwise(ranges)) >= len(groups) - 1


def _continues(one: Table, other: Table, keys: tuple[str, ...]) -> bool:
    """Whether two blocks that lie side by side are parts of one curve."""
    return bool(keys) and (
        min(len(one.rows), len(other.rows)) < _ROWS_OF_A_CURVE
        or not _overlap(
            _curve_readings(one, one.rows, keys), _curve_readings(other, other.rows, keys)
        )
    )


def _fullest(tables: list[Table]) -> list[Table]:
    """Without a table that has only some of another's headings, and so is of another test."""
    keys = [{heading.column.key for heading in table.headings} for table in tables]
    lesser = [t for t, own in zip(tables, keys, strict=True) if any(own < other for other in keys)]
    kept = [table for table in tables if table not in lesser]
    for table in lesser:
        rows = table.grid.name_row_span(table.rows[0], table.rows[-1])
        for each in kept:
            each.warn(of_another_test([rows]))
    return kept


def _without_liquid_limit(tables: list[Table]) -> list[Table]:
    """IS 2720 Part 5, Appendix A, has both limits on one page."""
    marks = {entry.key for entry in LIQUID_LIMIT_READINGS}
    kept = []
    for table in tables:
        plain = [b for b in blocks(table) if marks.isdisjoint(each.column.key for each in b)]
        own = [heading for block in plain for heading in block]
        if len(own) < len(table.headings) and any(map(table.has_figures, (h.index for h in own))):
            table = with_headings(table, own)
        readings = [each.index for each in table.headings if each.column.key in marks]
        rows = [
            row
            for row in table.rows
            if not any(re.search("[1-9]", str(table.grid.cell(row, i))) for i in readings)
        ]
        if rows:
            kept.append(table.part(rows))
    if sum(len(each.rows) for each in kept) != sum(len(each.rows) for each in tables):
        for table in kept:
            table.note(
                Message(
                    "liquid_limit_trials_not_read",
                    "The trials that have drops or a penetration are the liquid limit's, so they "
                    "were not read.",
                )
            )
        if not kept:
            for table in tables:
                table.warn(
                    Message(
                        "only_liquid_limit_trials",
                        "The trials that have drops or a penetration are the liquid limit's. Check "
                        "that these rows are of the plastic limit.",
                    )
                )
    return kept or tables


def _of_this_test(sheet: Sheet, parts: list[Part[Pieces]]) -> list[Part[Pieces]]:
    """Without the parts that are named for another kind of test."""

    def kind_of(part: Part[Pieces]) -> str | None:
        names = [part.name, *part.name.split(", ")]
        for each in BENCH_SHEETS.values():
            pattern = each.table_hints.name_pattern
            if pattern and any(re.search(pattern, name, re.IGNORECASE) for name in names):
                return each.kind
        return None

    if sheet.kind not in map(kind_of, parts):
        return parts
    others = [part for part in parts if kind_of(part) not in (None, sheet.kind)]
    kept = [part for part in parts if part not in others]
    if others:
        for part in kept:
            part.content[0].note(
                Message(
                    "other_test_not_read",
                    "Not read, as it is another test: {name}.",
                    name=others[0].name,
                )
            )
    return kept

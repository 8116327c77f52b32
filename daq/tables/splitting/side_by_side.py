"""Headings that come again along a row: several samples, or one test that is folded to fit."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

from daq.common.messages import Message
from daq.tables.cells.grid import text_of
from daq.tables.headings.columns import Heading
from daq.tables.headings.rows import is_value
from daq.tables.headings.units import TEXT
from daq.tables.splitting.labels import differ, names_from, own_lines, sample_labels
from daq.tables.splitting.named_rows import Splitting
from daq.tables.splitting.parts import Part
from daq.tables.splitting.stacked import caption, split_rows
from daq.tables.values.table import Area, Table

Pieces = list[Table]  # of one test, in order: several if it is "folded" into blocks side by side

_CONTINUED = re.compile(r"\bcont(d|n|inu\w*)?\b", re.IGNORECASE)  # but not "Control" or "content"


def blocks(table: Table) -> list[list[Heading]]:
    """The headings, parted wherever a column has no values."""
    found: list[list[Heading]] = [[]]
    by_index = {heading.index: heading for heading in table.headings}
    for index in range(table.headings[-1].index + 1):
        if index in by_index:
            found[-1].append(by_index[index])
        elif found[-1] and all(table.grid.cell(row, index) == "" for row in table.rows):
            found.append([])
    return found


def fullest_block(table: Table) -> Table:
    """Where a smaller table beside it has some of the same headings, those are not read."""
    found = blocks(table)
    keys = [{heading.column.key for heading in block} for block in found]
    fullest = max(keys, key=len)
    lesser = [block for block, own in zip(found, keys, strict=True) if own < fullest]
    dropped = [heading for block in lesser for heading in block]
    if not dropped:
        return table
    table.warn(of_another_test([str(heading) for heading in dropped[:8]]))
    return with_headings(table, [each for each in table.headings if each not in dropped])


def of_another_test(places: list[str]) -> Message:
    return Message(
        "cells_of_another_test",
        "Not read, as they seem to be of another test: {places}.",
        places=places,
    )


def with_headings(table: Table, headings: list[Heading]) -> Table:
    """Without the rows that have nothing under these."""
    indices = [heading.index for heading in headings]
    rows = [row for row in table.rows if any(table.grid.cell(row, i) != "" for i in indices)]
    return table.part(rows, headings)


def split_columns(table: Table, shared: Sequence[str] = ()) -> list[Table]:
    """A table for each set of headings. A heading that comes only once belongs to them all.

    A key in `shared` that comes again by itself is a doubt, and not a further sample.
    """
    keys = dict.fromkeys(heading.column.key for heading in table.headings)
    likeliest = {key: table.likeliest(table.candidates(key)) for key in keys}
    repeated = {key: found for key, found in likeliest.items() if len(found) > 1}
    if not repeated or len({len(found) for found in repeated.values()}) > 1:
        return [table]
    is_words = all(found[0].column.quantity is TEXT for found in repeated.values())
    if repeated.keys() <= set(shared) or (is_words and len(repeated) < len(keys)):
        return [table]
    sets = [
        sorted(own, key=lambda each: each.index) for own in zip(*repeated.values(), strict=True)
    ]
    common = [each for each in table.headings if each.column.key not in repeated]
    has_shared = _has_shared(table, common, shared)
    spans = _spans(table, sets)
    pieces = []
    for own, span in zip(sets, spans, strict=True):
        piece = with_headings(table, own)
        piece.headings = sorted([*own, *common], key=lambda each: each.index)
        others = {each.index for other in sets if other is not own for each in other}
        everything_else = [index for index in table.area.columns if index not in others]
        piece.area = Area(table.area.rows, everything_else if has_shared else span)
        piece.own_headings = own
        pieces.append(piece)
    return [piece for piece in pieces if piece.rows] or [table]


def _has_shared(table: Table, common: list[Heading], shared: Sequence[str]) -> bool:
    headings = (each for each in common if each.column.key in shared)
    return any(is_value(cell, each) for each in headings for cell in table.cells(each))


def _spans(table: Table, sets: list[list[Heading]]) -> list[range]:
    """Each set's columns: from an empty column, or else with as many before it as the first has."""
    starts = [0]
    for before, own in pairwise(sets):
        between = range(before[-1].index + 1, own[0].index)
        empty = (i for i in between if not any(i < len(c) and c[i] != "" for c in table.grid.rows))
        starts.append(next(empty, max(own[0].index - sets[0][0].index, between.start)))
    return list(map(range, starts, [*starts[1:], table.grid.width]))


def split_table(
    table: Table,
    splitting: Splitting,
    shared: Sequence[str],
    continues: Callable[[Table, Table], bool],
) -> list[Part[Pieces]]:
    """Every sample in a table. `continues` says whether one piece's values run on in the next."""
    pieces = split_columns(table, shared)
    if len(pieces) == 1:
        return [Part(part.name, [part.content]) for part in split_rows(pieces[0], splitting)]
    names = _captions(pieces)
    common = [each for each in pieces[0].headings if each not in pieces[0].own_headings]
    if _has_shared(table, common, shared) and not any(names):
        names = heading_names(table, [piece.own_headings[0] for piece in pieces])
    parts: list[Part[Pieces]] = []
    for piece, name in zip(pieces, names, strict=True):
        for at, part in enumerate(split_rows(piece, splitting)):
            if parts and not name and at == 0 and _runs_on(parts[-1], part, continues):
                parts[-1].content.append(part.content)
                part.content.note(
                    Message(
                        "table_folded", "The table is folded, so its pieces were read as one test."
                    )
                )
            else:
                own = dict.fromkeys(filter(None, (name, part.name)))
                parts.append(Part(", ".join(own), [part.content]))
    if len(parts) == 1:
        return parts
    return [Part(part.name or _place(part.content[0]), part.content) for part in parts]


def _runs_on(
    last: Part[Pieces], part: Part[Table], continues: Callable[[Table, Table], bool]
) -> bool:
    if part.name:
        return part.name == last.name
    return continues(last.content[-1], part.content)


def _captions(pieces: list[Table]) -> list[str]:
    """What the words above each piece call it, if they tell the pieces apart."""
    labels = [sample_labels(own_lines(piece)) for piece in pieces]
    if all(labels) and any(differ(labels[0], other) for other in labels):
        return names_from(labels)
    captions = [caption(piece) for piece in pieces]
    is_continued = any(map(_CONTINUED.search, captions[1:]))
    if all(captions) and len(list(groupby(captions))) == len(pieces) and not is_continued:
        return captions
    return [""] * len(pieces)


def heading_names(table: Table, headings: Sequence[Heading]) -> list[str]:
    """By the last row of the headings, by the whole of them, or by their places."""
    grid, row = table.grid, table.heading_row
    cells = [text_of(grid.cell(row, each.index)) if row >= 0 else "" for each in headings]
    for names in (cells, [each.text for each in headings]):
        if all(names) and len(set(names)) == len(names):
            return names
    return [f"{'row' if each.is_turned else 'column'} {each.place}" for each in headings]


def _place(piece: Table) -> str:
    return piece.grid.name_column_span(piece.own_headings[0].index, piece.own_headings[-1].index)

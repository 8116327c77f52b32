"""Reading a sheet from a table, with the columns that its declaration names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from daq.errors import UserError
from daq.sheets.declaration import Entry, Sheet, Value
from daq.sheets.kinds.water import TIN
from daq.sheets.record import MOST_ROWS
from daq.sheets.typed import parse
from daq.tables import units
from daq.tables.finding import Head
from daq.tables.grid import Grid, is_figures, quoted, text_of
from daq.tables.headings import Column, recognise, words_of
from daq.tables.options import TableOptions
from daq.tables.reading import read_table
from daq.tables.table import Table

_QUANTITIES = {
    "g": units.MASS,
    "ml": units.VOLUME,
    "mm": units.LENGTH,
    "%": units.PERCENT,
    "g/cm³": units.DENSITY,
    "°C": units.Quantity("temperature", {"°c c degc celsius": 1.0}),
}
_BESIDE_MASS = "+ with plus mass weight wt m w oven"
# Without a container's name, these are net masses, and must not pass for its gross ones.
_NET_MASSES = (
    Entry("net_wet_g", "Wet soil", "g", filled="computed", words=("wet sample", "wet specimen")),
    Entry("dry_soil_g", "Dry soil", "g", filled="computed", words=("dry sample", "dry specimen")),
)
_SERIAL = re.compile(r"(\W|_|s[lr]?|no|num|number|id|trial|test|point|determination|sample|row)*")
_SAMPLE = re.compile(r"(sample|soil|borehole)[ _]?(id|no\.?|name)?")
_STATEMENT = re.compile(r"(.*[^\W\d].*?)\s*[:=]\s*([0-9].*)")

_EXPORTED = re.compile(rb"(\xef\xbb\xbf)?test,sample,test_status,")


@dataclass(frozen=True)
class SheetTable:
    rows: list[dict[str, Value]]
    notes: list[str]
    head: dict[str, Value]  # such as the mould's volume, from a title or a column of its own
    warnings: list[str]


def read_rows(sheet: Sheet, content: bytes, name: str, options: TableOptions) -> SheetTable:
    entries = [entry for entry in sheet.columns if entry.filled != "computed"]
    if not entries:
        raise UserError(f"The {sheet.kind} sheet has no rows to read from a table.")
    # Where a heading could be either, "Tin" is the tin's number and "Tin (g)" its mass.
    entries.sort(key=lambda entry: entry.kind != "text")
    measured = [entry.key for entry in entries if entry.kind in ("number", "whole")]
    stated = [entry for entry in sheet.head if entry.words]
    constants = [entry for entry in stated if all(entry.key != e.unless for e in entries)]
    if _EXPORTED.match(content):  # our own CSV repeats the whole head on every row
        stated = constants = [entry for entry in sheet.head if entry.filled != "computed"]
    if TIN in sheet.containers:
        at = next(n for n, entry in enumerate(entries) if entry.key == TIN.tare)
        entries[at:at] = _NET_MASSES
    keys = {entry.key for entry in entries}
    computed = [e for e in sheet.columns if e.key not in keys and e.kind == "number"]
    computed += [e for e in sheet.head if e.filled == "computed" and _EXPORTED.match(content)]
    columns = [_column(entry) for entry in (*entries, *constants, *computed)]
    table = read_table(content, name, columns, [measured], options, either_way=True)
    if len(table.rows) > MOST_ROWS:
        raise UserError(f"{name} has {len(table.rows)} rows; a sheet holds {MOST_ROWS}.")
    rows: list[dict[str, Value]] = [{} for _ in table.rows]
    read = [entry for entry in entries if entry.filled != "computed"]
    for entry in read:
        for row, value in zip(rows, _values(table, entry), strict=False):
            if value is not None:
                row[entry.key] = value
    head = _head(table, stated)
    warnings = [*_unread(table, rows, keys), *_several_samples(table)]
    _note_columns(table, [*read, *constants])
    return SheetTable([row for row in rows if row], table.notes, head, warnings)


def with_head(given: dict[str, Value], sheet: Sheet, table: SheetTable) -> dict[str, Value]:
    """What the user gave for the head, and what the table says, unless they differ."""
    for entry in sheet.head:
        own, read = parse(entry, given.get(entry.key)), table.head.get(entry.key)
        if None not in (own, read) and own != read:
            raise UserError(f"{entry.key} is given as {own}, but the table says {read}.")
    return given | table.head


def _column(entry: Entry) -> Column:
    is_number = entry.kind in ("number", "whole")
    quantity = _QUANTITIES.get(entry.unit, units.NUMBER) if is_number else units.TEXT
    label = entry.label.partition(",")[0]
    phrases = [" ".join(words_of(units.fold(words))) for words in (label, *entry.words)]
    phrases = [" ".join(w for w in phrase.split() if w not in ("+", "no")) for phrase in phrases]
    stem = entry.key.removesuffix("_g_cm3")
    stem = stem.rpartition("_")[0] if entry.unit in _QUANTITIES and stem == entry.key else stem
    tier = "|".join(filter(None, (stem.replace("_", " "), *phrases)))
    beside = "soil id" if quantity is units.TEXT else "soil"
    if quantity is units.MASS:  # an empty vessel's heading does not speak of soil
        beside = _BESIDE_MASS + (" soil sample specimen" if "soil" in tier else " empty")
    elif quantity is units.PERCENT:
        beside += " % percent percentage"
    unit = entry.unit if entry.unit in _QUANTITIES else None
    return Column(entry.key, quantity, (tier,), beside, unit, zero_word=entry.zero_word)


def _values(table: Table, entry: Entry) -> list[Value | None]:
    heading = table.heading(entry.key)
    if heading is None:
        return []
    cells = (
        table.texts(heading) if heading.column.quantity is units.TEXT else table.numbers(heading)
    )
    values = []
    for row, cell in zip(table.rows, cells, strict=True):
        try:
            values.append(parse(entry, cell))
        except UserError as error:
            raise table.grid.error(row, heading.index, f"does not fit: {error}") from None
    return values


def _head(table: Table, entries: list[Entry]) -> dict[str, Value]:
    """The head's values, each from a column that holds one value or from a title."""
    head, columns = {}, [_column(entry) for entry in entries]
    tables = [table]
    for words, value in _statements(table):
        heading = recognise(words, 0, columns)
        # "Mould: 2" may be its number, and "Mould: 100 mm" is its size.
        is_vague = heading and heading.column.unit and (heading.foreign or not heading.unit)
        if heading and not (is_vague and len(words_of(words.partition("(")[0])) == 1):
            grid = Grid(f"{table.name}, {quoted(words)}", [[words], [value]])
            tables.append(Table(grid, Head(0, [heading]), table.options, table.notes))
    for entry in entries:
        found = {value for each in tables for value in _values(each, entry) if value is not None}
        if len(found) > 1:
            raise UserError(
                f"{table.name} gives more than one {entry.key} ({entry.label}): "
                f"{', '.join(sorted(map(str, found)))}. A sheet has only one."
            )
        if found:
            head[entry.key] = found.pop()
            table.note(
                f"From the table: {entry.label}, {head[entry.key]} {entry.unit}".strip() + "."
            )
    return head


def _statements(table: Table) -> Iterator[tuple[str, str]]:
    """Such as "Volume of mould: 944 ml", in one cell or two, anywhere but in a column read."""
    grid = table.grid
    if grid.is_turned:
        read = {heading.index for heading in table.headings}
        lines = [cells for n, cells in enumerate(grid.turned().rows) if n not in read]
    else:
        lines = [grid.rows[row] for row in (*range(table.heading_row), *table.asides)]
    for line in lines:
        cells = [cell for cell in line if cell != ""]
        for cell, value, unit in zip(cells, [*cells[1:], ""], [*cells[2:], "", ""], strict=False):
            if said := _STATEMENT.fullmatch(text_of(cell)[:150]):
                yield _with_unit(said[1], said[2], "")
            elif not is_figures(cell) and text_of(value)[:1].isdigit():
                is_unit = any(each.factor(text_of(unit)) for each in _QUANTITIES.values())
                yield _with_unit(str(cell), text_of(value), text_of(unit) * is_unit)


def _with_unit(words: str, value: str, unit: str) -> tuple[str, str]:
    """Move a value's unit to its heading, where it tells a mould's mass from its volume."""
    number = re.split(r"[^0-9.,]", value)[0]
    unit = value.removeprefix(number).strip() or unit
    return f"{words} ({unit})" if unit else words, number


def _note_columns(table: Table, entries: list[Entry]) -> None:
    labels = {entry.key: entry.label for entry in entries}
    taken = [
        f"{quoted(each.text)} as {labels[key]}"
        for each in table.headings
        if (key := each.column.key) in labels
        and each.text != key
        and not each.text.casefold().startswith(labels[key].casefold())
    ]
    if taken:
        table.note(f"Read {'; '.join(taken)}.")
    if others := [quoted(each.text) for each in table.headings if each.column.key not in labels]:
        table.note(f"Not read, as the sheet works them out: {', '.join(others)}.")


def _several_samples(table: Table) -> Iterator[str]:
    """A column that names each row differently only numbers the trials."""
    for index, cell in enumerate(table.grid.rows[table.heading_row]):
        if table.heading_row >= 0 and _SAMPLE.fullmatch(text_of(cell).lower()):
            names = [table.grid.cell(row, index) for row in table.rows]
            if 1 < (count := len(set(names) - {""})) < len(names):
                yield f"{quoted(cell)} names {count} samples, but all rows are taken as one test."


def _unread(table: Table, rows: list[dict[str, Value]], keys: set[str]) -> list[str]:
    """A warning of columns of numbers that were passed over, since a result may depend on them."""
    if table.heading_row < 0:
        return []
    needs_net = "tin_g" in keys and not any("tin_dry_g" in row for row in rows)
    net = [entry.key for entry in _NET_MASSES] * needs_net
    known = {heading.index for heading in table.headings if heading.column.key not in net}
    unread = [
        quoted(cell)
        for index, cell in enumerate(table.grid.rows[table.heading_row])
        if index not in known
        and not _SERIAL.fullmatch(text_of(cell).lower()[:30])
        and any(is_figures(table.grid.cell(row, index)) for row in table.rows)
    ]
    remedy = (
        "If one is needed, name it with --column KEY=LETTER, or type it if it belongs to the head; "
        "`soildaq sheet boxes` has the keys."
    )
    return [f"Numbers not read: {', '.join(unread[:20])}. {remedy}"] if unread else []

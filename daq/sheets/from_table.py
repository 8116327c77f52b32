"""Reading a sheet's rows from a table, with the columns that its declaration names."""

from dataclasses import dataclass

from daq.errors import UserError
from daq.sheets.declaration import Entry, Sheet, Value
from daq.sheets.record import MOST_ROWS
from daq.sheets.typed import parse
from daq.tables import units
from daq.tables.headings import Column, words_of
from daq.tables.options import TableOptions
from daq.tables.table import Table, read_table

_QUANTITIES = {
    "g": units.MASS,
    "ml": units.VOLUME,
    "mm": units.LENGTH,
    "%": units.PERCENT,
    "g/cm³": units.DENSITY,
    "°C": units.Quantity("temperature", {"°c c degc celsius": 1.0}),
}
_BESIDE_MASS = "+ with plus mass weight wt m w soil sample specimen empty oven oven-dry"


@dataclass(frozen=True)
class SheetTable:
    rows: list[dict[str, Value]]
    notes: list[str]


def read_rows(sheet: Sheet, content: bytes, name: str, options: TableOptions) -> SheetTable:
    entries = [entry for entry in sheet.columns if entry.filled != "computed"]
    if not entries:
        raise UserError(f"The {sheet.kind} sheet has no rows to read from a table.")
    # Where a heading could be either, "Tin" is the tin's number and "Tin (g)" its mass.
    entries.sort(key=lambda entry: entry.kind != "text")
    measured = [entry.key for entry in entries if entry.kind in ("number", "whole")]
    columns = [_column(entry) for entry in entries]
    table = read_table(content, name, columns, [measured], options, either_way=True)
    if len(table.rows) > MOST_ROWS:
        raise UserError(f"{name} has {len(table.rows)} rows; a sheet holds {MOST_ROWS}.")
    rows: list[dict[str, Value]] = [{} for _ in table.rows]
    for entry in entries:
        for row, value in zip(rows, _values(table, entry), strict=False):
            if value is not None:
                row[entry.key] = value
    return SheetTable([row for row in rows if row], table.notes)


def _column(entry: Entry) -> Column:
    is_number = entry.kind in ("number", "whole")
    quantity = _QUANTITIES.get(entry.unit, units.NUMBER) if is_number else units.TEXT
    label = entry.label.partition(",")[0]
    phrases = [" ".join(words_of(units.fold(words))) for words in (label, *entry.words)]
    phrases = [" ".join(w for w in phrase.split() if w not in ("+", "no")) for phrase in phrases]
    stem = entry.key.removesuffix("_g_cm3")
    stem = stem.rpartition("_")[0] if entry.unit and stem == entry.key else stem
    tier = "|".join(filter(None, (stem.replace("_", " "), *phrases)))
    beside = _BESIDE_MASS if quantity is units.MASS else "soil"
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

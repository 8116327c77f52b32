"""Reading a sheet from a table, with the columns that its declaration names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from analysis.errors import DataError
from analysis.water_content import water_content_pct
from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.methods.bench.declaration import Entry, Filled, Row, Sheet, Value
from daq.methods.bench.files.columns import (
    helping_entries,
    offered_columns,
    read_entries,
    stated_entries,
    table_columns,
)
from daq.methods.bench.files.head import stated_head
from daq.methods.bench.files.samples import sample_pieces
from daq.methods.bench.files.sieves import sizes_mm, work_out_grading
from daq.methods.bench.files.tins import one_row_for_each_point
from daq.methods.bench.files.units import measured
from daq.methods.bench.kinds.water import TIN
from daq.methods.bench.sheets.evaluation import evaluate
from daq.methods.bench.sheets.parsing import parse
from daq.methods.bench.sheets.record import MOST_ROWS
from daq.tables.advice import flag, suggested
from daq.tables.cells.grid import quoted
from daq.tables.finding.search import Search
from daq.tables.headings.columns import Heading
from daq.tables.headings.units import TEXT
from daq.tables.options import TableOptions
from daq.tables.preview import TablePreview, preview_table
from daq.tables.reading import find_table, note_unread
from daq.tables.splitting.parts import Part, named_apart, only, selected
from daq.tables.splitting.side_by_side import Pieces
from daq.tables.values.table import Table

# The heading of a column that only numbers or names the rows.
_SERIAL = re.compile(
    r"(\W|_|s[lr]?|no|num|number|id|trial|test|point|determination|sample|row|depth|m\b)*"
)
_EXPORTED = re.compile(rb"(\xef\xbb\xbf)?test,sample,test_status,")
# With none of these, a table's other columns are tried.
_GIVING_RESULTS = ("retained_g", "passing_pct", "water_pct", TIN.dry)
# A result needs one key of each of these that its sheet has. The first is the likeliest.
_NEEDED = (
    ("blows", "penetration_mm"),
    ("sieve_mm",),
    ("passing_pct", "retained_g", "retained_pct", "cumulative_pct", "cumulative_g", "sieve_soil_g"),
    ("water_pct", TIN.dry),
    ("dry_density_g_cm3", "wet_density_g_cm3", "soil_g", "mould_soil_g"),
)


@dataclass(frozen=True)
class SheetTable:
    """What a table gives for one sample's sheet."""

    rows: list[Row]
    notes: list[Message]
    head: Row  # such as the mould's volume, from a title or a column of its own
    warnings: list[Message]


def sheet_search(sheet: Sheet, content: bytes, options: TableOptions) -> Search:
    """What to look for in a file, to find this sheet's table."""
    entries = read_entries(sheet)
    if not entries:
        raise UserError(
            Message(
                "sheet_reads_no_table",
                "The {kind} sheet has no rows to read from a table.",
                kind=sheet.kind,
            )
        )
    wanted = [e.key for e in (*entries, *helping_entries(sheet)) if e.is_number]
    usual = [keys[0] for keys in _NEEDED if keys[0] in wanted]
    return Search(table_columns(sheet, _is_export(content)), [wanted], options, usual)


def sample_tables(
    sheet: Sheet, content: bytes, name: str, options: TableOptions, head: Mapping[str, Value]
) -> list[Part[Pieces]]:
    """Each sample's part of the file, before its numbers are read."""
    search = sheet_search(sheet, content, options)
    parts = sample_pieces(
        sheet,
        find_table(content, name, search),
        search,
        is_one_point=str(head.get("method")).endswith("point"),
        is_export=_is_export(content),
    )
    return named_apart(parts, name)


def read_samples(
    sheet: Sheet,
    content: bytes,
    name: str,
    options: TableOptions,
    head: Mapping[str, Value] | None = None,
) -> list[Part[SheetTable]]:
    """Every sample in the table, or the one selected. `head` is what the user has given."""
    parts = selected(sample_tables(sheet, content, name, options, head or {}), options.select, name)
    is_export = _is_export(content)
    return [Part(part.name, _read(sheet, part.content, head or {}, is_export)) for part in parts]


def read_rows(
    sheet: Sheet,
    content: bytes,
    name: str,
    options: TableOptions,
    head: Mapping[str, Value] | None = None,
    sample: str | None = None,
) -> SheetTable:
    """One sample: the only one, the one selected, or that which the table calls `sample`."""
    parts = sample_tables(sheet, content, name, options, head or {})
    part = only(selected(parts, options.select, name), name, sample)
    if len(parts) > 1:
        part.content[0].note(
            Message(
                "one_of_several_samples",
                "Of {count} samples in the table, this is {name}.",
                count=len(parts),
                name=quoted(part.name),
            )
        )
    return _read(sheet, part.content, head or {}, _is_export(content))


def preview_sheet(sheet: Sheet, content: bytes, name: str, options: TableOptions) -> TablePreview:
    def sample_names() -> list[str]:
        return [part.name for part in sample_tables(sheet, content, name, options, {})]

    search = sheet_search(sheet, content, options)
    offered = offered_columns(sheet, search.columns)
    return preview_table(content, name, search, offered, sample_names)


def with_head(given: Row, sheet: Sheet, table: SheetTable) -> Row:
    """What the user gave for the head, and what the table says, unless they differ."""
    for entry in sheet.head:
        own, read = parse(entry, given.get(entry.key)), table.head.get(entry.key)
        if None not in (own, read) and own != read:
            raise UserError(
                Message(
                    "head_differs_from_table",
                    "{box} is given as {given}, but the table says {read}.",
                    box=Term(entry.key, entry.label),
                    given=own,
                    read=read,
                )
            )
    return given | table.head


def _is_export(content: bytes) -> bool:
    """Whether soildaq itself wrote the table."""
    return bool(_EXPORTED.match(content))


def _read(sheet: Sheet, pieces: Pieces, given: Mapping[str, Value], is_export: bool) -> SheetTable:
    """A box that can be worked out is not also taken from a heading that only resembles its own."""
    either = {entry.key for entry in sheet.columns if entry.filled == "either"}

    def without_doubtful(piece: Table) -> Table:
        kept = [h for h in piece.headings if not (h.is_loose and h.column.key in either)]
        return piece.part(headings=kept)

    sure = [without_doubtful(piece) for piece in pieces]
    if sure[0].headings != pieces[0].headings:
        found = _read_pieces(sheet, sure, is_export)
        if _has_results(sheet, found, given):
            return found
    found = _read_pieces(sheet, pieces, is_export)
    is_guess = all(h.is_loose for h in pieces[0].headings if h.column.quantity is not TEXT)
    unread = _unread(pieces[0], set())
    if is_guess and unread and not _has_results(sheet, found, given):
        raise UserError(
            Message(
                "headings_unknown",
                "{file}: the headings are not known. {remedy}",
                file=pieces[0].name,
                remedy=_remedy(sheet, pieces[0], unread),
            )
        )
    return found


def _has_results(sheet: Sheet, table: SheetTable, given: Mapping[str, Value]) -> bool:
    typed = {entry.key: parse(entry, given.get(entry.key)) for entry in sheet.head}
    head = {key: value for key, value in typed.items() if value is not None} | table.head
    return bool(evaluate(sheet, Filled(head, dict(enumerate(table.rows, 1)))).findings.results)


def _read_pieces(sheet: Sheet, pieces: Pieces, is_export: bool) -> SheetTable:
    first = pieces[0]
    if (count := sum(len(piece.rows) for piece in pieces)) > MOST_ROWS:
        raise UserError(
            Message(
                "table_longer_than_sheet",
                "{file} has {count} rows; a sheet holds {most}.",
                file=first.name,
                count=count,
                most=MOST_ROWS,
            )
        )
    read = partial(_values, sheet, pieces)
    entries, helping = read_entries(sheet), helping_entries(sheet)
    rows: list[Row] = [{} for _ in range(count)]

    def fill(entries: list[Entry]) -> None:
        for entry in entries:
            values = [value for piece in pieces for value in read(piece, entry)]
            for row, value in zip(rows, values, strict=True):
                if value is not None:
                    row[entry.key] = value

    fill(entries)
    used = {entry.key for entry in entries}
    is_lacking = all(row.keys().isdisjoint(_GIVING_RESULTS) for row in rows)
    if is_lacking:
        fill(helping)
        used |= {*work_out_grading(rows, first), *_work_out_water(rows, first)}
    stated = stated_entries(sheet, is_export)
    head = stated_head(pieces, stated, read)
    passed_over = {entry.key for entry in helping if is_lacking} - used
    if unread := _unread(first, passed_over):
        first.warn(_remedy(sheet, first, unread))
    _note_columns(first, used | {entry.key for entry in stated})
    note_unread(first)
    stored = [{e.key: row[e.key] for e in entries if e.key in row} for row in rows]
    if sheet.table_hints.averages_tins:
        stored = one_row_for_each_point(stored, pieces)
    notes = dict.fromkeys(note for piece in pieces for note in piece.notes)
    warnings = dict.fromkeys(warning for piece in pieces for warning in piece.warnings)
    return SheetTable([row for row in stored if row], list(notes), head, list(warnings))


def _values(sheet: Sheet, pieces: Pieces, table: Table, entry: Entry) -> list[Value | None]:
    """A box's value on each row of `table`, which is one of the pieces or a statement."""
    heading = table.heading(entry.key)
    if heading is None:
        return [None] * len(table.rows)
    cells: list[str | None] | list[float | None]
    if heading.column.quantity is TEXT:
        cells = table.texts(heading)
    elif heading.column.spelled:
        cells = sizes_mm(table, heading)
    else:
        cells = measured(table, heading, sheet, _elsewhere(pieces, table, entry.key))
    values = []
    for row, cell in zip(table.rows, cells, strict=True):
        try:
            values.append(parse(entry, cell))
        except UserError as error:
            raise UserError(
                Message(
                    "cell_does_not_fit",
                    "{cell} does not fit: {problem}",
                    cell=table.grid.describe(row, heading.index),
                    problem=error.message,
                )
            ) from None
    return values


def _elsewhere(pieces: Pieces, table: Table, key: str) -> list[float]:
    """The column's plain numbers in the other pieces, if the rows go on beside the first."""
    if table not in pieces:  # it is a statement in a title
        return []
    found = [(piece, piece.heading(key)) for piece in pieces if piece is not table]
    amounts = (each for piece, heading in found if heading for each in piece.amounts(heading))
    return [each[0] for each in amounts if each and not each[1]]


def _work_out_water(rows: list[Row], table: Table) -> list[str]:
    """From the net masses, if no container was weighed."""
    keys = ["net_wet_g", "dry_soil_g"]
    weighed = [row for row in rows if row.keys() >= set(keys)]
    if not weighed or any(key in row for row in rows for key in TIN.weighings):
        return []
    for number, row in enumerate(rows, 1):
        try:
            if row in weighed:
                wet_g, dry_g = (float(row[key]) for key in keys)
                row["water_pct"] = round(water_content_pct(0.0, wet_g, dry_g), 6)
        except DataError as error:
            raise UserError(
                Message(
                    "net_masses_impossible",
                    "{file}, trial {trial}: {problem}",
                    file=table.name,
                    trial=number,
                    problem=str(error),
                )
            ) from None
    table.note(
        Message(
            "masses_taken_as_net",
            "No container is weighed, so the wet and dry masses were taken as the soil's alone.",
        )
    )
    return keys


def _note_columns(table: Table, used: set[str]) -> None:
    """Say how each unusual heading was read, and which known columns were not needed."""

    def is_plain(heading: Heading) -> bool:
        text, column = heading.text.casefold(), heading.column
        return text == column.key or text.startswith(column.label.casefold())

    read = [each for each in table.headings if each.column.key in used and each.text]
    taken = [
        f"{quoted(h.text)} as {h.column.label}" for h in read if not (is_plain(h) or h.is_loose)
    ]
    if taken:
        table.note(Message("headings_read_as", "Read {readings}.", readings="; ".join(taken)))
    others = [
        h for h in table.headings if h.column.key not in used and h.column.quantity is not TEXT
    ]
    if others:
        table.note(
            Message(
                "columns_not_needed",
                "Not needed by the sheet: {headings}.",
                headings=[quoted(each.text) for each in others],
            )
        )


def _unread(table: Table, passed_over: set[str]) -> dict[int, str]:
    """The columns of numbers that were not read, since a result may depend on them."""
    found = {i: text for i, text in table.unread().items() if i in table.area.columns}
    found |= {each.index: each.text for each in table.headings if each.column.key in passed_over}
    return {
        index: text
        for index, text in sorted(found.items())
        if not _SERIAL.fullmatch(text.lower()[:30]) and table.has_figures(index)
    }


def _remedy(sheet: Sheet, table: Table, unread: dict[int, str]) -> Message:
    """Lists the columns of numbers that were not read, and says how to have one read."""
    headings = [quoted(text) for text in list(unread.values())[:20]]
    how = "row by label or number" if table.grid.is_turned else "column by heading or letter"
    found = {each.column.key for each in table.headings}
    keys = [entry.key for entry in read_entries(sheet) if entry.is_number]
    lacking = [key for key in keys if key not in found] or keys
    needed = [own[0] for own in _NEEDED if own[0] in keys and found.isdisjoint(own)]
    if not needed and any(own[0] in keys for own in _NEEDED):
        return Message(
            "spare_numbers_not_read",
            "Numbers not read: {headings}.",
            terminal="If one is needed, name its {how} with {option}.",
            page="If one is needed, point at it in the table.",
            headings=headings,
            how=how,
            option=flag("columns"),
        )
    # Columns such as "Sample A" and "Sample B" hold the same quantity.
    shapes = {re.sub(r"[0-9]+|\b[A-Z]\b", "#", text) for text in unread.values()}
    indices = list(unread) if len(shapes) == 1 and len(needed) == 1 else [min(unread)]
    key, places = (needed or lacking)[0], ",".join(map(table.grid.place, indices[:40]))
    example: Term | Message = suggested(columns={key: places})
    if key == "dry_density_g_cm3":
        wet = suggested(columns={"wet_density_g_cm3": places})
        example = Message("either_option", "{one} or {other}", one=example, other=wet)
    return Message(
        "numbers_not_read",
        "Numbers not read: {headings}.",
        terminal="If one is needed, name its {how}, as in {example}. The keys not "
        "found are {keys}.",
        page="If one is needed, point at it in the table.",
        headings=headings,
        how=how,
        example=example,
        keys=lacking,
    )

"""The samples in a client's table."""

from dataclasses import dataclass
from datetime import date

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.cells.grid import Grid, text_of
from daq.tables.finding.list_search import ListSearch
from daq.tables.headings.columns import Column, Heading, recognise
from daq.tables.headings.units import DATE, TEXT
from daq.tables.options import TableOptions
from daq.tables.reading import check_layout, note_unread, one_table
from daq.tables.samples.depths import DEPTH_QUANTITY, base_of, listed_base_m, top_of
from daq.tables.samples.sample_import import SampleList
from daq.tables.samples.sample_rows import classify_sample_rows
from daq.tables.splitting.side_by_side import split_columns
from daq.tables.values.amounts import Parser
from daq.tables.values.numerals import tidy
from daq.tables.values.table import Table
from daq.tables.values.times import date_column
from daq.view.ags import exact

_HOLES = "borehole|bore hole|bh|pit|tp|hole|loca"
_NAMING = "id name label code identifier identification designation mark"
_COLUMNS = (
    Column(
        "reference",
        TEXT,
        ("ref|reference",),
        "sample client field",
        may_be_loose=False,
        label="Reference",
    ),
    Column("type", TEXT, ("type|nature",), "sample", may_be_loose=False, label="Type"),
    Column(
        "description",
        TEXT,
        ("description|desc", "soil|strata"),
        "sample visual type material",
        may_be_loose=False,
        label="Description",
    ),
    Column(
        "location",
        TEXT,
        (_HOLES, "location"),
        f"{_NAMING} trial test or ref exploratory boring",
        never="depth type diameter date level elevation easting northing x y description",
        label="Borehole or pit",
    ),
    Column(
        "project", TEXT, ("project|proj|job",), "id code ref", may_be_loose=False, label="Project"
    ),
    Column(
        "depth",
        DEPTH_QUANTITY,
        ("top|from", "depth"),
        "sample below gl bgl range ground level",
        unit="m",
        never="to base bottom water hole borehole pit final total",
        label="Depth",
    ),
    Column(
        "depth_to",
        DEPTH_QUANTITY,
        ("to|base|bottom",),
        "depth sample below gl bgl ground level",
        unit="m",
        never="from top",
        may_be_loose=False,
        label="Depth to",
    ),
    Column(
        "received",
        DATE,
        ("received|receipt",),
        "date on sample",
        may_be_loose=False,
        label="Date received",
    ),
    Column(
        "sampled",
        DATE,
        ("sampled|sampling|collected|collection|taken",),
        "date on sample",
        may_be_loose=False,
        label="Date sampled",
    ),
    Column(
        "sample",
        TEXT,
        ("sample id|sample code", "sample|specimen", "id|code"),
        f"{_NAMING} lab laboratory client field",
        may_be_loose=False,
        label="Sample",
    ),
)


@dataclass
class _Row:
    sample: str | None
    reference: str | None
    type: str | None
    description: str | None
    project: str | None
    location: str | None
    depth_m: float | None
    depth_to_m: float | None
    sampled: date | None
    received: date | None


def samples_search(options: TableOptions) -> ListSearch:
    return ListSearch(_COLUMNS, [("sample", "location")], options)


def listed_in_table(
    grids: list[Grid], name: str, options: TableOptions, notes: list[Message]
) -> SampleList:
    whole = one_table(list(map(_whole_names, grids)), name, samples_search(options), notes)
    warnings = classify_sample_rows(whole)
    check_layout(whole, _COLUMNS)
    # Each row that is left out has a warning of its own.
    whole.notes[:] = [note for note in whole.notes if note.code != "rows_not_read"]
    if whole.heading_row >= 0 and all(heading.is_named_by_user for heading in whole.headings):
        whole.note(
            Message(
                "samples_read_below",
                "The samples were read from below {row}.",
                row=whole.grid.name_rows([whole.heading_row]),
            )
        )
    note_unread(whole)
    listed = SampleList(warnings=warnings)
    pieces = split_columns(whole)
    rows: dict[str, _Row] = {}
    for table in pieces:
        own = dict(zip(table.rows, _rows(table, listed.warnings), strict=True))
        beside = f", {table.own_headings[0]}" if len(pieces) > 1 else ""
        rows |= {table.grid.name_rows([number]) + beside: row for number, row in own.items()}
        lacking = [number for number, row in own.items() if not row.location]
        if lacking and table.heading("location"):
            listed.warnings.append(
                Message(
                    "rows_lack_location",
                    "There is no borehole or pit in {rows}.",
                    rows=table.grid.name_rows(lacking),
                )
            )
        listed.notes += [note for note in table.notes if note not in listed.notes]
    if not rows:
        raise UserError(
            Message(
                "list_without_samples", "{file} has no samples under its headings.", file=whole.name
            )
        )
    if _repeats_between_holes(list(rows.values())):
        for each in rows.values():
            each.reference, each.sample = each.sample, None
        listed.notes.append(
            Message(
                "numbers_are_references",
                "Samples are numbered afresh in each hole, so the numbers are their references.",
            )
        )
    listed.samples = {place: _sample(row) for place, row in rows.items()}
    return listed


def _whole_names(grid: Grid) -> Grid:
    """A file of one column has no delimiter, so its spaces are within its names."""
    lines = (" ".join(map(text_of, cells)) for cells in grid.rows if cells)
    heading = recognise(next(lines, ""), 0, _COLUMNS) if grid.delimiter == " " else None
    if heading is None or heading.is_loose or heading.column.key not in ("sample", "location"):
        return grid
    return Grid(grid.name, [[" ".join(map(text_of, cells))] for cells in grid.rows])


def _rows(table: Table, warnings: list[Message]) -> list[_Row]:
    reference, kind, description, location, project = (
        _texts(table, key) for key in ("reference", "type", "description", "location", "project")
    )
    tops_m, bases_m = _depths_m(table, warnings)
    received, sampled = _dates(table, "received"), _dates(table, "sampled")
    sample = _texts(table, "sample")
    words = sample, reference, kind, description, project, location
    return list(map(_Row, *words, tops_m, bases_m, sampled, received))


def _depths_m(table: Table, warnings: list[Message]) -> list[list[float | None]]:
    """The tops and the bases. A base has a column of its own, or ends a range such as 1.5-1.95."""
    empty: list[float | None] = [None] * len(table.rows)
    top, base = table.heading("depth"), table.heading("depth_to")

    def read(heading: Heading | None, parse: Parser) -> list[float | None]:
        if heading is None:
            return empty
        # In "From (ft)" and "To", the unit is for both.
        with_unit = heading if heading.unit or top is None else top
        return table.scaled(heading, table.amounts(heading, parse), lambda: table.factor(with_unit))

    tops_m, bases_m = read(top, top_of), []
    ends = zip(table.rows, tops_m, read(top, base_of), read(base, base_of), strict=True)
    for row, top_m, end_m, base_m in ends:
        place = table.grid.name_rows([row]).capitalize()
        bases_m.append(listed_base_m(top_m, end_m if base_m is None else base_m, place, warnings))
    return [tops_m, bases_m]


def _dates(table: Table, key: str) -> list[date | None]:
    heading = table.heading(key)
    return date_column(table, heading) if heading else [None] * len(table.rows)


def _texts(table: Table, key: str) -> list[str | None]:
    if (heading := table.heading(key)) is None:
        return [None] * len(table.rows)
    texts = (" ".join(_unwrapped(text or "").split()) for text in table.texts(heading))
    return [text if text.strip("-–—") else None for text in texts]


def _unwrapped(text: str) -> str:
    """Without a spreadsheet's way of keeping 007 as text."""
    return tidy(text) if text.startswith('="') else text


def _repeats_between_holes(rows: list[_Row]) -> bool:
    """Whether "Sample no." runs 1, 2, 3 in every hole."""
    named = {(row.sample, row.project, row.location, row.type) for row in rows if row.sample}
    has_references = any(row.reference for row in rows)
    return not has_references and len({each[:2] for each in named}) < len(named)


def _sample(row: _Row) -> dict[str, object]:
    keys = {
        "LOCA_ID": row.location,
        "SAMP_REF": row.reference,
        "SAMP_TYPE": row.type,
        "SAMP_ID": row.sample,
        "SAMP_TOP": exact(row.depth_m, 2),
        "PROJ_ID": row.project,
    }
    return {
        "keys": {heading: key for heading, key in keys.items() if key},
        "code": row.sample,
        "project": row.project,
        "location": row.location,
        "depth_m": row.depth_m,
        "depth_to_m": row.depth_to_m,
        "sample_type": row.type,
        "description": row.description,
        "sampled": row.sampled,
        "received": row.received,
    }

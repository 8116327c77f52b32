"""Reading some groups of an AGS4 file. The others are passed over, faults and all."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.cells.grid import Cell, Grid, quoted, text_of

_MOST_LINES = 1_000_000
_MOST_ROWS = 50_000
_LONGEST_LINE = 100_000
_MOST_LINES_IN_A_ROW = 50
_GROUP = re.compile(r'\s*"?GROUP"?\s*,\s*"?(\w*)', re.IGNORECASE)
_ROW = re.compile(r'\s*"?(GROUP|HEADING|UNIT|TYPE|DATA)"?\s*(,|$)', re.IGNORECASE)
_BLANK = re.compile(r'[\s,"]*')
_VERSION_3 = re.compile(r'^[ \t]*"?\*\*\??[A-Z]{4}\b', re.MULTILINE)


@dataclass
class Group:
    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    rows: dict[int, dict[str, str]] = field(default_factory=dict)  # by line number


def is_ags(head: str) -> bool:
    """From the start of a file. A table may have a column headed "Group" too."""
    return bool(_VERSION_3.search(head) or re.search(r'GROUP"?,"?\w{4}"?,*\s+"?HEADING', head))


def old_version(name: str) -> UserError:
    return UserError(
        Message(
            "ags_version_3",
            "{file} is AGS 3. Ask the client for AGS4, or for a table of the samples.",
            file=name,
        )
    )


def read_groups(text: str, name: str, wanted: Collection[str]) -> dict[str, Group]:
    groups: dict[str, Group] = {}
    lines = re.split(r"\r*\n|\r", text.rstrip("\x00\x1a"), maxsplit=_MOST_LINES)
    if len(lines) > _MOST_LINES:
        raise UserError(
            Message(
                "ags_too_many_lines",
                "{file} has over {most:,} lines. Ask for the samples alone.",
                file=name,
                most=_MOST_LINES,
            )
        )
    # An AGS 3 dictionary has lines that start with "GROUP" too, so the first group decides.
    first = next((line for line in lines if _GROUP.match(line) or _VERSION_3.match(line)), None)
    if first and _VERSION_3.match(first):
        raise old_version(name)
    if first is None:
        raise UserError(
            Message(
                "not_ags",
                '{file} is not an AGS4 file: no line starts with "GROUP" and a comma.',
                file=name,
            )
        )
    for title, number, line in _lines_of(lines, wanted):
        place = f"{name}, line {number}"
        if not _GROUP.match(line):
            _add_line(groups[title], number, _fields(line, place), place)
        elif title in groups:
            raise UserError(
                Message(
                    "ags_group_repeated",
                    "{place}: this is the start of a second {group} group.",
                    place=place,
                    group=title,
                )
            )
        else:
            groups[title] = Group()
    return groups


def groups_in_grids(grids: Sequence[Grid], name: str, wanted: Collection[str]) -> dict[str, Group]:
    """AGS4 as a spreadsheet holds it: a sheet for each group, or all on one. Else nothing."""
    starts = [text_of(cells[0]) for grid in grids for cells in grid.rows[:200] if cells]
    if any(map(_VERSION_3.match, starts)):
        raise old_version(name)
    groups: dict[str, Group] = {}
    if not {"HEADING", "DATA"} <= set(starts):
        return groups
    for grid in grids:
        title = grid.sheet.strip().upper()
        for number, cells in enumerate(grid.rows, 1):
            fields = list(map(text_of, cells))
            if fields[:1] == ["GROUP"]:
                title = "".join(fields[1:2]).upper()
                continue
            if fields[:1] == ["HEADING"] and not re.fullmatch("[A-Z]{4}", title):
                title = _group_of(fields)
            if fields and title in wanted:
                group = groups.setdefault(title, Group())
                _add_line(group, number, _padded(cells, group), f"{grid.name}, row {number}")
    return groups or {"SAMP": Group()}


def _group_of(headings: list[str]) -> str:
    """A group's own headings come last, after the keys of its parents."""
    return next(
        (each[:4] for each in reversed(headings) if each[4:5] == "_" and each[:4] != "FILE"), ""
    )


def _padded(cells: list[Cell], group: Group) -> list[str]:
    """With the empty cells that a sheet leaves off, and depths to AGS4's two places."""
    fields = list(map(text_of, cells))
    fields += [""] * (len(group.headings) + 1 - len(fields))
    if "SAMP_TOP" in group.headings[: len(cells) - 1]:
        at = group.headings.index("SAMP_TOP") + 1
        if isinstance(depth := cells[at], float) and round(depth, 2) == depth:
            fields[at] = f"{depth:.2f}"
    return fields


def _lines_of(lines: list[str], wanted: Collection[str]) -> Iterator[tuple[str, int, str]]:
    """With its group and number. Some programs leave a line break inside a description."""
    title, at = "", 0
    while at < len(lines):
        line, number = lines[at], at + 1
        at += 1
        if start := _GROUP.match(line):
            title = start[1].upper()
        if title not in wanted or _BLANK.fullmatch(line):
            continue
        last = min(len(lines), number + _MOST_LINES_IN_A_ROW)
        while at < last and line.count('"') % 2 and not _ROW.match(lines[at]):
            line += "\n" + lines[at]
            at += 1
        yield title, number, line


def _fields(line: str, place: str) -> list[str]:
    if len(line) > _LONGEST_LINE:
        raise UserError(
            Message(
                "ags_line_too_long",
                "{place}: this has over {most:,} characters.",
                place=place,
                most=_LONGEST_LINE,
            )
        )
    try:
        return next(csv.reader([line.strip()], strict=True, skipinitialspace=True))
    except csv.Error:
        raise UserError(
            Message(
                "ags_quote_open",
                "{place}: this has a quote that is left open, or not doubled inside a text.",
                place=place,
            )
        ) from None


def _add_line(group: Group, number: int, fields: list[str], place: str) -> None:
    kind, cells = fields[0].strip().upper(), fields[1:]
    if kind not in ("HEADING", "UNIT", "TYPE", "DATA"):
        raise UserError(
            Message(
                "ags_line_unknown",
                "{place}: this starts with {word}, not HEADING, UNIT, TYPE or DATA.",
                place=place,
                word=quoted(fields[0]),
            )
        )
    while len(cells) > len(group.headings) and not cells[-1].strip():
        cells.pop()  # a spreadsheet pads every line to the longest
    if kind == "HEADING":
        headings = [cell.strip().upper() for cell in cells]
        if group.headings or len(set(headings)) < len(headings):
            raise UserError(
                Message("ags_heading_repeated", "{place}: this repeats a heading.", place=place)
            )
        group.headings = headings
    elif not group.headings:
        raise UserError(
            Message(
                "ags_data_before_heading",
                "{place}: this comes before its group's HEADING line.",
                place=place,
            )
        )
    elif len(cells) != len(group.headings):
        raise UserError(
            Message(
                "ags_value_count",
                "{place}: this has {count} values for {headings} headings.",
                place=place,
                count=len(cells),
                headings=len(group.headings),
            )
        )
    elif kind == "UNIT":
        group.units = dict(zip(group.headings, cells, strict=True))
    elif kind == "DATA":
        if len(group.rows) == _MOST_ROWS:
            raise UserError(
                Message(
                    "ags_too_many_rows",
                    "{place}: this is past the {most:,} rows that a group may have.",
                    place=place,
                    most=_MOST_ROWS,
                )
            )
        group.rows[number] = dict(zip(group.headings, cells, strict=True))

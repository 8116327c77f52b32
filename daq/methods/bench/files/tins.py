"""A compaction point for which a table has several water contents, as from its top and bottom."""

from statistics import fmean

from analysis.errors import DataError
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.declaration import Row
from daq.methods.bench.kinds.water import TIN, WATER_COLUMNS, water_of
from daq.tables.headings.words import spaced, word_set
from daq.tables.splitting.side_by_side import Pieces, split_columns
from daq.tables.values.table import Table

_WATER_KEYS = frozenset(entry.key for entry in WATER_COLUMNS)
_WET_KEYS = ("mould_soil_g", "soil_g", "wet_density_g_cm3")
_DENSITY_KEYS = (*_WET_KEYS, "dry_density_g_cm3")
_PLACES = word_set("top middle centre center bottom 1 2 3 a b c")


def set_aside_tin_numbers(table: Table) -> None:
    """Mark a column that only numbers each point's tins as used, so that it names no samples.

    It has one value, such as 1, on each row that has a mould, and others on the further tins' rows.
    """
    moulds = [each.index for key in _DENSITY_KEYS for each in table.candidates(key)]
    points = [row for row in table.rows if any(table.grid.cell(row, i) != "" for i in moulds)]
    tins = set(table.rows) - set(points)
    if len(points) < 2 or len(tins) < len(points):
        return
    for index in table.unread():
        first, further = ({table.grid.cell(row, index) for row in rows} for rows in (points, tins))
        if len(first) == 1 and first.isdisjoint(further) and "" not in further:
            table.used.add(index)


def tins_beside(table: Table) -> Pieces:
    """A piece for each set of columns, if only the tins come again beside one mould."""
    if not any(map(table.candidates, _DENSITY_KEYS)):
        return []
    pieces = split_columns(table)
    return pieces if _are_tins(pieces) else []


def _are_tins(pieces: Pieces) -> bool:
    own = [heading for piece in pieces for heading in piece.own_headings]
    keys = {heading.column.key for heading in own}
    # Unlike tins, "Water content, oven" and "Water content, meter" are not to be averaged.
    are_alike = TIN.dry in keys or all(
        each.is_named_by_user or _PLACES & word_set(spaced(each.text)) for each in own
    )
    return len(pieces) > 1 and keys <= _WATER_KEYS and are_alike


def one_row_for_each_point(rows: list[Row], pieces: Pieces) -> list[Row]:
    """`rows` has an item for each row of each piece."""
    if _are_tins(pieces):
        points: dict[int, list[Row]] = {}
        for line, row in zip((line for piece in pieces for line in piece.rows), rows, strict=True):
            points.setdefault(line, []).append(row)
        groups = [points[line] for line in sorted(points)]
    else:
        groups = _tins_below([row for row in rows if row])
    return [_joined(group, number, pieces[0]) for number, group in enumerate(groups, 1)]


def _tins_below(rows: list[Row]) -> list[list[Row]]:
    """The mould's mass is written once for each point, or again with each of its tins."""
    groups: list[list[Row]] = []
    for row in rows:
        if groups and _is_further_tin(groups[-1][0], row):
            groups[-1].append(row)
        else:
            groups.append([row])
    # One such group may be a point that awaits its mould, or two points of equal mass.
    is_usual = 2 * sum(len(group) > 1 for group in groups) > len(groups) > 1
    has_discarded = any(row.get("discarded") for row in rows)
    return groups if is_usual and not has_discarded else [[row] for row in rows]


def _is_further_tin(point: Row, row: Row) -> bool:
    if point.keys().isdisjoint(_DENSITY_KEYS):
        return False
    repeats_mould = any(key in row and row[key] == point.get(key) for key in _WET_KEYS)
    return repeats_mould or row.keys().isdisjoint(_DENSITY_KEYS)


def _joined(group: list[Row], number: int, table: Table) -> Row:
    """One row for a point, with the mean of its tins' water contents."""
    if len(group) == 1:
        return group[0]
    try:
        found = [water_of(row, f"determination {number}") for row in group]
    except DataError as error:
        raise UserError(
            Message(
                "tin_masses_impossible", "{file}, {problem}", file=table.name, problem=str(error)
            )
        ) from None
    waters_pct = [each["water_pct"] for each in found if each]
    if not waters_pct:
        return group[0]
    if len(waters_pct) < len(group):
        table.warn(
            Message(
                "tin_left_out",
                "A tin of determination {number} lacks a mass, so it was left out.",
                number=number,
            )
        )
    listed = " and ".join(f"{round(each, 2):g}" for each in waters_pct)
    table.note(
        Message(
            "tins_averaged",
            "The water content of determination {number} is the mean of {waters_pct} %.",
            number=number,
            waters_pct=listed,
        )
    )
    point = {key: value for key, value in group[0].items() if key not in _WATER_KEYS}
    if sum(key in point for key in _DENSITY_KEYS) > 1:
        point.pop("dry_density_g_cm3", None)  # it may have been worked out for the first tin alone
    return point | {"water_pct": round(fmean(waters_pct), 6)}

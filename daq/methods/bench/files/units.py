"""Units that a table does not give, or gives wrongly, but that the size of its numbers shows."""

from collections.abc import Sequence

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.bench.declaration import Sheet
from daq.tables.advice import suggested
from daq.tables.headings.columns import Heading
from daq.tables.headings.units import PERCENT
from daq.tables.values.table import Table

_GRADING_KEYS = ("passing_pct", "cumulative_pct", "retained_pct")
# No soil's density in one of these units lies within the range of another.
_DENSITIES = (("g/cm3", 0.2, 3.5), ("kN/m3", 5, 32), ("pcf", 45, 200), ("kg/m3", 400, 3500))
_MOULDS = (("kg", 0.5, 40), ("g", 100, 1e5))
_RANGES = {
    "dry_density_g_cm3": _DENSITIES,
    "wet_density_g_cm3": _DENSITIES,
    **dict.fromkeys(("mould_g", "empty_mould_g", "mould_soil_g", "soil_g"), _MOULDS),
}


def measured(
    table: Table, heading: Heading, sheet: Sheet, others: Sequence[float]
) -> list[float | None]:
    """A column's numbers in the unit of its box. `others` are its numbers in other pieces."""
    amounts = table.amounts(heading)
    plain = [*(each[0] for each in amounts if each and not each[1]), *others]

    def factor() -> float:
        if heading.column.quantity is PERCENT:
            return _percent_factor(table, heading, sheet, plain)
        _warn_if_small_for_grams(table, heading, plain)
        return _factor_by_size(table, heading, plain) or table.factor(heading)

    return table.scaled(heading, amounts, factor)


def are_fractions(sheet: Sheet, key: str, values: Sequence[float]) -> bool | None:
    """Whether numbers that should be percentages are fractions of one. None if either may be."""
    largest = max(values, default=0)
    if largest <= 0:
        return False
    if key == "water_pct":
        if least_pct := sheet.table_hints.least_wettest_pct:
            return largest < least_pct
        return None if largest < 1.5 else False
    whole = sum(values) if key == "retained_pct" else largest
    if key not in _GRADING_KEYS or whole > 1.02:
        return False
    # A nest of sieves does not pass, or hold, only the last 1 % of a soil.
    is_nest = len(values) >= 3 and whole >= 0.9
    return True if is_nest and (key == "passing_pct" or len(values) >= 5) else None


def _percent_factor(table: Table, heading: Heading, sheet: Sheet, plain: Sequence[float]) -> float:
    key, stated = heading.column.key, table.unit(heading)
    if key in table.options.column_units or stated == PERCENT.factor("fraction"):
        return table.factor(heading)
    is_fraction = are_fractions(sheet, key, plain)
    if is_fraction is None and (not stated or (key in _GRADING_KEYS and len(plain) >= 3)):
        raise UserError(
            Message(
                "fractions_or_percentages",
                "{column} may hold fractions of one, or very small percentages.",
                terminal="Give {fraction} or {percent}.",
                page="Choose its unit below.",
                column=table.describe(heading),
                fraction=suggested(column_units={key: "fraction"}),
                percent=suggested(column_units={key: "percent"}),
            )
        )
    if not is_fraction:
        return 1.0
    largest = max(plain)
    said = Message(
        "read_as_fractions",
        "The numbers in {column} are too small for percentages, so they were read as "
        "fractions: {largest:g} is {largest_pct:g} %.",
        terminal="If that is wrong, give {option}.",
        page="If that is wrong, give the column the unit percent.",
        column=str(heading),
        largest=largest,
        largest_pct=100 * largest,
        option=suggested(column_units={key: "percent"}),
    )
    if stated:
        table.warn(said)
    else:
        table.note(said)
    return 100.0


def _warn_if_small_for_grams(table: Table, heading: Heading, plain: Sequence[float]) -> None:
    """A bare "Retained" is taken for grams, but no sieve analysis is done on one gram."""
    key = heading.column.key
    if (
        key in ("retained_g", "cumulative_g")
        and table.unit(heading) is None
        and 0 < max(plain, default=0) <= 1
    ):
        share = key.replace("_g", "_pct")
        table.warn(
            Message(
                "very_small_for_grams",
                "The numbers in {column} are very small for grams.",
                terminal="If they are fractions, give {as_fractions}. If they are kilograms, "
                "give {as_kilograms}.",
                page="If they are fractions or kilograms, point at the column and choose its unit.",
                column=str(heading),
                as_fractions=suggested(
                    columns={share: heading.place}, column_units={share: "fraction"}
                ),
                as_kilograms=suggested(column_units={key: "kg"}),
            )
        )


def _factor_by_size(table: Table, heading: Heading, plain: Sequence[float]) -> float | None:
    key = heading.column.key
    if table.unit(heading) is not None:
        return None
    for unit, least, most in _RANGES.get(key, ()):
        if all(least <= each <= most for each in plain):
            factor = heading.column.quantity.factor(unit)
            if factor != 1:
                table.note(
                    Message(
                        "unit_taken_by_size",
                        "No unit is given for {column}. By the size of its numbers it was "
                        "read as {unit}.",
                        terminal="That is the same as {option}.",
                        column=str(heading),
                        unit=unit,
                        option=suggested(column_units={key: unit}),
                    )
                )
                return factor
    return None

"""The unit of a column, from its heading and the options."""

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import flag, suggested
from daq.tables.cells.grid import quoted
from daq.tables.headings.columns import Heading
from daq.tables.headings.units import PERCENT
from daq.tables.options import TableOptions


def stated_factor(heading: Heading, options: TableOptions, place: str) -> float | None:
    """The factor that the heading or an option gives. `place` names the column in a refusal."""
    quantity, key = heading.column.quantity, heading.column.key
    option = options.column_units.get(key)
    if option and not quantity.factor(option):
        raise UserError(
            Message(
                "unit_option_unknown",
                "{option}: {unit} is not a unit of a {quantity}, as {column} needs. {remedy}",
                option=flag("column_units"),
                unit=quoted(option),
                quantity=quantity.name,
                column=heading.column.term,
                remedy=unit_remedy(heading),
            )
        )
    option = option or (getattr(options, quantity.option) if quantity.option else None)
    given = quantity.factor(option) if option else None
    if heading.has_unknown_unit and not given:
        raise UserError(
            Message(
                "heading_unit_unknown",
                "{column} has the unit {unit}, which is not known for a {quantity}. {remedy}",
                column=place,
                unit=quoted(heading.unit),
                quantity=quantity.name,
                remedy=unit_remedy(heading),
            )
        )
    stated = heading.factor
    if quantity is PERCENT and given:  # people head fractions with a percent sign
        return given
    if stated and given and stated != given and min(stated, given) > 0:
        raise UserError(
            Message(
                "unit_against_heading",
                "{column} gives its own unit, and it is not {unit}.",
                column=place,
                unit=option,
            )
        )
    # A negative factor, such as that of divisions, has no size of its own, so an option wins.
    return stated if stated and stated > 0 else given or stated


def unit_remedy(heading: Heading) -> Message:
    """What to do about a unit that is missing or not known."""
    quantity = heading.column.quantity
    units = quantity.offered.split()
    if not units:
        return Message("remove_unit", "Take the unit out of its heading.")
    if quantity.option:
        return Message(
            "give_unit_option",
            "",
            terminal="Give {option}: {units}.",
            page="Choose its unit below.",
            option=flag(quantity.option),
            units=units,
        )
    return Message(
        "give_column_unit",
        "",
        terminal="Give it as in {option}. The units are {units}.",
        page="Choose its unit below.",
        option=suggested(column_units={heading.column.key: units[0]}),
        units=units,
    )

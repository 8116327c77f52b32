"""The options for a consolidation specimen's data, made from the boxes of its sheet."""

import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer

from daq.commands.parameters import Command, as_options, keyword
from daq.methods.bench.declaration import Entry
from daq.methods.bench.kinds.consolidation_specimen import SHEET, value_type

# What is usually known before the first load.
FIRST_BOXES = ("height_mm", "diameter_mm", "ring_g", "ring_wet_g", "specific_gravity", "soil")


def specimen_options(*only: str, required: Collection[str] = ()) -> Callable[[Command], Command]:
    """Turn a command's parameter `specimen: Values` into an option for each box, or for `only`.

    The command gets the values that were given, by their keys.
    """
    boxes = [box for box in SHEET.head if not only or box.key in only]
    return as_options("specimen", [_parameter(box, box.key in required) for box in boxes], _given)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _parameter(box: Entry, is_required: bool) -> inspect.Parameter:
    label = f"{box.label} ({box.unit})" if box.unit else box.label
    option = typer.Option(*_flags(box), help=label, rich_help_panel="The specimen")
    if is_required:
        return keyword(box.key, Annotated[value_type(box), option], inspect.Parameter.empty)
    return keyword(box.key, Annotated[value_type(box) | None, option])


def _flags(box: Entry) -> list[str]:
    by_key = "--" + box.key.replace("_", "-")
    if box.option is None:
        return [by_key]
    if box.kind == "flag":  # its option names both answers, as "yes/no"
        return ["--" + box.option.replace("/", "/--")]
    return [f"--{box.option}", by_key]

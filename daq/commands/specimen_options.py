"""The options for a consolidation specimen's data, made from the boxes of its sheet."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer

from daq.methods.bench.declaration import Entry
from daq.methods.bench.kinds.consolidation_specimen import SHEET, value_type

_Command = Callable[..., None]

# What is usually known before the first load.
FIRST_BOXES = ("height_mm", "diameter_mm", "ring_g", "ring_wet_g", "specific_gravity", "soil")


def specimen_options(*only: str, required: Collection[str] = ()) -> Callable[[_Command], _Command]:
    """Turn a command's parameter `specimen: Values` into an option for each box, or for `only`.

    The command gets the values that were given, by their keys.
    """
    boxes = [box for box in SHEET.head if not only or box.key in only]

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def with_options(**given: Any) -> None:
            values = {box.key: given.pop(box.key) for box in boxes}
            specimen = {key: value for key, value in values.items() if value is not None}
            command(specimen=specimen, **given)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "specimen"]
        parameters = [*own, *(_parameter(box, box.key in required) for box in boxes)]
        with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        with_options.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_options

    return decorate


def _parameter(box: Entry, is_required: bool) -> inspect.Parameter:
    label = f"{box.label} ({box.unit})" if box.unit else box.label
    option = typer.Option(*_flags(box), help=label, rich_help_panel="The specimen")
    kind = value_type(box) if is_required else value_type(box) | None
    return inspect.Parameter(
        box.key,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if is_required else None,
        annotation=Annotated[kind, option],
    )


def _flags(box: Entry) -> list[str]:
    by_key = "--" + box.key.replace("_", "-")
    if box.option is None:
        return [by_key]
    if box.kind == "flag":  # its option names both answers, as "yes/no"
        return ["--" + box.option.replace("/", "/--")]
    return [f"--{box.option}", by_key]

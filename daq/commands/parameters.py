"""Giving a command options that are made from a declaration, and not written in its signature."""

import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any

Command = Callable[..., None]


def keyword(name: str, annotation: object, default: object = None) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default
    )


def set_parameters(command: Command, parameters: Sequence[inspect.Parameter]) -> None:
    """Typer reads a command's options from its signature and its annotations."""
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}


def as_options(
    name: str, options: Sequence[inspect.Parameter], build: Callable[[dict[str, Any]], object]
) -> Callable[[Command], Command]:
    """A decorator that puts these options in place of the command's parameter `name`.

    `build` makes that parameter's value from the options' values.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_options(**given: Any) -> None:
            given[name] = build({each.name: given.pop(each.name) for each in options})
            command(**given)

        own = inspect.signature(command).parameters.values()
        set_parameters(with_options, [*(each for each in own if each.name != name), *options])
        return with_options

    return decorate

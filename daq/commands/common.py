"""Options and output that every command shares."""

import getpass
import json
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer
from pydantic_core import to_jsonable_python
from rich.console import Console

from daq.common.errors import UserError
from daq.common.messages import Message

LabOption = Annotated[
    Path | None,
    typer.Option("--lab", help="The lab file. Default: $SOILDAQ_LAB, else ./lab.toml."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
TestArgument = Annotated[
    str, typer.Argument(metavar="FRAME-OR-TEST", help="A frame (its latest test), or a test: T12.")
]
PlotOption = Annotated[Path | None, typer.Option(help="Save the plots: .png, .svg or .pdf.")]
ByOption = Annotated[
    str | None,
    typer.Option("--by", envvar="SOILDAQ_OPERATOR", help="Your name. Default: your login name."),
]
TestedOnOption = Annotated[
    str | None,
    typer.Option("--tested-on", metavar="YYYY-MM-DD", help="The day of the test, if not today."),
]
TestedByOption = Annotated[
    str | None, typer.Option("--tested-by", help="Who did the test, if not you.")
]
WhyOption = Annotated[str | None, typer.Option("--why", help="The reason, for the record.")]


def operator(by: str | None) -> str:
    """The name to record: the one given, or else the login name."""
    try:
        return by or getpass.getuser()
    except (KeyError, OSError, ImportError):  # a service account may have no name
        return "operator"


def numbers(option: str, listed: str | None) -> list[float] | None:
    """An option such as 0,0.25,1."""
    if listed is None:
        return None
    found = []
    for word in listed.replace(",", " ").split():
        try:
            number = float(word)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise UserError(
                Message(
                    "option_not_numbers",
                    "{option}: {word!r} is not a number. List them like 0,0.25,1.",
                    option=option,
                    word=word,
                )
            )
        found.append(number)
    return found


def console() -> Console:
    """A console that prints users' text as it is, not as Rich markup."""
    return Console(markup=False, highlight=False, emoji=False)


def print_json(result: object) -> None:
    """Dataclasses and pydantic models inside it are printed as a route would send them."""
    print(json.dumps(result, indent=2, allow_nan=False, default=to_jsonable_python))


def print_warnings(warnings: Iterable[Message | str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def say(words: Message | str) -> None:
    """Left unwrapped, so that a path or a link can be copied."""
    console().print(str(words), soft_wrap=True)

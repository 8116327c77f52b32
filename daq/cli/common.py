"""Options and output that every command shares."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

LabOption = Annotated[
    Path | None,
    typer.Option("--lab", help="The lab file. Default: $SOILDAQ_LAB, else ./lab.toml."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def console() -> Console:
    """A console that prints users' text as it is, not as Rich markup."""
    return Console(markup=False, highlight=False, emoji=False)


def print_json(result: Any) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))

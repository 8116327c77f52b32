"""Choosing the sheet that stands for its sample."""

from typing import Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption
from daq.commands.remote import send


def choose_result(
    test: Annotated[str, typer.Argument(help="One of the sample's sheets: T12.")],
    why: Annotated[str, typer.Option(help="The reason, which the sample's report will show.")],
    automatic: Annotated[bool, typer.Option("--automatic", help="Take the choice back.")] = False,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Choose which of a sample's repeated tests gives its result.

    Example: soildaq sample choose T12 --why "The repeat was not soaked"
    """
    send(lab, by, as_json, "sheets", test, "choose", why=why, automatic=automatic)

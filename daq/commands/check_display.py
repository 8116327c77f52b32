"""`soildaq check-display`."""

import sys
from typing import Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, print_json, say
from daq.commands.remote import client_for
from daq.common.errors import UserError
from daq.common.messages import as_message


def check_display(
    instrument: Annotated[str, typer.Argument(help="An instrument of the lab file.")],
    shows: Annotated[
        str | None, typer.Option(help="What its display shows now. Default: ask.")
    ] = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check that soildaq reads what an instrument's display shows, and store the check.

    Example: soildaq check-display dial-1 --shows "12.34 mm"
    """
    client = client_for(lab, by)
    needs_key_press = client.get("display-checks", instrument)["needs_key_press"]
    if shows is None:
        print("Move it or load it away from zero. What does the display show?", file=sys.stderr)
        shows = sys.stdin.readline()
    if needs_key_press:
        print("Now press its print or data key.", file=sys.stderr)
    answer = client.post("display-checks", instrument, shows=shows)
    if as_json:
        print_json(answer)
    if not answer["check"]["agrees"]:
        raise UserError(as_message(answer["message"]))
    if not as_json:
        say(answer["message"])

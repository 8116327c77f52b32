"""Numbered containers: their tares, and those in the oven."""

import time
from typing import Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, WhyOption, print_json
from daq.commands.remote import send
from daq.commands.render import print_sections
from daq.common.clock import duration_text, local_text
from daq.settings.lab import load_settings
from daq.view.table import words_table

tin_app = typer.Typer(name="tin", no_args_is_help=True, help="Containers and their tares.")

TinArgument = Annotated[str, typer.Argument(help="The number on the tin.")]


@tin_app.command("set")
def set_tin(
    code: TinArgument,
    tare_g: Annotated[float, typer.Option(help="Its mass when empty.")],
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Type a container's tare. `soildaq weigh --empty` captures it instead.

    Sheets keep the tare that they took. If that was wrong, use `soildaq tin correct`.

    Example: soildaq tin set 12 --tare-g 21.37
    """
    send(lab, by, as_json, "tins", code=code, tare_g=tare_g, why=why)


@tin_app.command("correct")
def correct_tin(
    code: TinArgument,
    why: Annotated[str, typer.Option(help="What was wrong, for the record.")],
    tare_g: Annotated[float | None, typer.Option(help="Default: the registered tare.")] = None,
    tests: Annotated[
        list[str] | None, typer.Option("--test", help="Only this sheet. May be repeated.")
    ] = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Correct a wrong tare, in the register and on the sheets that took it.

    Example: soildaq tin correct 12 --tare-g 21.37 --why "It was weighed full"
    """
    send(
        lab, by, as_json, "tins", "correct", code=code, tare_g=tare_g, tests=tests or None, why=why
    )


@tin_app.command("show")
def show_tin(code: TinArgument, lab: LabOption = None, as_json: JsonOption = False) -> None:
    """Show each tare that a container has had, and the sheets that hold it.

    Example: soildaq tin show 12
    """
    from daq.operations.bench.tin_lists import tare_history

    found = tare_history(load_settings(lab), code)
    if as_json:
        print_json(found)
        return
    rows = (
        (
            "none" if each["tare_g"] is None else f"{each['tare_g']:.10g}",
            local_text(each["utc"]),
            each["who"],
            each["why"],
            ", ".join(sheet["test"] for sheet in each["sheets"]),
        )
        for each in found["tares"]
    )
    headings = ("Tare, g", "From", "Who", "Why", "Used on")
    print_sections([words_table(f"Tin {found['tin']}", headings, rows)])


@tin_app.command("list")
def list_tins(lab: LabOption = None, as_json: JsonOption = False) -> None:
    """List containers, and what each is due for.

    Example: soildaq tin list
    """
    from daq.operations.bench.tin_lists import all_tins
    from daq.store.connect import reading

    with reading(load_settings(lab).database) as store:
        tins = all_tins(store)
    if as_json:
        print_json({"tins": tins})
        return
    keys = ("tin", "tare_g", "sample", "test", "due_label")
    rows = ([None if value is None else str(value) for value in map(tin.get, keys)] for tin in tins)
    print_sections([words_table("Containers", ("Tin", "Tare, g", "Sample", "Test", "Due"), rows)])


def oven(lab: LabOption = None, as_json: JsonOption = False) -> None:
    """List what is in the oven, and since when.

    Example: soildaq oven
    """
    from daq.operations.bench.tin_lists import tins_in_oven
    from daq.recording.timeline import time_by_calendar
    from daq.store.connect import reading

    with reading(load_settings(lab).database) as store:
        tins = tins_in_oven(store, time_by_calendar(store, time.time()))
    if as_json:
        print_json({"oven": tins})
        return
    rows = (
        (
            tin["tin"],
            tin["sample"],
            tin["test"],
            local_text(tin["since_utc"]),
            duration_text(tin["hours"] * 3600),
            "check for constant mass" if tin["checking"] else "weigh dry",
        )
        for tin in tins
    )
    headings = ("Tin", "Sample", "Test", "Since", "For", "Next")
    print_sections([words_table(f"In the oven: {len(tins)}", headings, rows)])

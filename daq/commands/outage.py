"""Listing the computer's outages, and saying how long one lasted."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, WhyOption, print_json, say
from daq.commands.remote import send
from daq.commands.render import print_sections
from daq.common.clock import local_text, utc_text
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.settings.lab import database_of
from daq.view.table import Notes, Section, words_table

if TYPE_CHECKING:
    from daq.methods.consolidation.outage_list import OutageList


def outage(
    off_min: Annotated[
        float | None, typer.Option(help="How long the power was off, in minutes.")
    ] = None,
    clock_is_right: Annotated[
        bool, typer.Option("--clock-is-right", help="The computer shows the right time now.")
    ] = False,
    number: Annotated[
        int | None, typer.Option(help="Which outage. Default: the one in doubt, or the latest.")
    ] = None,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the computer's outages, or say how long one lasted.

    Example: soildaq outage --off-min 95 --why "The guard's log book"
    """
    if off_min is not None or clock_is_right:
        statement = {"outage": number, "off_min": off_min, "clock_is_right": clock_is_right}
        send(lab, by, as_json, "outages", why=why, **statement)
        return
    if number is not None or why:
        raise UserError(
            Message(
                "outage_needs_one_answer",
                "Say either how long the power was off, or that the clock is right.",
                terminal="Give either --off-min or --clock-is-right.",
            )
        )
    from daq.methods.consolidation.outage_list import list_outages
    from daq.store.connect import reading

    with reading(database_of(lab)) as store:
        listed = list_outages(store, utc_text(time.time()))
    if as_json:
        print_json(listed.model_dump())
    elif listed.outages:
        print_sections(_sections(listed))
    else:
        say("The computer has not restarted during any stage of a test.")


def _sections(listed: "OutageList") -> list[Section]:
    rows = (
        (
            str(each.outage),
            local_text(each.began_utc),
            each.length_text,
            ": ".join(filter(None, (each.basis_text, each.who, each.why))),
            ", ".join(each.tests),
        )
        for each in listed.outages
    )
    title = f"Outages. The computer's clock shows {local_text(listed.clock_utc)}"
    headings = ("Number", "Began", "Counts as", "Timed by", "Tests")
    sections: list[Section] = [words_table(title, headings, rows)]
    doubts = tuple(
        f"Outage {each.outage}: the computer restarted and {each.doubt}."
        for each in listed.outages
        if each.doubt
    )
    if doubts:
        sections.append(Notes("In doubt", doubts, warning=True))
    return sections

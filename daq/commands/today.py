"""`soildaq today` and `soildaq no-report`."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, WhyOption, print_json, say
from daq.commands.remote import send
from daq.commands.render import print_sections
from daq.common.clock import SystemClock, local_text
from daq.daemon.client import Client, NotServingError
from daq.daemon.last_good import served_settings
from daq.settings.lab import Settings
from daq.view.table import Table, without_blank_columns, words_table

if TYPE_CHECKING:
    from daq.operations.today.lines import Line, Part
    from daq.operations.today.listing import Today


class Role(StrEnum):
    TECHNICIAN = "technician"
    ENGINEER = "engineer"


def today(
    role: Annotated[Role | None, typer.Option("--for", help="Only this person's work.")] = None,
    each: Annotated[bool, typer.Option("--each", help="Also list what is in a group.")] = False,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """List all the laboratory's work, most urgent first.

    Example: soildaq today --for technician
    """
    found = _today(served_settings(lab))
    if role:
        found["lines"] = [line for line in found["lines"] if line["role"] in (role, "anyone")]
    if as_json:
        print_json(found)
        return
    now = [line for line in found["lines"] if line["level"] != "later"]
    later = [line for line in found["lines"] if line["level"] == "later"]
    say(f"{found['lab']}, {local_text(found['utc'])}\n")
    if found["complete"] and not now:
        say(f"Nothing needs {f'the {role}' if role else 'you'} now.\n")
    sections = {"To do now": now, "Coming up": later}
    print_sections(_table(title, lines, each) for title, lines in sections.items() if lines)
    if not found["complete"]:
        say("This list is not complete yet. Run the command again to go on.")


def _today(settings: Settings) -> "Today":
    try:
        found: Today = Client(settings.database).get("today")
    except NotServingError:
        from daq.operations.today.listing import stored_today

        return stored_today(settings, SystemClock())
    return found


def _table(title: str, lines: "list[Line]", with_parts: bool) -> Table:
    rows: list[tuple[str, ...]] = []
    for line in lines:
        action = line["action"]
        where = f"\n{action['label']}: {action['href']}" if action else ""
        rows.append((line["subject"], line["role"], line["when"] or "", _words(line) + where))
        if with_parts and line["parts"]:
            rows += [
                ("", "", p["when"] or "", f"{p['subject']}: {_words(p)}") for p in line["parts"]
            ]
            if rest := line["count"] - len(line["parts"]):
                rows.append(("", "", "", f"And {rest} more."))
    return without_blank_columns(words_table(title, ("What", "For", "When", "Work"), rows))


def _words(line: "Part") -> str:
    about = [each for each in (line["test"], line["sample"]) if each not in (None, line["subject"])]
    return f"{line['message']} ({', '.join(map(str, about))})" if about else line["message"]


def no_report(
    tests: Annotated[list[str] | None, typer.Argument(help="Such as T5 T6.")] = None,
    older: Annotated[
        bool, typer.Option("--older", help="Every old test that is in no issued report.")
    ] = False,
    undo: Annotated[bool, typer.Option("--undo", help="They need a report after all.")] = False,
    why: WhyOption = None,
    by: ByOption = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say that tests need no report, so that they no longer wait for review.

    Example: soildaq no-report T5 --why "Practice"
    """
    send(lab, by, as_json, "no-report", tests=tests, older=older, undo=undo, why=why)

"""Trying and listing alerts."""

import typer

from daq.commands.common import ByOption, JsonOption, LabOption, operator, print_json, say
from daq.commands.remote import client_for
from daq.commands.render import print_sections
from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.client import NotServingError
from daq.settings.lab import load_settings
from daq.view.table import words_table

app = typer.Typer(name="alert", no_args_is_help=True, help="Alerts by e-mail, Telegram and more.")


@app.command("test")
def send_test(by: ByOption = None, lab: LabOption = None, as_json: JsonOption = False) -> None:
    """Send a test message to every destination, and say which took it.

    Example: soildaq alert test
    """
    from daq.daemon.alerts.sender import AlertSender

    try:
        answer = client_for(lab, by).post("alerts", "test")
    except NotServingError:
        answer = AlertSender().try_each(load_settings(lab), operator(by))
    if as_json:
        print_json(answer)
    else:
        for each in answer["destinations"]:
            outcome = "sent" if each["ok"] else f"failed: {each['problem']}"
            say(f"{_named(each['name'], each['scheme'])}: {outcome}")
    if failed := [each["name"] for each in answer["destinations"] if not each["ok"]]:
        raise UserError(
            Message(
                "test_alert_failed",
                "The test alert did not reach {destinations}.",
                destinations=failed,
            )
        )


@app.command("list")
def list_alerts(lab: LabOption = None, as_json: JsonOption = False) -> None:
    """List the latest alerts, and what still waits to be delivered.

    Example: soildaq alert list
    """
    from daq.daemon.alerts.queue import AlertQueue
    from daq.store.connect import reading

    try:
        answer = client_for(lab, None).get("alerts")
    except NotServingError:
        settings = load_settings(lab)
        with reading(settings.database) as store:
            answer = AlertQueue(store, settings.alerts).summary({})
    if as_json:
        print_json(answer)
        return
    for each in answer["destinations"]:
        problem = f"; {each['problem']}" if each["problem"] else ""
        say(f"{_named(each['name'], each['scheme'])}: {each['queued']} queued{problem}")
    if not answer["destinations"]:
        print("There is nowhere to send alerts. Add an [alerts.to] table to the lab file.")
    rows = [
        (local_text(each["utc"]), each["title"], ", ".join(each["queued_for"]))
        for each in answer["alerts"]
    ]
    if rows:
        print_sections([words_table("Alerts", ("When", "What", "Queued for"), rows)])
    else:
        print("There have been no alerts.")


def _named(name: str, scheme: str | None) -> str:
    return f"{name} ({scheme})" if scheme else name

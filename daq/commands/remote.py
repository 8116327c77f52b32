"""Commands that change something do it through the daemon."""

from pathlib import Path

from daq.commands.common import operator, print_json, print_warnings, say
from daq.daemon.client import Client
from daq.daemon.last_good import served_database


def client_for(lab: Path | None, by: str | None) -> Client:
    return Client(served_database(lab), operator(by))


def send(lab: Path | None, by: str | None, as_json: bool, *route: str, **body: object) -> None:
    """Post the body to the route, and print the answer."""
    answer = client_for(lab, by).post(*route, **body)
    if as_json:
        print_json(answer)
        return
    say(answer["message"])
    print_warnings(answer["warnings"])

"""Commands that change something do it through the daemon."""

import sys
from pathlib import Path
from typing import Any

from daq.cli.common import console, operator, print_json
from daq.client import Client
from daq.settings.lab import database_of


def send(lab: Path | None, by: str | None, as_json: bool, *route: str, **body: Any) -> None:
    answer = Client(database_of(lab), operator(by)).post(*route, **body)
    if as_json:
        print_json(answer)
        return
    console().print(answer["message"], soft_wrap=True)
    for warning in answer["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)

"""Checking the URLs of [alerts] without sending anything."""

from daq.common.errors import UserError
from daq.daemon.alerts.sender_process import UNREADABLE, notifier
from daq.settings.alerts import AlertsTable, revealed, scheme_of


def check_urls(table: AlertsTable) -> tuple[list[str], list[str]]:
    """The mistakes, and what cannot be checked here: the daemon's environment may differ."""
    mistakes, unchecked = [], []
    for name, url in table.to.items():
        try:
            if notifier(revealed(url)) is None:
                mistakes.append(f"alerts.to.{name}: {UNREADABLE}.")
        except UserError as error:
            unchecked.append(f"alerts.to.{name} was not checked: {error} here.")
    if table.heartbeat_url:
        try:
            revealed(table.heartbeat_url)
        except UserError as error:
            unchecked.append(f"alerts.heartbeat_url was not checked: {error} here.")
        else:
            if scheme_of(table.heartbeat_url) not in ("http", "https"):
                mistakes.append("alerts.heartbeat_url must begin with http:// or https://.")
    return mistakes, unchecked

"""Handing messages to sender processes, each of which can be cut off at any moment."""

import json
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from pydantic import SecretStr
from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import Message, as_message
from daq.daemon.alerts.events import Notification
from daq.daemon.alerts.notifications import of_trial
from daq.settings.alerts import revealed, scheme_of
from daq.settings.lab import Settings

_ANSWER_S = 45.0


class TriedDestination(TypedDict):
    name: str
    scheme: str | None
    ok: bool
    problem: str | None


class AlertTrial(TypedDict):
    ok: bool
    destinations: list[TriedDestination]


class AlertSender:
    def __init__(self) -> None:
        self._processes: set[subprocess.Popen[bytes]] = set()
        self._closed = False

    @contextmanager
    def to(self, url: SecretStr) -> Iterator[Callable[[Notification], None]]:
        """A function that delivers a message, or raises UserError with a reason fit to show."""
        address = revealed(url)
        command = [sys.executable, "-P", "-m", "daq.daemon.alerts.sender_process"]
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        except OSError as error:
            raise UserError(
                Message(
                    "alert_process_not_started",
                    "the sending process did not start ({reason})",
                    reason=error.strerror,
                )
            ) from None
        self._processes.add(process)
        try:
            if self._closed:
                raise UserError(Message("stopping", "soildaq is stopping."))
            _exchange(process, address)  # through a pipe: anybody can read a command line
            yield lambda notification: _exchange(process, notification.stored())
        finally:
            self._processes.discard(process)
            process.kill()
            with suppress(OSError):
                process.communicate()

    def close(self) -> None:
        self._closed = True
        for process in self._processes.copy():
            process.kill()

    def try_each(self, settings: Settings, who: str) -> AlertTrial:
        """Send a test message to every destination at once, past the queue."""
        destinations = settings.alerts.to
        if not destinations:
            raise UserError(
                Message(
                    "no_alert_destinations",
                    "There is nowhere to send alerts.",
                    terminal="Add [alerts.to] to the lab file.",
                    page="Add a destination on the Settings page.",
                )
            )

        def attempt(name: str) -> TriedDestination:
            url, problem = destinations[name], None
            try:
                with self.to(url) as deliver:
                    deliver(of_trial(settings.lab.name, who))
            except UserError as error:
                problem = str(error)
            return {"name": name, "scheme": scheme_of(url), "ok": not problem, "problem": problem}

        with ThreadPoolExecutor(len(destinations)) as pool:
            tried = list(pool.map(attempt, destinations))
        return {"ok": all(each["ok"] for each in tried), "destinations": tried}


def _exchange(process: subprocess.Popen[bytes], what: object) -> None:
    """Send one line, and raise the problem that is answered, if any."""
    assert process.stdin
    assert process.stdout
    deadline = threading.Timer(_ANSWER_S, process.kill)
    deadline.daemon = True
    deadline.start()
    try:
        process.stdin.write(json.dumps(what).encode() + b"\n")
        process.stdin.flush()
        problem = json.loads(process.stdout.readline())
    except (OSError, ValueError):
        problem = "the attempt was cut off with no answer"
    finally:
        deadline.cancel()
    if problem:
        raise UserError(as_message(problem))

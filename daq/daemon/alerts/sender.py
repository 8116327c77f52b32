"""Handing messages to sender processes, each of which can be cut off at any moment."""

import json
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from pydantic import SecretStr

from daq.common.errors import UserError
from daq.daemon.alerts.messages import Message, trial_message
from daq.settings.alerts import revealed, scheme_of
from daq.settings.lab import Settings

_ANSWER_S = 45.0


class Post:
    def __init__(self) -> None:
        self._senders: set[subprocess.Popen[bytes]] = set()
        self._closed = False

    @contextmanager
    def to(self, url: SecretStr) -> Iterator[Callable[[Message], None]]:
        """A function that delivers a message, or raises UserError with a reason fit to show."""
        address = revealed(url)
        command = [sys.executable, "-P", "-m", "daq.daemon.alerts.sender_process"]
        try:
            sender = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        except OSError as error:
            raise UserError(f"the sending process did not start ({error.strerror})") from None
        self._senders.add(sender)
        try:
            if self._closed:
                raise UserError("soildaq is stopping")
            _tell(sender, address)  # through a pipe: anybody can read a command line
            yield lambda message: _tell(sender, message)
        finally:
            self._senders.discard(sender)
            sender.kill()
            with suppress(OSError):
                sender.communicate()

    def close(self) -> None:
        self._closed = True
        for sender in self._senders.copy():
            sender.kill()

    def try_each(self, settings: Settings, who: str) -> dict[str, Any]:
        """Send a test message to every destination at once, past the queue."""
        destinations = settings.alerts.to
        if not destinations:
            raise UserError(
                "There is nowhere to send alerts. Add an [alerts.to] table to the lab file, "
                "then restart `soildaq serve`."
            )

        def attempt(name: str) -> dict[str, Any]:
            url, problem = destinations[name], None
            try:
                with self.to(url) as deliver:
                    deliver(trial_message(settings.lab.name, who))
            except UserError as error:
                problem = str(error)
            return {"name": name, "scheme": scheme_of(url), "ok": not problem, "problem": problem}

        with ThreadPoolExecutor(len(destinations)) as pool:
            tried = list(pool.map(attempt, destinations))
        return {"ok": all(each["ok"] for each in tried), "destinations": tried}


def _tell(sender: subprocess.Popen[bytes], what: object) -> None:
    assert sender.stdin
    assert sender.stdout
    patience = threading.Timer(_ANSWER_S, sender.kill)
    patience.daemon = True
    patience.start()
    try:
        sender.stdin.write(json.dumps(what).encode() + b"\n")
        sender.stdin.flush()
        problem = json.loads(sender.stdout.readline())
    except (OSError, ValueError):
        problem = "the attempt was cut off with no answer"
    finally:
        patience.cancel()
    if problem:
        raise UserError(problem)

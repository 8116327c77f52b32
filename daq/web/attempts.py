"""Slowing down the guessing of passwords."""

import threading
import time

from daq.common.messages import Message
from daq.web.refusals import RefusedError

_WINDOW_S = 300.0
_MOST = {"name": 5, "address": 20}


class SignInAttempts:
    """Limits the wrong passwords for each account name, and from each network address."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._tries: dict[tuple[str, str], list[float]] = {}

    def count(self, name: str, address: str) -> None:
        """Counted before the check, so that many at once gain nothing."""
        now_s = time.monotonic()
        with self._lock:
            recent = {
                key: [at_s for at_s in times if now_s - at_s < _WINDOW_S]
                for key, times in self._tries.items()
            }
            self._tries = {key: times for key, times in recent.items() if times}
            keys = (("name", name), ("address", address))
            if any(len(self._tries.get(key, ())) >= _MOST[key[0]] for key in keys):
                raise RefusedError(
                    429, Message("too_many_attempts", "Too many attempts. Wait five minutes.")
                )
            for key in keys:
                self._tries.setdefault(key, []).append(now_s)

    def succeeded(self, name: str, address: str) -> None:
        """Forget the name's attempts, but only the latest of the address's."""
        with self._lock:
            self._tries.pop(("name", name), None)
            if times := self._tries.get(("address", address)):
                times.pop()

"""Keeping an internal error in one runner from stopping the others."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from daq.common.messages import Message

log = logging.getLogger(__name__)

LABORATORY = "the laboratory"
_MOST_LOGGED = 200


class Guards:
    """Catches and remembers errors. An owner is a runner's name, or LABORATORY for the rest."""

    def __init__(self) -> None:
        self.latest: str | None = None  # kept after the fault has passed, so that it is reported
        self._faults: dict[tuple[str, str], str] = {}  # by owner and job, until that job succeeds
        self._logged: set[tuple[str, str, str]] = set()

    @contextmanager
    def around(self, owner: str, job: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._faults[owner, job] = repr(error)
            self.latest = f"{owner}: {error!r}"
            kind = owner, job, type(error).__name__
            if kind not in self._logged and len(self._logged) < _MOST_LOGGED:
                self._logged.add(kind)
                log.exception("%s: an internal error in %s. The rest goes on", owner, job)
        else:
            self._faults.pop((owner, job), None)

    def fault_of(self, owner: str, *jobs: str) -> str | None:
        """An error that has not passed, in one of these jobs; with none given, in any job."""
        for (own, job), fault in self._faults.items():
            if own == owner and (job in jobs or not jobs):
                return fault
        return None

    def forget(self, owner: str) -> None:
        self._faults = {key: fault for key, fault in self._faults.items() if key[0] != owner}


def internal_error(fault: str) -> Message:
    return Message(
        "internal_error",
        "soildaq has had an internal error ({error}). Please report its log.",
        error=fault,
    )

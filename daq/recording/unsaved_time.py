"""Until when soildaq ran, while its database could not be written.

Without this, those hours would pass for part of the next outage, and could hide a clock that
stood still. The laboratory time is kept as the date of an empty file, which a full disk allows.
"""

import math
import os
from contextlib import suppress
from pathlib import Path

from daq.common.files import beside


class UnsavedTime:
    def __init__(self, database: Path) -> None:
        self._path = beside(database, ".unsaved")
        self._noted_s = -math.inf
        with suppress(OSError):
            self._noted_s = self._path.stat().st_mtime

    @property
    def until_s(self) -> float:
        """Minus infinity if everything was saved."""
        return self._noted_s

    def note(self, now_s: float) -> None:
        if abs(now_s - self._noted_s) >= 1:
            self._noted_s = now_s
            with suppress(OSError):
                self._path.touch()
                os.utime(self._path, (now_s, now_s))

    def clear(self) -> None:
        if math.isfinite(self._noted_s):
            self._noted_s = -math.inf
            with suppress(OSError):
                self._path.unlink()

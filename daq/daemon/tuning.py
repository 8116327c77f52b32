"""Settings of a whole process, for the daemon and its calculators."""

import importlib
import os
import sys
from contextlib import suppress

_SWITCH_S = 0.001


def import_lightly() -> None:
    """Call before anything imports numpy or the store."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our arrays are far too small to share out
    if "pandas" not in sys.modules:
        # sqlite-utils imports pandas wherever it is installed, which costs 0.3 s and 35 MB.
        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("sqlite_utils")
        finally:
            del sys.modules["pandas"]


def favour_ports() -> None:
    # A poll waits for the interpreter several times, and by default each wait may last 5 ms.
    sys.setswitchinterval(_SWITCH_S)
    if sys.platform == "linux":
        import resource

        # A serial port takes five descriptors, and a process usually starts with room for 1024.
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))

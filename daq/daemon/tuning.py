"""Settings of the daemon's whole process."""

import sys
from contextlib import suppress

_SWITCH_S = 0.001


def favour_ports() -> None:
    """Let many serial ports be open at once, and each be polled on time."""
    # A poll waits for the interpreter several times, and by default each wait may last 5 ms.
    sys.setswitchinterval(_SWITCH_S)
    if sys.platform == "linux":
        import resource

        # A serial port takes five descriptors, and a process usually starts with room for 1024.
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))

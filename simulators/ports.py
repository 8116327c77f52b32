"""The two kinds of port that a line can serve. Neither ever blocks."""

import os
import socket
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Protocol

_LOOPBACK = "127.0.0.1"


class Connection(Protocol):
    """The part of a socket that a line uses."""

    def fileno(self) -> int: ...
    def recv(self, size: int, /) -> bytes: ...
    def send(self, data: bytes, /) -> int: ...
    def close(self) -> None: ...


class TcpPort:
    """A loopback port. Unplugged, it refuses clients but keeps its number from other programs."""

    def __init__(self, scheme: str, number: int) -> None:
        self._socket = _bound(number)
        self._number: int = self._socket.getsockname()[1]
        self.name = f"{scheme}://{_LOOPBACK}:{self._number}"

    def plug(self) -> socket.socket:
        self._socket.listen()
        return self._socket

    def unplug(self) -> None:
        self._socket.close()
        self._socket = _bound(self._number)

    def close(self) -> None:
        self._socket.close()


def _bound(number: int) -> socket.socket:
    listener = socket.socket()
    try:
        if sys.platform != "win32":  # where this option would let two servers share a port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((_LOOPBACK, number))
    except OSError:
        listener.close()
        raise
    listener.setblocking(False)
    return listener


def accept(listener: socket.socket) -> socket.socket:
    client, _ = listener.accept()
    client.setblocking(False)
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return client


class _Pty:
    """The instrument's end of a pseudo-terminal."""

    def __init__(self, link: Path) -> None:
        if sys.platform == "win32":
            raise ValueError("Windows has no ptys: use TCP")
        import tty

        # Holding the client's end open too lets clients come and go without a hang-up.
        self._near, self._far = os.openpty()
        try:
            tty.setraw(self._far)
            os.set_blocking(self._near, False)
            if link.is_symlink():  # left by a simulator that was killed
                link.unlink()
            link.symlink_to(os.ttyname(self._far))
        except OSError:
            self.close()
            raise

    def fileno(self) -> int:
        return self._near

    def recv(self, size: int) -> bytes:
        return os.read(self._near, size)

    def send(self, data: bytes) -> int:
        return os.write(self._near, data)

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)


class PtyPort:
    """A link to a pty that is new at each plugging, as a USB adapter's device is."""

    def __init__(self, link: Path | None) -> None:
        self._own_folder = link is None
        self._link = (link or Path(tempfile.mkdtemp(prefix="soildaq-")) / "tty").absolute()
        self.name = str(self._link)

    def plug(self) -> Connection:
        return _Pty(self._link)

    def unplug(self) -> None:
        self._link.unlink(missing_ok=True)

    def close(self) -> None:
        if self._own_folder:
            with suppress(OSError):
                self._link.parent.rmdir()

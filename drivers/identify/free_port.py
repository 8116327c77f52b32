"""Finding the port that was just plugged in, and making sure that nothing else is using it."""

import socket
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from drivers import ports
from drivers.identify.person import NotIdentifiedError, Person, Step
from drivers.identify.wire import Waits
from drivers.ports import Address, PortError, find_device, parse_address

_TCP_ESTABLISHED = "01"


def plugged_in_port(person: Person, waits: Waits) -> str:
    """The lab file's name for the next port to appear, whether it is new or has come back."""
    before = {port.device for port in ports.list_ports()}
    person.tell(Step("plug_in"))
    deadline_s = time.monotonic() + waits.plugging_s
    while time.monotonic() < deadline_s:
        if person.has_cancelled():
            raise NotIdentifiedError("cancelled")
        time.sleep(waits.reply_s)
        present = {port.device: port.lab_file_port for port in ports.list_ports()}
        if new := [name for device, name in present.items() if device not in before]:
            time.sleep(waits.slow_reply_s)  # the system gives a port its owner after its name
            return new[0]
        before = set(present)
    raise NotIdentifiedError("none_plugged_in")


def is_pty(port: str) -> bool:
    return parse_address(port).scheme == "local" and find_device(port).startswith("/dev/pts/")


def is_in_use(port: str, lab_ports: Iterable[str]) -> bool:
    """Found without opening it. Windows, and a lock on Linux, also refuse when it is opened."""
    place = _place(port)
    for other in lab_ports:
        with suppress(PortError):
            if _place(other) & place:
                return True
    if sys.platform != "linux":
        return False
    if parse_address(port).scheme != "local":
        return bool(place & set(_connections()))
    device = find_device(port)
    return _has_lock_file(device) or _is_open_elsewhere(device)


def _place(port: str) -> set[tuple[str, int]]:
    """The same for every spelling of one port."""
    address = parse_address(port)
    if address.scheme == "local":
        return {(find_device(address.target), 0)}
    return {(host, address.tcp_port) for host in _hosts(address)}


def _hosts(address: Address) -> set[str]:
    try:
        return {str(found[4][0]) for found in socket.getaddrinfo(address.target, None)}
    except (OSError, UnicodeError):
        return {address.target}


def _connections() -> Iterator[tuple[str, int]]:
    """The far ends of this computer's IPv4 connections."""
    with suppress(OSError):
        for row in Path("/proc/net/tcp").read_text().splitlines()[1:]:
            _, _, far_end, state, *_ = row.split()
            host, number = (int(part, 16) for part in far_end.split(":"))
            if state == _TCP_ESTABLISHED:
                yield socket.inet_ntoa(host.to_bytes(4, sys.byteorder)), number


def _has_lock_file(device: str) -> bool:
    """Terminal programs such as minicom write one, with their process number in it."""
    try:
        process = int(Path(f"/var/lock/LCK..{Path(device).name}").read_text().split()[0])
    except (OSError, ValueError, IndexError):
        return False
    return Path(f"/proc/{process}").exists()


def _is_open_elsewhere(device: str) -> bool:
    """Linux lets two programs open one port. Only this user's programs can be seen."""
    for folder in Path("/proc").glob("[0-9]*/fd"):
        opened = set(_open_files(folder))
        # The program that makes a pseudo-terminal is the instrument, and holds both its ends.
        makes_it = device.startswith("/dev/pts/") and opened & {"/dev/ptmx", "/dev/pts/ptmx"}
        if device in opened and not makes_it:
            return True
    return False


def _open_files(folder: Path) -> Iterator[str]:
    with suppress(OSError):
        for descriptor in folder.iterdir():
            with suppress(OSError):
                yield str(descriptor.readlink())

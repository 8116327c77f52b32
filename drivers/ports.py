"""How ports are spelt in the lab file, and finding the device behind a spelling."""

import os
import re
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from drivers.polls import Fault

_BY_SERIAL = "usb:"
_BY_LOCATION = "usb-location:"
_SCHEMES = ("socket", "rfc2217", "modbus-tcp")
_MODBUS_TCP_PORT = 502


class PortError(Exception):
    """The port cannot be used just now."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.fault = Fault(kind, message)


@dataclass(frozen=True)
class PortInfo:
    """A serial port of this computer; `lab_file_port` is its most lasting spelling."""

    device: str
    description: str
    serial_number: str | None
    location: str | None
    lab_file_port: str


@dataclass(frozen=True)
class Address:
    """Where a port is. Two spellings that differ only in form compare equal."""

    scheme: str
    target: str
    tcp_port: int = 0


def parse_address(port: str) -> Address:
    if port in ("", _BY_SERIAL, _BY_LOCATION) or port != port.strip() or not port.isprintable():
        raise ValueError('name a port, such as "COM4" or "usb:A50285BI"; see `soildaq ports`')
    if "://" not in port:
        if re.fullmatch(r"(?!usb:|usb-location:)[\w.-]{2,}:\d+", port):
            raise ValueError(f'a network port needs its kind, such as "socket://{port}"')
        return Address("local", port.upper() if re.fullmatch(r"(?i)com\d+", port) else port)
    url = urlsplit(port)
    if url.scheme not in _SCHEMES:
        raise ValueError("a network port starts with socket://, rfc2217:// or modbus-tcp://")
    try:
        number = url.port or (_MODBUS_TCP_PORT if url.scheme == "modbus-tcp" else None)
    except ValueError:
        number = None
    if not url.hostname or not number or url.path.strip("/"):
        raise ValueError(f'give a host and a port number, as in "{url.scheme}://192.0.2.7:4001"')
    return Address(url.scheme, url.hostname, number)


def _attached() -> list[Any]:
    from serial.tools.list_ports import comports

    return sorted(comports())


def list_ports() -> list[PortInfo]:
    ports = _attached()
    serials = [port.serial_number for port in ports]
    locations = [port.location for port in ports]

    def spelling(port: Any) -> str:
        if port.serial_number and serials.count(port.serial_number) == 1:
            return f"{_BY_SERIAL}{port.serial_number}"
        if port.location and locations.count(port.location) == 1:
            return f"{_BY_LOCATION}{port.location}"
        return str(port.device)

    return [
        PortInfo(port.device, port.description, port.serial_number, port.location, spelling(port))
        for port in ports
    ]


def find_device(port: str) -> str:
    """The device that a local port names at this moment: adapters come back under new names."""
    if port.startswith(_BY_SERIAL):
        found = [p.device for p in _attached() if p.serial_number == port.removeprefix(_BY_SERIAL)]
    elif port.startswith(_BY_LOCATION):
        found = [p.device for p in _attached() if p.location == port.removeprefix(_BY_LOCATION)]
    else:
        return os.path.realpath(port) if os.name == "posix" else port
    if not found:
        raise PortError("no_port", f"No adapter {port} is plugged in.")
    if len(found) > 1:
        raise PortError(
            "ambiguous_port",
            f"{port} could be {' or '.join(found)}. Name it in full in the lab file, "
            "and label the USB sockets.",
        )
    return str(found[0])

"""This computer's serial ports, by names that a person can match to a cable. None is opened."""

import os
from collections.abc import Mapping, Sequence
from pathlib import PurePath

from typing_extensions import TypedDict

from drivers.ports import PortInfo, list_ports

_UNDESCRIBED = ("", "n/a")


class ListedPort(TypedDict):
    port: str  # as the lab file would have it
    device: str
    label: str
    used_by: list[str]  # the laboratory's instruments on it


def listed_ports(in_use: Mapping[str, Sequence[str]]) -> list[ListedPort]:
    return [
        {
            "port": port.lab_file_port,
            "device": port.device,
            "label": _label(port),
            "used_by": [name for each in in_use if _is_same(each, port) for name in in_use[each]],
        }
        for port in list_ports()
    ]


def _label(port: PortInfo) -> str:
    name = PurePath(port.device).name
    if port.description in (*_UNDESCRIBED, name):
        return f"Serial port ({name})"
    # Windows ends the description with the name.
    return port.description if name in port.description else f"{port.description} ({name})"


def _is_same(spelling: str, port: PortInfo) -> bool:
    spellings = (f"usb:{port.serial_number}", f"usb-location:{port.location}")
    is_device = os.path.realpath(spelling).lower() == os.path.realpath(port.device).lower()
    return spelling in spellings or is_device

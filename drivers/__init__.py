"""Instruments: their settings, wire protocols and ports. Knows no soil and no database."""

from drivers.hub import Hub, read_once
from drivers.instrument import Instrument, check_ports, parse_instrument
from drivers.polls import Fault, Poll, Reading
from drivers.ports import PortInfo, list_ports
from drivers.settings import SettingError

__all__ = [
    "Fault",
    "Hub",
    "Instrument",
    "Poll",
    "PortInfo",
    "Reading",
    "SettingError",
    "check_ports",
    "list_ports",
    "parse_instrument",
    "read_once",
]

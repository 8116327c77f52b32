"""At which line settings and addresses a Modbus device is looked for, likeliest first."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from drivers.identify.modbus_search import (
    OTHER_ADDRESSES,
    USUAL_ADDRESSES,
    Bus,
    find_addresses,
    find_quiet_address,
)
from drivers.identify.person import Step
from drivers.identify.positions import Contact
from drivers.identify.wire import Wire
from drivers.line_settings import LineSettings
from drivers.ports import parse_address

_COMMON_LINES = (LineSettings(), LineSettings(38400, stop_bits=2), LineSettings(19200))
_LINES = (
    *_COMMON_LINES,
    *(LineSettings(baud) for baud in (115200, 4800, 57600, 2400)),
    *(
        replace(framing, baud=baud)
        for framing in (LineSettings(parity="E"), LineSettings(parity="O"))
        for baud in (9600, 19200, 115200, 4800, 38400, 57600, 2400)
    ),
)
_ASCII_LINES = tuple(
    replace(framing, baud=baud)
    for baud in (9600, 19200)
    for framing in (LineSettings(), LineSettings(data_bits=7, parity="E"))
)
_NEIGHBOURS = 12
_LAST_ADDRESS = 247


def modbus_bus(wire: Wire, is_ascii: bool = False) -> Bus:
    if parse_address(wire.port).scheme == "modbus-tcp":
        return Bus(wire.exchange, "tcp")
    return Bus(wire.exchange, "ascii" if is_ascii else "rtu")


class ModbusFinder:
    """Only frames that `is_harmless` allows are sent.

    The slowest searches take minutes, so they are only for a device that `is_named` as Modbus.
    """

    def __init__(self, wire: Wire, is_harmless: Callable[[bytes], bool], is_named: bool) -> None:
        self._is_named = is_named
        self._wire = wire
        self._waits = wire.waits
        self._is_harmless = is_harmless

    def at_usual_addresses(self) -> Contact | None:
        return self._find(_LINES, USUAL_ADDRESSES, self._waits.modbus_reply_s)

    def anywhere(self) -> Contact | None:
        return (
            self._find(_COMMON_LINES, USUAL_ADDRESSES[:3], self._waits.slow_reply_s)
            or self._find(_ASCII_LINES, USUAL_ADDRESSES, self._waits.reply_s, is_ascii=True)
            or self._find(_COMMON_LINES, OTHER_ADDRESSES, self._waits.modbus_reply_s)
            or self._find_quiet()
            or (self._find_rare_ascii() if self._is_named else None)
        )

    def _find_rare_ascii(self) -> Contact | None:
        if modbus_bus(self._wire).framing == "tcp":
            return None
        found = self._find(_ASCII_LINES[:2], OTHER_ADDRESSES, self._waits.modbus_reply_s, True)
        return found or self._find_quiet(is_ascii=True)

    def _find(
        self,
        lines: Sequence[LineSettings],
        addresses: Sequence[int],
        wait_s: float,
        is_ascii: bool = False,
    ) -> Contact | None:
        wire = self._wire
        wire.person.tell(Step("searching_modbus"))
        bus = modbus_bus(wire, is_ascii)
        find = partial(find_addresses, bus, is_harmless=self._is_harmless)
        for line in lines if wire.has_settings else lines[:1]:
            wire.set_line(line)
            if found := find(addresses, wait_s, first_only=True):
                # The one that is meant may be its neighbour on the bus.
                near = range(found[0] - _NEIGHBOURS, found[0] + _NEIGHBOURS + 1)
                others = [each for each in near if 1 <= each <= _LAST_ADDRESS and each != found[0]]
                found += find(others, min(wait_s, self._waits.reply_s))
                return Contact(line, "poll", modbus_addresses=tuple(found), is_ascii=is_ascii)
        return None

    def _find_quiet(self, is_ascii: bool = False) -> Contact | None:
        """For a device that does not answer at all when asked for a register that it lacks."""
        self._wire.set_line(LineSettings())
        bus, wait_s = modbus_bus(self._wire, is_ascii), self._waits.modbus_reply_s
        found = find_quiet_address(bus, wait_s, self._is_harmless, at_any_address=self._is_named)
        contact = Contact(LineSettings(), "poll", modbus_addresses=tuple(found), is_ascii=is_ascii)
        return contact if found else None

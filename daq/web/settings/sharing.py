"""Adding an instrument on a port that is in use, where it cannot be learnt."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from typing_extensions import TypedDict

from drivers import Instrument, SettingError, parse_instrument
from drivers.instrument import check_ports

_PLACE_KEYS = {"digimatic": ("channel",), "modbus": ("channel", "address")}
# These belong to one instrument. A request holds its channel.
_OWN_KEYS = ("description", "serial_number", "travel_mm", "resolution_mm", "calibration", "request")
_MOST_PLACES = 100


class PortSharing(TypedDict):
    values: dict[str, Any]  # a table for a like instrument, at the next free place
    keys: list[str]  # those that say where on the port it is


def port_sharing(instrument: Instrument, others: Collection[Instrument]) -> PortSharing | None:
    """None if its port takes no other, or if each sensor needs its own scaling."""
    protocol = instrument.protocol
    if "offset" in instrument.settings or "range" in instrument.settings:
        return None
    keys = [*_PLACE_KEYS.get(instrument.driver, ())]
    if getattr(protocol, "channels", None) == 1:
        keys.remove("channel")
    table = {key: value for key, value in instrument.settings.items() if key not in _OWN_KEYS}
    table |= {key: getattr(protocol, key) for key in keys}
    on_port = [each for each in others if each.protocol.location == protocol.location]
    for key in keys:
        # The places after its own come first.
        for step in range(1, _MOST_PLACES):
            values = table | {key: (table[key] + step - 1) % _MOST_PLACES + 1}
            with suppress(SettingError):
                another = parse_instrument("another", values)
                check_ports([*on_port, another])
                return {"values": values, "keys": keys} if another.unit == instrument.unit else None
    return None

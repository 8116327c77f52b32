"""Every model of text instrument that has a driver: what it is sent, and its usual line."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from drivers.instrument import DRIVERS, parse_instrument
from drivers.settings import SettingError
from drivers.text import TextDriver

_ANY_PORT = "COM1"


@dataclass(frozen=True)
class KnownModel:
    """`table` is its lab-file table without the port, and with "mm" where a unit must be given.

    `protocol` tells the rest: `line`, `sending`, `ask(0)`, `commands`, `terminator` and `decode`.
    """

    kind: Literal["gauge", "balance"]
    table: Mapping[str, Any]
    protocol: TextDriver


@cache
def known_models() -> tuple[KnownModel, ...]:
    return tuple(_model(table) for table in _tables())


def _tables() -> Iterator[dict[str, Any]]:
    for name, driver in DRIVERS.items():
        if issubclass(driver, TextDriver):
            choices = [{driver.preset_key: preset} for preset in driver.presets] or [{}]
            yield from ({"driver": name, **choice} for choice in choices)


def _model(table: dict[str, Any]) -> KnownModel:
    try:
        instrument = parse_instrument("model", {**table, "port": _ANY_PORT})
    except SettingError as error:
        if error.key != "unit" or "unit" in table:
            raise
        return _model({**table, "unit": "mm"})
    assert isinstance(instrument.protocol, TextDriver)
    return KnownModel("balance" if instrument.is_balance else "gauge", table, instrument.protocol)

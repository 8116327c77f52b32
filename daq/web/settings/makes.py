"""The makes that a person can choose from, by the names on the instruments."""

from collections.abc import Mapping
from typing import Any, Literal

from typing_extensions import TypedDict

from drivers import Instrument
from drivers.catalogue import known_models
from drivers.instrument import DRIVERS

# By driver, and by model where it has several.
_NAMES = {
    "digimatic 01a": "Mitutoyo, with a DMX-1, IT-016U or MUX-10 interface",
    "digimatic it-007r": "Mitutoyo, with an IT-007R interface",
    "digimatic id-h": "Mitutoyo ID-H",
    "digimatic mux-mw": "MUX-2 or MUX-4 interface",
    "digimatic metro": "Metro Mux4 or Mux8 interface",
    "digimatic u-wave": "Mitutoyo U-WAVE wireless",
    "opto-rs duplex": "Opto-RS duplex cable (Sylvac and others)",
    "opto-rs simplex": "Opto-RS simplex cable (Sylvac and others)",
    "pattern starrett-cdi": "Starrett iQ or CDI",
    "pattern adam-ascii": "Advantech ADAM-4017, in ASCII mode",
    "mt-sics": "Mettler Toledo",
    "sbi quintix": "Sartorius Quintix",
    "sbi entris-ii": "Sartorius Entris II",
    "sbi cp": "Sartorius CP",
    "and": "A&D",
    "ohaus standard": "Ohaus",
    "ohaus scout-pro": "Ohaus Scout Pro",
    "kern swt": "Kern",
    "kern kcp": "Kern, with KCP",
    "shimadzu": "Shimadzu",
    "shinko": "Shinko Denshi (ViBRA)",
    "radwag": "Radwag",
    "pattern aczet": "Aczet",
    "pattern st-gs": "Scale that sends ST,GS lines",
    "pattern": "Its own format",
    "modbus": "Modbus",
    "modbus-output": "Modbus output",
}


class Make(TypedDict):
    name: str
    kind: Literal["gauge", "balance"]
    values: dict[str, Any]  # its table, without the port
    has_channels: bool


def makes() -> list[Make]:
    """An analogue input is left out: it needs a calibration, which the form does not ask for."""
    found: list[Make] = [
        {
            "name": _name(model.table),
            "kind": model.kind,
            "values": dict(model.table),
            "has_channels": model.table["driver"] == "digimatic",
        }
        for model in known_models()
        if model.table.get("preset") != "adam-ascii"
    ]
    return sorted(found, key=lambda make: make["name"].casefold())


def make_of(instrument: Instrument) -> str:
    return _name(instrument.settings)


def _name(table: Mapping[str, Any]) -> str:
    driver = DRIVERS[table["driver"]]
    key = f"{table['driver']} {table.get(driver.preset_key, driver.default_preset) or ''}".strip()
    return _NAMES.get(key) or _NAMES.get(table["driver"], key)

"""Which instruments to poll: the lab file's, and those that running tests were started with."""

from collections.abc import Mapping
from typing import Any

import drivers
from daq.common.errors import UserError
from daq.methods.consolidation.record.record import Record
from daq.settings.lab import Settings

# Changing these under a running test would put a silent step or stretch into its curve.
_KEPT_KEYS = ("unit", "calibration", "scale", "offset", "range")


def snapshot(instrument: drivers.Instrument) -> dict[str, Any]:
    return {"name": instrument.name, "settings": instrument.settings}


def gauge_for(record: Record, settings: Settings) -> drivers.Instrument:
    """The lab file may move a test's gauge to another port, or replace it, but not rescale it."""
    assert record.gauge
    frame = settings.frames.get(str(record.test.frame))
    return _as_begun(frame.gauge if frame else record.gauge["name"], record.gauge, settings)


def loading_for(record: Record, settings: Settings) -> dict[str, drivers.Instrument]:
    """A test's "loader" and "feedback". The lab file may rename either, or give up the feedback."""
    frame = settings.frames.get(str(record.test.frame))
    found = {}
    for role, begun in zip(
        ("loader", "feedback"), record.test.setup.get("loading", ()), strict=False
    ):
        if role == "feedback" and frame and frame.loader and not frame.feedback:
            continue
        wiring = _wiring(drivers.parse_instrument(begun["name"], begun["settings"]))
        renamed = (name for name, each in settings.instruments.items() if _wiring(each) == wiring)
        name = (
            begun["name"] if begun["name"] in settings.instruments else next(renamed, begun["name"])
        )
        found[role] = _as_begun(name, begun | {"name": name}, settings)
        if found[role].is_output != (role == "loader"):
            raise UserError(f"{settings.path}: {name} is still the {role} of {record.name}.")
    return found


def _wiring(instrument: drivers.Instrument) -> tuple[object, ...]:
    return instrument.driver, instrument.protocol.location, instrument.protocol.identity


def _as_begun(name: str, begun: dict[str, Any], settings: Settings) -> drivers.Instrument:
    current, stored = settings.instruments.get(name), begun["settings"]
    if current is None:
        return drivers.parse_instrument(name, stored)
    if name != begun["name"] or current.driver != stored["driver"]:
        return current
    table = {key: value for key, value in current.settings.items() if key not in _KEPT_KEYS}
    table |= {key: stored[key] for key in _KEPT_KEYS if key in stored}
    try:
        return drivers.parse_instrument(name, table)
    except drivers.SettingError:
        return drivers.parse_instrument(name, stored)


def instruments_to_poll(
    settings: Settings, running: Mapping[str, Record]
) -> tuple[dict[str, drivers.Instrument], dict[str, str]]:
    """Every instrument by name, and the name of each frame's gauge."""
    instruments = dict(settings.instruments)
    gauges = {name: frame.gauge for name, frame in settings.frames.items()}
    users: dict[str, Record] = {}
    for frame, record in running.items():
        gauge = gauge_for(record, settings)
        instruments[gauge.name], gauges[frame] = gauge, gauge.name
        instruments |= {each.name: each for each in loading_for(record, settings).values()}
        if (other := users.setdefault(gauge.name, record)) is not record:
            raise UserError(
                f"{settings.path}: frames.{frame}.gauge would be {gauge.name} for both "
                f"{record.name} and {other.name}, which are running. Give each frame its own."
            )
    try:
        drivers.check_ports(instruments.values())
    except drivers.SettingError as error:
        raise UserError(
            f"{settings.path}: instruments.{error.key}: {error.problem}. A running test keeps its "
            "gauge even when the lab file drops it; name the new one in the frame's table."
        ) from None
    return instruments, gauges

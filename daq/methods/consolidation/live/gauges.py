"""The instruments of a running test: those it began with, as far as the lab file allows."""

from collections.abc import Mapping

import drivers
from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.setup import InstrumentSnapshot
from daq.settings.lab import Settings
from daq.settings.tables import FrameTable

# Changing these under a running test would put a silent step or stretch into its curve.
_KEPT_KEYS = ("unit", "calibration", "scale", "offset", "range", "implied_decimals", "counts")

# A test's "loader" and "feedback".
Loading = Mapping[str, drivers.Instrument]


def snapshot_of(instrument: drivers.Instrument) -> InstrumentSnapshot:
    return InstrumentSnapshot(name=instrument.name, settings=instrument.settings)


def gauge_for(record: Record, settings: Settings) -> drivers.Instrument:
    """The lab file may move a test's gauge to another port, or replace it, but not rescale it."""
    begun = record.gauge_snapshot
    assert begun
    frame = settings.frames.get(str(record.test.frame))
    return _as_begun(frame.gauge if frame else begun.name, begun, settings)


def loading_for(record: Record, settings: Settings, in_use: Loading | None = None) -> Loading:
    """The lab file may move or rename either, or give up the feedback.

    `in_use` holds what the test has now, which may have been moved since it began.
    """
    frame = settings.frames.get(str(record.test.frame))
    found = {}
    for role, stored in zip(("loader", "feedback"), record.setup.loading, strict=False):
        begun = snapshot_of(in_use[role]) if in_use and role in in_use else stored
        if role == "feedback" and frame and frame.loader and not frame.feedback:
            continue
        name = _present_name(begun, settings)
        renamed = InstrumentSnapshot(name=name, settings=begun.settings)
        found[role] = _as_begun(name, renamed, settings)
        if found[role].is_output != (role == "loader"):
            raise UserError(
                Message(
                    "instrument_still_in_use",
                    "{path}: {instrument} is still the {role} of {test}.",
                    path=settings.path,
                    instrument=name,
                    role=role,
                    test=record.name,
                )
            )
    return found


def table_to_load_by(record: Record, settings: Settings, loading: Loading) -> FrameTable:
    """The frame as the test began, with the lab file's present load limit and instrument names."""
    present = settings.frames.get(str(record.test.frame), record.frame)
    names = {role: each.name for role, each in loading.items()}
    changes = {"max_load_kn": present.max_load_kn, "feedback": None, **names}
    return record.frame.model_copy(update=changes)


def gauges_of_frames(settings: Settings, running: Mapping[str, Record]) -> dict[str, str]:
    """The name of each frame's gauge. A running test keeps a frame that the lab file drops."""
    gauges = {name: frame.gauge for name, frame in settings.frames.items()}
    return gauges | {frame: gauge_for(record, settings).name for frame, record in running.items()}


def instruments_of_tests(
    settings: Settings, running: Mapping[str, Record], loadings: Mapping[str, Loading] | None = None
) -> dict[str, drivers.Instrument]:
    """The gauges, loaders and load cells of the running tests, by name. `loadings` is by frame."""
    instruments: dict[str, drivers.Instrument] = {}
    users: dict[str, Record] = {}  # by gauge
    for frame, record in running.items():
        gauge = gauge_for(record, settings)
        instruments[gauge.name] = gauge
        loading = loading_for(record, settings, (loadings or {}).get(frame))
        instruments |= {each.name: each for each in loading.values()}
        if gauge.name in users:
            raise UserError(
                Message(
                    "gauge_of_two_tests",
                    "{place} would be {gauge} for both {test} and "
                    "{other_test}, which are running. Give each frame its own.",
                    place=Term(f"{settings.path}: frames.{frame}.gauge", "The gauge"),
                    frame=frame,
                    gauge=gauge.name,
                    test=record.name,
                    other_test=users[gauge.name].name,
                )
            )
        users[gauge.name] = record
    return instruments


def is_same_sensor(first: drivers.Instrument, second: drivers.Instrument) -> bool:
    """Whether one is the other, either renamed or moved to another port."""
    old, new = first.protocol, second.protocol
    is_alike = (first.driver, old.identity) == (second.driver, new.identity)
    return is_alike and (first.name == second.name or old.location == new.location)


def _present_name(begun: InstrumentSnapshot, settings: Settings) -> str:
    """If its name has left the lab file, that of the instrument which is wired as it was."""
    wiring = _wiring(drivers.parse_instrument(begun.name, begun.settings))
    if begun.name in settings.instruments:
        return begun.name
    alike = (name for name, each in settings.instruments.items() if _wiring(each) == wiring)
    return next(alike, begun.name)


def _wiring(instrument: drivers.Instrument) -> tuple[object, ...]:
    return instrument.driver, instrument.protocol.location, instrument.protocol.identity


def _as_begun(name: str, begun: InstrumentSnapshot, settings: Settings) -> drivers.Instrument:
    """The lab file's instrument of this name, scaled as it was when the test began."""
    current, stored = settings.instruments.get(name), begun.settings
    if current is None:
        return drivers.parse_instrument(name, stored)
    is_renamed = _wiring(current) == _wiring(drivers.parse_instrument(begun.name, stored))
    if not (name == begun.name or is_renamed) or current.driver != stored["driver"]:
        return current
    # A Modbus preset brings a scale with it.
    kept = (*_KEPT_KEYS, "preset") if current.driver.startswith("modbus") else _KEPT_KEYS
    table = {key: value for key, value in current.settings.items() if key not in kept}
    table |= {key: stored[key] for key in kept if key in stored}
    try:
        return drivers.parse_instrument(name, table)
    except drivers.SettingError:
        return drivers.parse_instrument(name, stored)

"""Checking an instrument against its display, and storing the check."""

import time
from collections.abc import Callable
from typing import Any

from pydantic import Field

from daq.common.errors import UnavailableError, UserError
from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.operations.answers import Answer, answer_fields
from daq.operations.engine import Engine
from daq.operations.lab import Lab
from daq.recording.display_checks import (
    DisplayCheckEntry,
    DisplayCheckJson,
    DisplayCheckState,
    check_json,
    deciding_settings,
)
from daq.recording.displayed import Displayed, parse_displayed
from daq.recording.polls import fault_message
from daq.settings.lab import named
from drivers import Instrument, Poll, Reading, SettingError, parse_instrument
from drivers.identify.person import Identified
from drivers.instrument import to_reading
from drivers.polls import Measurement

_STEADY_POLLS, _STEADY_S, _GIVE_UP_S = 3, 0.5, 8.0
_PRESS_KEY_S = 30.0
_BETWEEN_POLLS_S = 0.1  # leaves a shared port to the tests that are running on it
# A display may have fewer digits than the instrument sends, but "12" must not pass for 12.4.
_ROUNDING_SHARE = 0.002
# An agreement within one count then shows the scale to 2 %.
_FEWEST_COUNTS = 50


class DisplayShows(Checked):
    shows: Label = Field(title="What the display shows", description="Such as 12.34 mm.")


class IdentifiedCheck(Checked):
    """The value that a finished identification predicted unseen."""

    instrument: dict[str, Any] = Field(description="The table that the identification gave.")
    typed: Label
    shown: float
    read: float
    unit: Label
    raw_hex: str = Field(pattern=r"^([0-9a-fA-F]{2})+$", max_length=8192)

    @classmethod
    def of(cls, found: Identified) -> "IdentifiedCheck":
        check = found.check
        return cls(
            instrument=found.instrument,
            typed=" ".join(check.typed.split()),
            shown=check.shown,
            read=check.read,
            unit=check.unit,
            raw_hex=check.raw.hex(),
        )


class DisplayCheckAnswer(Answer):
    instrument: str
    check: DisplayCheckJson


def store_identified(lab: Lab, name: str, request: IdentifiedCheck, who: str) -> DisplayCheckAnswer:
    """The lab file need not hold the instrument yet. The check counts once it holds this table."""
    try:
        parse_instrument(name, request.instrument)
    except SettingError as error:
        raise UserError(
            Message(
                "identified_table_invalid",
                "That does not describe an instrument: {problem}.",
                problem=str(error),
            )
        ) from None
    displayed = parse_displayed(request.typed)
    displayed = displayed and displayed.in_unit(request.unit)
    within = max(displayed.step if displayed else 0.0, _ROUNDING_SHARE * abs(request.shown))
    entry = DisplayCheckEntry(
        method="identification",
        typed=request.typed,
        shown_value=request.shown,
        read_value=request.read,
        unit=request.unit,
        raw=bytes.fromhex(request.raw_hex).decode("latin-1"),
        agrees=abs(request.shown - request.read) <= 1.01 * within,
        settings=deciding_settings(request.instrument),
    )
    return _store(lab, name, entry, who)


def check_display(engine: Engine, name: str, request: DisplayShows, who: str) -> DisplayCheckAnswer:
    """It waits for the instrument, so it is not for the engine's thread."""
    instrument = engine.ask(lambda lab: named("instrument", name, lab.instruments))
    if instrument.is_output:
        raise UserError(
            Message("output_has_no_display", "{name} is an output, not a sensor.", name=name)
        )
    displayed = parse_displayed(request.shows)
    if displayed is None:
        raise UserError(
            Message(
                "display_not_a_number",
                "“{typed}” is not a reading. Type the number and its unit, such as 12.34 mm.",
                typed=request.shows,
            )
        )
    reading = steady_reading(instrument, engine.lab.hub.read)
    entry = compare(instrument, request.shows, displayed, reading)
    return engine.change(lambda lab: _store(lab, name, entry, who))


def steady_reading(
    instrument: Instrument, read: Callable[[str, float], Poll], give_up_s: float = _GIVE_UP_S
) -> Reading:
    """Every poll that it uses is made after this call."""
    name, is_key = instrument.name, instrument.is_print_key
    ends_s = time.monotonic() + (_PRESS_KEY_S if is_key else give_up_s)
    alike: list[tuple[float, Reading]] = []
    heard: Poll | None = None
    while (left_s := ends_s - time.monotonic()) > 0:
        if heard and not is_key:
            time.sleep(_BETWEEN_POLLS_S)
        poll = read(name, left_s)
        if heard is None or time.monotonic() < ends_s:  # the last one may only have run out of time
            heard = poll
        reading = poll.reading
        if reading is None or reading.stable is False:
            alike = []
            continue
        now_s = time.monotonic()
        alike = alike if alike and _is_same(alike[0][1], reading) else []
        alike.append((now_s, reading))
        if is_key or (len(alike) >= _STEADY_POLLS and now_s - alike[0][0] >= _STEADY_S):
            return reading
    if heard and heard.fault and not (is_key and heard.fault.kind == "silent"):
        raise UnavailableError(fault_message(heard))
    if is_key:
        raise UserError(
            Message(
                "display_check_no_key",
                "{name} sent no steady reading. Check again, and then press its print or data key.",
                name=name,
            )
        )
    raise UserError(
        Message(
            "display_unsteady",
            "{name} is not steady. Wait until its display is still, and check again.",
            name=name,
        )
    )


def compare(
    instrument: Instrument, typed: str, displayed: Displayed, reading: Reading
) -> DisplayCheckEntry:
    """A refusal never gives the reading away, or the next try would not be blind."""
    meanings = _meanings(instrument, displayed, reading.unit)
    if not meanings:
        raise UserError(
            Message(
                "display_wrong_unit",
                "{name} reads in {unit}, which cannot be compared with {typed}.",
                name=instrument.name,
                unit=reading.unit,
                typed=typed,
            )
        )
    shown, step = min(meanings, key=lambda each: abs(each[0] - reading.value))
    within = _tolerance(reading, step)
    agrees = abs(shown - reading.value) <= 1.01 * within
    is_near_zero = displayed.number == 0 or abs(shown) < _FEWEST_COUNTS * within
    if agrees and is_near_zero:
        raise UserError(
            Message(
                "display_near_zero",
                "{typed} is too near zero to show that {name} is read correctly. "
                "Move it or load it further, and check again.",
                typed=typed,
                name=instrument.name,
            )
        )
    return DisplayCheckEntry(
        method="live",
        typed=typed,
        shown_value=shown,
        read_value=reading.value,
        unit=reading.unit,
        raw=reading.raw.decode("latin-1"),
        agrees=agrees,
        settings=deciding_settings(instrument.settings),
    )


def _meanings(instrument: Instrument, displayed: Displayed, unit: str) -> list[tuple[float, float]]:
    """What soildaq should read, and to what step. A display may lack the lab file's calibration."""
    meanings = []
    if plain := displayed.in_unit(unit):
        meanings.append((plain.number, plain.step))
    if instrument.protocol.calibration:
        sent = Measurement(displayed.number, displayed.step, b"", displayed.unit)
        calibrated = to_reading(instrument.protocol, sent)
        if isinstance(calibrated, Reading):
            meanings.append((calibrated.value, calibrated.resolution))
    return meanings


def _tolerance(reading: Reading, step: float) -> float:
    return max(reading.resolution, min(step, _ROUNDING_SHARE * abs(reading.value)))


def _is_same(first: Reading, later: Reading) -> bool:
    noise = max(first.resolution, _ROUNDING_SHARE / 4 * abs(first.value))
    return abs(later.value - first.value) <= 1.01 * noise


def _store(lab: Lab, name: str, entry: DisplayCheckEntry, who: str) -> DisplayCheckAnswer:
    check = check_json(lab.journal.register(entry.kind, name, entry.stored(), who=who))
    state = DisplayCheckState(name, "agrees" if entry.agrees else "disagrees", check)
    return DisplayCheckAnswer(instrument=name, check=check, **answer_fields(state.message))

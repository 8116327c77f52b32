"""Whether a known driver agrees with the display."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from drivers import units
from drivers.catalogue import KnownModel
from drivers.identify.hearing import as_text
from drivers.identify.lookalikes import hides_motion, presumes_stable
from drivers.identify.person import Kind, Step
from drivers.identify.positions import (
    Contact,
    Position,
    Proposal,
    Table,
    Verdict,
    agrees,
    is_new,
    value_of,
)
from drivers.identify.probes import models_of
from drivers.identify.text import Shown
from drivers.instrument import parse_instrument, to_reading
from drivers.polls import Fault, Measurement, Reading
from drivers.settings import SettingError
from drivers.text import Skip, TextDriver

_POSITIONS = 3
_MOST_SLIPS = 2
# The last digit may have drifted since the display was read.
_RECENT_FRAMES = 3
_CHANNELS = range(100)


@dataclass(frozen=True)
class _Option:
    """A known model, set up in one way. `is_own` if it is asked as it would be by default."""

    table: Table
    protocol: TextDriver
    request: bytes
    is_own: bool


@dataclass(frozen=True)
class _Outcome:
    """What an option made of one position."""

    shown: Shown
    sent: Measurement | None = None
    reading: Reading | None = None
    fault: Fault | None = None

    @property
    def is_right(self) -> bool:
        return self.reading is not None and agrees(self.shown, self.reading)


def match_known(
    kind: Kind,
    make: str | None,
    contact: Contact,
    positions: Sequence[Position],
    moving: Sequence[bytes] = (),
) -> Verdict | None:
    """None if no known driver can be the right one. `moving` was heard in motion."""
    typed_units = dict.fromkeys(position.shown.unit for position in reversed(positions))
    tried = [
        (option, [_outcome(option, contact, position) for position in positions])
        for option in _options(kind, make, contact, positions, list(typed_units))
    ]
    possible = [(option, outcomes) for option, outcomes in tried if _is_possible(option, outcomes)]
    if not make:
        possible = [pair for pair in possible if not _is_lookalike(*pair, contact, moving)]
    if not possible:
        return None
    possible.sort(key=lambda pair: _merit(pair[0], pair[1], contact), reverse=True)
    proposals = [_proposal(*pair) for pair in possible if _has_foretold(pair[1])]
    if proposals:
        return Verdict(proposals)
    outcomes = possible[0][1]
    is_doubtful = not make and _presumes_stable(outcomes) and outcomes[-1].is_right
    return replace(_next_question(outcomes), wants_movement=is_doubtful and len(outcomes) > 1)


def _presumes_stable(outcomes: Sequence[_Outcome]) -> bool:
    return any(presumes_stable(each.sent) for each in outcomes if each.sent)


def _is_lookalike(
    option: _Option, outcomes: Sequence[_Outcome], contact: Contact, moving: Sequence[bytes]
) -> bool:
    """A print key cannot show how the frames look in motion, so those formats are learnt."""
    heard = [as_text(piece, contact.line) for piece in moving]
    return _presumes_stable(outcomes) and (
        contact.mode == "print-key" or hides_motion(option.protocol, heard)
    )


def unit_sent(kind: Kind, contact: Contact, position: Position) -> str | None:
    """The unit in the frames, if every known driver that can read them finds the same one."""
    options = _options(kind, None, contact, [position], [position.shown.unit])
    sent = [_outcome(option, contact, position).sent for option in options]
    found = {units.canonical(each.unit) if each.unit else None for each in sent if each}
    return found.pop() if len(found) == 1 else None


def _options(
    kind: Kind,
    make: str | None,
    contact: Contact,
    positions: Sequence[Position],
    typed_units: Sequence[str],
) -> Iterator[_Option]:
    for model in models_of(kind, make):
        if model.protocol.dtr_pulse_s != contact.dtr_pulse_s:
            continue
        for request in contact.requests:
            pieces = [piece for each in positions for piece in each.heard.get(request, [])[-1:]]
            text = as_text(b"".join(pieces), contact.line)
            for table in _tables(model, text):
                for unit in typed_units:
                    yield from _ways_of_asking({**table, "unit": unit}, contact, request)


def _tables(model: KnownModel, text: bytes) -> Iterator[Table]:
    """The model, with the line ending and each channel that would let it read this text."""
    table = dict(model.table)
    if model.protocol.terminator == "\r\n" and b"\n" not in text:
        table["terminator"] = "\r"
    if not (protocol := _protocol(table)):
        return
    frames = set(protocol.split(text)[0][-20:])
    parsed = {frame: protocol.decode(frame) for frame in frames}
    if any(not isinstance(each, Skip) for each in parsed.values()):
        has_channels = protocol.identity_key == "channel"
        yield {**table, "channel": protocol.identity} if has_channels else table
    if foreign := [frame for frame, each in parsed.items() if each is Skip.FOREIGN]:
        for channel in _CHANNELS:
            other = _protocol({**table, "channel": channel})
            if other and any(not isinstance(other.decode(frame), Skip) for frame in foreign):
                yield {**table, "channel": channel}


def _ways_of_asking(table: Table, contact: Contact, request: bytes) -> Iterator[_Option]:
    if not (plain := _protocol(table)):
        return
    is_own = plain.sending == contact.mode
    if contact.mode == "poll":
        is_own = is_own and plain.ask(0).strip() == request.strip()
    if is_own:
        yield _Option(table, plain, request, is_own)
    keys: Table = {} if plain.sending == contact.mode else {"mode": contact.mode}
    if contact.mode == "poll" and plain.ask(0) != request:
        keys["request"] = request.decode("latin-1")
    if table["driver"] == "and" and request.startswith(b"\x1b"):
        # An A&D answers ESC P too, but only once it is steady.
        immediate = {**table, "request": "SI\r\n"}
        yield _Option(immediate, _protocol(immediate) or plain, request, is_own=False)
    if keys and (changed := _protocol({**table, **keys})):
        yield _Option({**table, **keys}, changed, request, is_own=False)


def _protocol(table: Table) -> TextDriver | None:
    with suppress(SettingError):
        protocol = parse_instrument("option", {**table, "port": "COM1"}).protocol
        assert isinstance(protocol, TextDriver)
        return protocol
    return None


def _outcome(option: _Option, contact: Contact, position: Position) -> _Outcome:
    protocol = option.protocol
    pieces = position.heard.get(option.request, [])[-_RECENT_FRAMES:]
    frames = [f for piece in pieces for f in protocol.split(as_text(piece, contact.line))[0]]
    parsed = [each for each in map(protocol.decode, frames) if not isinstance(each, Skip)]
    outcomes = []
    for sent in reversed(parsed[-1 if contact.mode == "print-key" else -_RECENT_FRAMES :]):
        if isinstance(sent, Fault):
            outcomes.append(_Outcome(position.shown, fault=sent))
        elif isinstance(reading := to_reading(protocol, sent), Reading):
            outcomes.append(_Outcome(position.shown, sent, reading))
        else:
            outcomes.append(_Outcome(position.shown, fault=reading))
    return max(outcomes, key=lambda each: each.is_right, default=_Outcome(position.shown))


def _slips(outcomes: Sequence[_Outcome]) -> list[_Outcome]:
    return [each for each in outcomes if not each.is_right and not each.fault]


def _is_possible(option: _Option, outcomes: Sequence[_Outcome]) -> bool:
    """A disagreement may be a slip of the finger, unless it is repeated or looks like a rule."""
    right = [each for each in outcomes if each.is_right]
    slips = _slips(outcomes)
    if not right and not option.is_own and not any(each.reading for each in outcomes):
        return False
    if len(slips) > min(len(right) + 1, _MOST_SLIPS) or len({e.shown for e in slips}) < len(slips):
        return False
    return all(_may_be_slip(each, right) for each in slips)


def _may_be_slip(slip: _Outcome, right: Sequence[_Outcome]) -> bool:
    if slip.reading is None or slip.sent is None:
        return False
    if min(value_of(slip.shown), slip.reading.value) < 0:
        return any(value_of(each.shown) < 0 for each in right)
    typed = re.sub(r"\D", "", f"{slip.shown.value:f}").lstrip("0")
    sent = str(round(slip.sent.value / slip.sent.resolution))
    is_cut_short = len(typed) > len(sent) and typed.endswith(sent)
    return not is_cut_short


def _distinct(outcomes: Sequence[_Outcome]) -> list[Shown]:
    values: list[Shown] = []
    for each in outcomes:
        if each.is_right and is_new(each.shown, values):
            values.append(each.shown)
    return values


def _has_foretold(outcomes: Sequence[_Outcome]) -> bool:
    """Each slip costs one more position."""
    values = _distinct(outcomes)
    is_last_new = len(values) > len(_distinct(outcomes[:-1]))
    return is_last_new and len(values) >= _POSITIONS + len(_slips(outcomes))


def _merit(option: _Option, outcomes: Sequence[_Outcome], contact: Contact) -> tuple[int, ...]:
    protocol = option.protocol
    return (
        sum(each.is_right for each in outcomes),
        option.is_own,
        protocol.fixed_width,
        protocol.baud == contact.line.baud,
    )


def _proposal(option: _Option, outcomes: Sequence[_Outcome]) -> Proposal:
    table = dict(option.table)
    seen = [each.sent for each in outcomes if each.is_right and each.sent]
    if unit := next((units.canonical(each.unit) for each in reversed(seen) if each.unit), None):
        table["unit"] = unit
    # A balance with two ranges has fewer decimals under a heavy load.
    if len({each.decimals for each in seen}) == 1:
        table["decimals"] = seen[0].decimals
    return Proposal(table, is_learnt=False, request=option.request)


def _next_question(outcomes: Sequence[_Outcome]) -> Verdict:
    last = outcomes[-1]
    if last.fault:
        remark = Step("instrument_fault", {"why": last.fault.message})
        return Verdict(question="another", remark=remark)
    if not last.is_right:
        return Verdict(question="again", remark=Step("disagrees"))
    count = len(_distinct(outcomes))
    if count == 1:
        return Verdict(question="larger")
    return Verdict(
        question="last" if count + 1 >= _POSITIONS + len(_slips(outcomes)) else "another"
    )

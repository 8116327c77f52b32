"""The last step: a proposal becomes a whole table, and its real driver must give the display."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from functools import partial

from drivers import units
from drivers.driver import Driver
from drivers.identify.person import DisplayCheck
from drivers.identify.positions import Contact, Position, Proposal, Table, agrees, value_of
from drivers.identify.wire import Wire
from drivers.instrument import Instrument, parse_instrument, to_reading
from drivers.polls import Fault, Measurement, Reading
from drivers.ports import parse_address
from drivers.text import Skip, TextDriver
from drivers.worker import Station

# A driver wants to see a frame's shape more than once, and a last digit may drift.
_POLLS = 6
_RECENT_FRAMES = 6


@dataclass(frozen=True)
class Exchange:
    """One request of the real driver, and all that came back. `sent` is empty for a listener."""

    sent: bytes
    received: bytes


def whole_table(proposal: Proposal, contact: Contact, port: str) -> Table:
    """With the port, and the line settings where they are not the driver's own."""
    table = {"driver": proposal.table["driver"], "port": port, **proposal.table}
    usual = parse_instrument("new", table).protocol
    line = asdict(contact.line)
    if parse_address(port).scheme in ("socket", "modbus-tcp"):
        # The server sets the line. One that is set to 8 bits passes the parity bits on.
        line = {key: line[key] for key in ("data_bits", "parity") if contact.line.data_bits == 7}
    table |= {key: value for key, value in line.items() if value != getattr(usual, key)}
    return table | {
        key: value for key, value in contact.keys.items() if value > getattr(usual, key)
    }


def exchanges_now(
    wire: Wire, instrument: Instrument, position: Position, request: bytes
) -> Iterator[Exchange]:
    """An instrument that is not polled has sent its frames for this position already."""
    protocol = instrument.protocol
    if not instrument.is_polled:
        yield from exchanges_heard(instrument, position, request)
        return
    for number in range(1, _POLLS + 1):
        wire.collect(protocol.gap_s)
        wire.drain()
        wire.send(protocol.ask(number), protocol.dtr_pulse_s)
        received = wire.collect(protocol.timeout_s, partial(_is_answered, protocol, number))
        yield Exchange(protocol.ask(number), received)


def _is_answered(protocol: Driver, number: int, received: bytes) -> bool:
    return protocol.answer(received, number) is not None


def exchanges_heard(instrument: Instrument, position: Position, request: bytes) -> list[Exchange]:
    pieces = position.heard.get(request, [])[-_POLLS if instrument.is_polled else -1 :]
    return [Exchange(request, piece) for piece in pieces]


def check(
    instrument: Instrument, position: Position, exchanges: Iterable[Exchange], slack: float = 0.0
) -> tuple[DisplayCheck, list[Exchange]] | None:
    """The first reading that agrees with the display, and the exchanges that led to it."""
    station = Station(instrument)
    used = []
    for number, exchange in enumerate(exchanges, 1):
        used.append(exchange)
        for sent in _answers(instrument.protocol, exchange, number):
            reading = station.judge(sent)
            if isinstance(reading, Reading) and agrees(position.shown, reading, slack):
                shown, unit = value_of(position.shown), units.delivered(position.shown.unit)
                return DisplayCheck(position.typed, shown, reading.value, unit, reading.raw), used
    return None


def misreads(instrument: Instrument, position: Position, exchanges: Iterable[Exchange]) -> bool:
    protocol = instrument.protocol
    sent = [each for exchange in exchanges for each in _answers(protocol, exchange, 0)]
    values = [to_reading(protocol, each) for each in sent if isinstance(each, Measurement)]
    readings = [each for each in values if isinstance(each, Reading) and each.stable is not False]
    return bool(readings) and not any(agrees(position.shown, each) for each in readings)


def _answers(protocol: Driver, exchange: Exchange, number: int) -> list[Measurement | Fault]:
    if isinstance(protocol, TextDriver) and protocol.sending != "poll":
        parsed = map(protocol.decode, protocol.split(exchange.received)[0])
        return [each for each in parsed if not isinstance(each, Skip)][-_RECENT_FRAMES:]
    answer = protocol.answer(exchange.received, number)
    return [] if answer is None else [answer]

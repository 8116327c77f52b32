"""What may be sent to an instrument that nobody has named, and at which line settings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from drivers.catalogue import KnownModel, known_models
from drivers.identify.person import Kind, NotIdentifiedError
from drivers.line_settings import LineSettings
from drivers.polls import Measurement

USUAL_BAUDS = (9600, 2400, 4800, 1200)
OTHER_BAUDS = (19200, 38400, 57600, 115200, 600, 300)
FRAMINGS = (
    LineSettings(),
    LineSettings(data_bits=7, parity="E"),
    LineSettings(data_bits=7, parity="O"),
    LineSettings(parity="E"),
    LineSettings(parity="O"),
)
# A 7-bit instrument can be heard at 8N1, with its parity as the eighth bit.
LISTENING_LINES = (
    *(LineSettings(baud) for baud in (*USUAL_BAUDS, *OTHER_BAUDS)),
    *(replace(framing, baud=baud) for baud in (*USUAL_BAUDS, 19200) for framing in FRAMINGS[3:]),
)

SARTORIUS = b"\x1bP\r\n"
# Each asks for the present value, and changes no known instrument of its kind. Left out: Q puts a
# Shimadzu in standby, R re-zeroes an A&D, and a DTR pulse restarts an Arduino. Nothing more is sent
# once a reading comes, and a Shimadzu's is first because its manual warns of unknown commands.
HARMLESS: dict[Kind, tuple[bytes, ...]] = {
    "balance": (b"D07\r", SARTORIUS, b"IP\r\n", b"w", b"\x05"),
    "gauge": (b"1\r", b"?\r", b"R\r", b"GA01\r\n", b"\x05"),
}
# These come last, and never once one of these drivers' frames has been heard. An Entris II obeys
# the S and the O, but has been asked twice by then: ESC P and IP both make it print. O8 stops a
# Shinko's print key from sending.
_UNLESS_HEARD = {b"SI\r\n": ("sbi",), b"O8\r\n": ("sbi", "shinko")}
# It reads an Ohaus Scout Pro, and switches an A&D off. Only the Ohaus refuses others with ES.
_AFTER_ES = b"P\r\n"
# Bytes that tare, zero, adjust or switch off some instrument. A Modbus frame may hold any byte.
_COMMAND_BYTES: dict[Kind, bytes] = {"balance": b"tTZRQCLSUVWKMNOP@\x1b", "gauge": b"C"}
# What ends a line of junk, which would otherwise spoil the next request.
LINE_END: dict[Kind, bytes] = {"balance": b"\r\n", "gauge": b"\r"}

MODBUS = "modbus"
# The `driver` or `preset` of each make whose name is not that word.
_DRIVER_OF_MAKE = {
    "a&d": "and",
    "cdi": "starrett-cdi",
    "mahr": "opto-rs",
    "mettler-toledo": "mt-sics",
    "mitutoyo": "digimatic",
    "sartorius": "sbi",
    "starrett": "starrett-cdi",
    "sylvac": "opto-rs",
    "vibra": "shinko",
}


@dataclass(frozen=True)
class Probe:
    """One way of asking, with the factory settings of the models that are asked that way."""

    request: bytes
    dtr_pulse_s: float = 0.0
    own_lines: tuple[LineSettings, ...] = ()

    def lines(self, baud: int, every_framing: bool) -> list[LineSettings]:
        """A Sartorius is asked in every way, since later requests need it to have answered."""
        framings = FRAMINGS if every_framing or self.request == SARTORIUS else FRAMINGS[:2]
        own = (line for line in self.own_lines if line.baud == baud)
        return list(dict.fromkeys((*own, *(replace(each, baud=baud) for each in framings))))


def models_of(kind: Kind, make: str | None = None) -> list[KnownModel]:
    """The known models of this kind, with those of the named make first."""
    models = [model for model in known_models() if model.kind == kind]
    return sorted(models, key=lambda model: not _is_made_by(model, make))


def makes(kind: Kind) -> list[str]:
    """The makes that can be named."""
    drivers = {_name(model) for model in models_of(kind) if model.protocol.sending == "poll"}
    named = {make for make, driver in _DRIVER_OF_MAKE.items() if driver in drivers}
    return sorted({*named, *(drivers - {*_DRIVER_OF_MAKE.values(), "adam-ascii"}), MODBUS})


def known_make(kind: Kind, typed: str) -> str:
    """Our spelling of a make. The start of its name, or its driver's name, will do."""
    word = "-".join(typed.casefold().split())
    found = [make for make in makes(kind) if make.startswith(word)]
    found = found or [make for make in makes(kind) if _DRIVER_OF_MAKE.get(make) == word][:1]
    if len(found) != 1:
        raise NotIdentifiedError("unknown_make", make=typed, makes=", ".join(makes(kind)))
    return found[0]


def probes_for(kind: Kind, make: str | None = None, request: bytes | None = None) -> list[Probe]:
    """With a make, only what its own drivers send; with a request, only that."""
    models = [model for model in models_of(kind) if model.protocol.sending == "poll"]
    if make is not None:
        models = [model for model in models if _is_made_by(model, make)]
    ways = [(model.protocol.ask(0), model.protocol.dtr_pulse_s) for model in models]
    if request or make is None:
        guarded = (*_UNLESS_HEARD, _AFTER_ES) if kind == "balance" else ()
        ways = [(each, 0.0) for each in ((request,) if request else (*HARMLESS[kind], *guarded))]
    return [Probe(*way, tuple(_own_lines(way[0], models))) for way in dict.fromkeys(ways)]


def is_ruled_out(request: bytes, heard: Sequence[bytes]) -> bool:
    """Whether, for all that has been heard, it may be an instrument that this request changes."""
    if request == _AFTER_ES:
        return not any(b"ES" in text.split() for text in heard)
    changed = [m for m in known_models() if m.table["driver"] in _UNLESS_HEARD.get(request, ())]
    answers = [(model, model.protocol.answer(text, 0)) for model in changed for text in heard]
    # A Sartorius refuses nothing, so its faults count too; a Shinko refuses others' requests.
    return any(
        isinstance(answer, Measurement) or (answer and model.table["driver"] == "sbi")
        for model, answer in answers
    )


def is_harmless(kind: Kind, frame: bytes) -> bool:
    """Whether a Modbus request could go to a text instrument too, even one that reads 7 bits."""
    return not any(byte & 0x7F in _COMMAND_BYTES[kind] for byte in frame)


def _own_lines(request: bytes, models: Sequence[KnownModel]) -> Iterator[LineSettings]:
    for model in models:
        if model.protocol.ask(0).strip() == request.strip():
            yield replace(model.protocol.line, handshake="none")


def _name(model: KnownModel) -> str:
    return str(model.table.get("preset", model.table["driver"]))


def _is_made_by(model: KnownModel, make: str | None) -> bool:
    return make is not None and _name(model) == _DRIVER_OF_MAKE.get(make, make)

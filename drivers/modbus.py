"""Modbus indicators and analogue inputs: where the number is, and how to scale it."""

import math
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import Field

from drivers.driver import Driver
from drivers.modbus_numbers import NumberType, Order, counts_in, words_in
from drivers.polls import Fault, Measurement
from drivers.settings import SettingError, Span, choose

if TYPE_CHECKING:
    from drivers.modbus_frames import Framing, Read

_MOST_REGISTERS = 125
_EXCEPTIONS = {
    1: "it does not have this function. Check function",
    2: "it has no such register. Check register and channels; a manual's 40001 is register 0",
    3: "it does not accept this request. Check channels",
    4: "it has failed. Check the sensor and its supply",
    6: "it is busy",
    10: "the gateway has no route to it. Check address",
    11: "it does not answer the gateway. Check address, power and wiring",
}
_BEYOND_ONE_REGISTER = (
    "The value may be negative, or larger than any that this instrument was set up with. "
    "Set it up again, and show it such a value."
)
_NOT_SHOWN = (
    "Register {register} has changed in a way that was not seen when this instrument was set up. "
    "The value may be negative or tared, so it is not used. Clear the tare or zero, or set the "
    "instrument up again and show it a negative value."
)
_Word = Annotated[int, Field(ge=0, le=0xFFFF)]
_Pair = Annotated[list[_Word], Field(min_length=2, max_length=2)]
_RANGES = {
    "0-20mA": (0, 20, "mA"),
    "4-20mA": (4, 20, "mA"),
    "0-5V": (0, 5, "V"),
    "1-5V": (1, 5, "V"),
    "0-10V": (0, 10, "V"),
    "2-10V": (2, 10, "V"),
    "+-20mA": (-20, 20, "mA"),
    "+-1V": (-1, 1, "V"),
    "+-5V": (-5, 5, "V"),
    "+-10V": (-10, 10, "V"),
    "+-150mV": (-150, 150, "mV"),
    "+-500mV": (-500, 500, "mV"),
}
_MODULE_RANGES = {
    "waveshare-ai": {name: span for name, span in _RANGES.items() if span[0] >= 0},
    "adam-4017": _RANGES,
    "icp-das-7017": {name: span for name, span in _RANGES.items() if span[0] < 0},
}
_SIGN_BYTE = {"baud": 38400, "stop_bits": 2, "type": "sign-magnitude", "unit": "mm"}


def _range_keys(preset: str, name: object) -> dict[str, Any]:
    """Scaling for an analogue input. A converter at its end stop says only "this or beyond"."""
    ranges = _MODULE_RANGES[preset]
    if name is None:
        raise SettingError("range", f"say how the input is set: one of {', '.join(ranges)}")
    low, high, unit = choose("range", name, ranges)
    if preset == "waveshare-ai":
        # Well below a live zero (4 mA, 1 V, 2 V) the wire is broken.
        return {"unit": unit, "scale": 0.001, "valid_counts": [low * 900, high * 1000 - 1]}
    if preset == "adam-4017":
        scale = (high - low) / 65535
        return {"unit": unit, "scale": scale, "offset": low, "valid_counts": [1, 65534]}
    return {"unit": unit, "scale": high / 32767, "valid_counts": [-32767, 32766]}


class Modbus(Driver):
    identity_key = "address"
    speaks_modbus_tcp = True
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "sign-byte-dial": _SIGN_BYTE,
        "sign-byte-hub": {**_SIGN_BYTE, "address": 128, "channels": 4},
        "dial-adapter-box": {"function": 4, "register": 0x37, "type": "int32", "unit": "mm"},
        "waveshare-ai": {"function": 4, "type": "uint16", "channels": 8},
        "adam-4017": {"type": "uint16", "channels": 8},
        "icp-das-7017": {"function": 4, "type": "int16", "channels": 8},
    }

    preset: str | None = None
    range: str | None = None
    framing: Literal["rtu", "ascii"] = "rtu"
    address: Annotated[int, Field(ge=0, le=255)] = 1
    function: Literal[3, 4] = 3
    first_register: Annotated[int, Field(ge=0, le=0xFFFF)] = Field(0, alias="register")
    type: NumberType
    word_order: Order = "high-first"
    byte_order: Order = "high-first"
    channels: Annotated[int, Field(ge=1)] = 1
    channel: Annotated[int, Field(ge=1)] = 1
    scale: float | None = None
    offset: float = 0.0
    valid_counts: Span | None = None
    # For a register that may be the low word of a longer number, in either order.
    zero_neighbours: bool = False
    # The register and the bit that is set while the value is negative.
    sign_bit: _Pair | None = None
    # There is a value only while each pair holds the same word, and each register its given word.
    equal_registers: list[_Pair] = Field(default_factory=list)
    fixed_registers: list[_Pair] = Field(default_factory=list)
    # The first and last register to read, if not just those that the other keys name.
    block: _Pair | None = None
    # The protocol's silence between frames: 3.5 characters, at 9600 baud.
    gap_s: Annotated[float, Field(ge=0, le=60)] = 0.004

    @classmethod
    def defaults(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        keys = dict(super().defaults(table))
        if keys.get("preset") in _MODULE_RANGES and ("range" in table or "scale" not in table):
            keys |= _range_keys(keys["preset"], table.get("range"))
            if table.get("unit", keys["unit"]) != keys["unit"]:
                raise SettingError(
                    "unit", f"this range is in {keys['unit']}; give other units in a calibration"
                )
        elif "range" in table:
            raise SettingError("range", f"this goes with the presets {', '.join(_MODULE_RANGES)}")
        if not keys and "type" not in table:
            raise SettingError(
                "preset", f"choose from {', '.join(cls.presets)}, or give register, type and scale"
            )
        if isinstance(baud := table.get("baud"), int) and 0 < baud < 9600:
            keys["gap_s"] = 3.5 * 11 / baud
        return keys

    def check(self) -> None:
        if not self.scale:
            raise SettingError(
                "scale", "say what one count is worth, such as scale = 0.001 for a 1 µm gauge"
            )
        if self.address == 0 and not self._tcp:
            raise SettingError("address", "0 is for broadcasts; give the device's own address")
        if self.channel > self.channels:
            raise SettingError("channel", f"count from 1 to {self.channels}, or raise channels")
        if self._count > min(_MOST_REGISTERS, 0x10000 - self.first_register):
            raise SettingError("channels", "one request cannot read so many registers from here")
        if self.zero_neighbours and (self._count != 1 or not 0 < self.first_register < 0xFFFF):
            raise SettingError(
                "zero_neighbours", "this is for one 16-bit register that has another on each side"
            )
        if self.sign_bit and self.sign_bit[1] > 15:
            raise SettingError("sign_bit", "give the register, and then a bit from 0 to 15")
        first, last = self._block
        if not first <= min(self._registers) <= max(self._registers) <= last:
            raise SettingError("block", "this must hold every register that the other keys name")
        if last - first >= _MOST_REGISTERS:
            raise SettingError("block", f"one request cannot read registers {first} to {last}")
        if self.framing == "ascii" and self._tcp:
            raise SettingError("framing", "Modbus TCP has no ASCII form; use a socket:// port")
        if self.framing == "rtu" and (self.handshake == "xon-xoff" or self.data_bits != 8):
            key = "handshake" if self.data_bits == 8 else "data_bits"
            raise SettingError(key, "Modbus RTU needs all 256 byte values; remove this key")

    @property
    def _tcp(self) -> bool:
        return self.location.scheme == "modbus-tcp"

    @property
    def _framing(self) -> "Framing":
        return "tcp" if self._tcp else self.framing

    @property
    def _words(self) -> int:
        return words_in(self.type)

    @property
    def _count(self) -> int:
        return self._words * self.channels

    @property
    def _registers(self) -> list[int]:
        beside = int(self.zero_neighbours)
        return [
            self.first_register - beside,
            self.first_register + self._count - 1 + beside,
            *(self.sign_bit or [])[:1],
            *(register for pair in self.equal_registers for register in pair),
            *(register for register, _ in self.fixed_registers),
        ]

    @property
    def _block(self) -> list[int]:
        return self.block or [min(self._registers), max(self._registers)]

    @property
    def identity(self) -> Hashable:
        return self.address, self.function, self.first_register + self._words * (self.channel - 1)

    @property
    def reply_mark(self) -> Hashable:
        return None if self._tcp else self.address

    def _read(self, number: int) -> "Read":
        from drivers.modbus_frames import Read

        first, last = self._block
        return Read(self._framing, self.address, self.function, first, last - first + 1, number)

    def ask(self, number: int) -> bytes:
        return self._read(number).frame()

    def answer(self, received: bytes, number: int) -> Measurement | Fault | None:
        reply = self._read(number).reply_in(received)
        if reply is None:
            return None
        if reply.exception is not None:
            reason = _EXCEPTIONS.get(reply.exception, "see its manual")
            message = f"Device {self.address} gave Modbus exception {reply.exception}: {reason}."
            return Fault("refused", message, reply.raw)
        data, first = reply.data, self._block[0]
        words = {
            first + at // 2: int.from_bytes(data[at : at + 2]) for at in range(0, len(data), 2)
        }
        if self.zero_neighbours and any(words[self.first_register + side] for side in (-1, 1)):
            return Fault("over_range", _BEYOND_ONE_REGISTER, reply.raw)
        counts = self._counts(data[2 * (self.first_register - first) :])
        if (register := self._changed_register(words, counts)) is not None:
            return Fault("over_range", _NOT_SHOWN.format(register=register), reply.raw)
        low, high = self.valid_counts or (-math.inf, math.inf)
        if not math.isfinite(counts) or not low <= counts <= high:
            advice = (
                "Check the sensor's position, supply and wires, and the module's range setting."
            )
            if self.preset is None:
                advice += " If soildaq learnt it, set it up again and show it such a value."
            return Fault(
                "under_range" if counts < low else "over_range",
                f"The input is outside its range ({counts:g} counts). {advice}",
                reply.raw,
            )
        if self.sign_bit and words[self.sign_bit[0]] >> self.sign_bit[1] & 1:
            counts = -counts
        assert self.scale is not None
        step = max(abs(counts), 1.0) * 2**-23 if self.type == "float32" else 1
        return Measurement(counts * self.scale + self.offset, abs(self.scale) * step, reply.raw)

    def _changed_register(self, words: Mapping[int, int], counts: float) -> int | None:
        changed = [other for one, other in self.equal_registers if words[one] != words[other]]
        # A number that is below zero by itself does not keep its sign elsewhere.
        if counts >= 0:
            changed += [at for at, word in self.fixed_registers if words[at] != word]
        return changed[0] if changed else None

    def _counts(self, registers: bytes) -> float:
        size = 2 * self._words
        data = registers[size * (self.channel - 1) :][:size]
        return counts_in(data, self.type, self.word_order, self.byte_order)

    def unanswered(self, received: bytes, number: int) -> Fault:
        read = self._read(number)
        if received in (b"", read.frame()):
            return self.silent(received)
        return self.foreign(received) if read.frames_in(received) else self.garbled(received)

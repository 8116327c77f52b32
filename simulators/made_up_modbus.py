"""Modbus gauges and weighing indicators with made-up register maps, one for each seed."""

import struct
from collections.abc import Callable
from random import Random

from simulators.device import LabTable
from simulators.made_up import Display
from simulators.made_up_fields import Kind, pick
from simulators.modbus import (
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    READ_HOLDING,
    READ_INPUT,
    ModbusDevice,
    RefusedError,
    take_ascii,
)

# The present words of one item in a map.
_Item = Callable[[], list[int]]

_STARTS = {0: 50, 1: 8, 6: 5, 10: 4, 32: 4, 80: 2, 100: 6, 199: 2, 256: 5, 1000: 4, 0x1000: 4}
_STARTS |= {40001: 2, 0x2A0: 1}
_TYPES = {"int32": 42, "float32": 26, "int16": 12, "sign-magnitude": 6, "offset-binary": 3}
_TYPES |= {"sign in status": 1, "analogue": 10}
_SWAPS = {"none": 55, "words": 30, "bytes": 6, "both": 9}


class MadeUpModbus(ModbusDevice):
    """`traits` names what was drawn. `error` is how far a true reading may be from the display."""

    def __init__(self, seed: int, kind: Kind | None = None) -> None:
        self._chance = chance = Random(seed)
        super().__init__(pick(chance, {1: 6, 2: 1, chance.randint(3, 247): 3}))
        drawn_kind: Kind = pick(chance, {"gauge": 2, "balance": 3})
        self.kind = kind or drawn_kind
        self.display = Display(chance, self.kind)
        self.reads = chance.choice([0, chance.randrange(2**16)])
        self.error = 0.0
        if chance.random() < 0.06:
            self.framing = take_ascii
        self._swap = pick(chance, _SWAPS)
        self._type = self._draw_type()
        self._missing = pick(chance, {"refused": 75, "zeros": 15, "silent": 10})
        self._is_whole_only = chance.random() < 0.2
        self._most_registers = pick(chance, {125: 6, 32: 2, 10: 1, 2: 1})
        self._functions = chance.choice([[READ_HOLDING]] * 3 + [[READ_INPUT], [3, 4]])
        self.traits = [self._type, f"swaps {self._swap}", f"missing registers {self._missing}"]
        self._items: dict[int, _Item] = {}
        register = pick(chance, _STARTS)
        self.traits.append(f"from register {register}")
        is_aligned = chance.random() < 0.7
        for item in self._draw_items():
            if is_aligned and len(item()) == 2 and register % 2 and self._items:
                self._items[register] = lambda: [0]
                register += 1
            self._items[register] = item
            register += len(item())

    def _draw_type(self) -> str:
        unsuited = {"analogue"} if self.kind == "balance" else set()
        if self.display.top > 32000:
            unsuited.add("int16")
        return pick(self._chance, {k: v for k, v in _TYPES.items() if k not in unsuited})

    def _draw_items(self) -> list[_Item]:
        chance, display = self._chance, self.display
        value = self._analogue() if self._type == "analogue" else self._amount(self._shown)
        is_balance = self.kind == "balance"
        serial, temperature = chance.randrange(2**16), chance.randint(180, 320)
        decoys: list[tuple[str, float, _Item]] = [
            ("gross", 0.7 if is_balance else 0.2, self._amount(lambda: display.gross)),
            ("tare", 0.6 if is_balance else 0.1, self._amount(lambda: display.tared)),
            ("peak", 0.3, self._amount(lambda: display.peak)),
            ("copy", 0.1, self._amount(self._shown)),
            ("float copy", 0.1, lambda: self._words(">f", self._shown() / 10**display.decimals)),
            ("low word", 0.15, lambda: [display.net & 0xFFFF]),
            ("coarse copy", 0.08, lambda: [round(display.net / 10) & 0xFFFF]),
            ("converter counts", 0.25, lambda: self._words(">i", 81234 + display.gross * 37 // 10)),
            ("counter", 0.3, lambda: [self.reads & 0xFFFF]),
            ("long counter", 0.15, lambda: self._words(">I", self.reads * 13)),
            ("status", 1 if self._type == "sign in status" else 0.5, self._status),
            ("decimals", 0.4, lambda: [display.decimals]),
            ("serial number", 0.3, lambda: [serial]),
            ("temperature", 0.15, lambda: [temperature + self.reads // 50 % 3]),
            ("spare", 0.4, lambda: [0]),
        ]
        items = [value]
        for trait, share, item in decoys:
            if chance.random() < share:
                self.traits.append(trait)
                items.append(item)
        chance.shuffle(items)
        return items

    def _shown(self) -> int:
        return self.display.net

    def _status(self) -> list[int]:
        display = self.display
        flags = (display.net < 0, display.moving, display.tared, display.out_of_range)
        return [sum(bool(flag) << bit for bit, flag in enumerate(flags))]

    def _amount(self, counts: Callable[[], int]) -> _Item:
        """Out of range, an amount is the type's largest number, or goes on counting."""
        has_marker = self._chance.random() < 0.6

        def words() -> list[int]:
            number, is_marked = counts(), has_marker and self.display.out_of_range
            match self._type:
                case "float32":
                    return self._words(
                        ">f", 1e9 if is_marked else number / 10**self.display.decimals
                    )
                case "int16":
                    return self._words(
                        ">h", 32767 if is_marked else max(min(number, 32767), -32768)
                    )
                case "sign-magnitude":
                    size = 0xFFFFFF if is_marked else abs(number)
                    return self._words(">I", (number < 0) << 24 | size)
                case "offset-binary":
                    return self._words(">I", 2**32 - 1 if is_marked else number + 2**31)
                case "sign in status":
                    return self._words(">I", abs(number))
            return self._words(">i", 2**31 - 1 if is_marked else number)

        return words

    def _analogue(self) -> _Item:
        """A converter on an output that follows the display, to either side of zero."""
        display = self.display
        top_code = self._chance.choice([4095, 20000, 65535])
        per_count = top_code / (2 * display.top) / self._chance.uniform(1.02, 1.3)
        per_count *= self._chance.choice([1, 1, -1])
        # Half a code in each reading, and as much again from each point that the line came from.
        self.error = 4 * display.count_size / min(abs(per_count), 1)
        return lambda: [min(max(round(top_code / 2 + display.net * per_count), 0), top_code)]

    def _words(self, layout: str, number: float) -> list[int]:
        data = struct.pack(layout, number)
        order = "<" if self._swap in ("bytes", "both") else ">"
        words = list(struct.unpack(f"{order}{len(data) // 2}H", data))
        return words[::-1] if self._swap in ("words", "both") else words

    def registers(self, function: int) -> dict[int, int]:
        if function not in self._functions:
            raise RefusedError(ILLEGAL_FUNCTION)
        return {
            register: word
            for first, item in self._items.items()
            for register, word in enumerate(item(), first)
        }

    def answer(self, request: bytes) -> bytes:
        reply = super().answer(request)
        return b"" if reply[1] & 0x80 and self._missing == "silent" else reply

    def _read(self, function: int, first: int, count: int) -> bytes:
        self.reads += 1
        registers = self.registers(function)
        cuts_a_number = any(
            end in registers and end not in self._items for end in (first, first + count)
        )
        if count > self._most_registers or (self._is_whole_only and cuts_a_number):
            raise RefusedError(ILLEGAL_ADDRESS)
        if self._missing != "zeros":
            return super()._read(function, first, count)
        words = [registers.get(register, 0) for register in range(first, first + count)]
        return struct.pack(f">B{count}H", 2 * count, *words)

    def lab_table(self, channel: int | None = None) -> LabTable:
        raise ValueError("a made-up instrument has no known table: it has to be learnt")

"""What can go wrong with a reply between an instrument and the computer."""

import math
import random
import threading
from collections.abc import Callable

_JUNK = b"\x00\x7f\x80\xa5\xfe\xff"


def _lose_byte(reply: bytes, at: int, _: random.Random) -> bytes:
    return reply[:at] + reply[at + 1 :]


def _add_junk(reply: bytes, at: int, chance: random.Random) -> bytes:
    # A copy of the byte that it displaces could leave the frame whole, with junk only after it.
    junk = chance.choice([byte for byte in _JUNK if byte != reply[at]])
    return reply[:at] + bytes([junk]) + reply[at:]


def _truncate(reply: bytes, at: int, _: random.Random) -> bytes:
    return reply[: max(at, 1)]


def _flip_bit(reply: bytes, at: int, chance: random.Random) -> bytes:
    return reply[:at] + bytes([reply[at] ^ 1 << chance.randrange(8)]) + reply[at + 1 :]


_DAMAGE: dict[str, Callable[[bytes, int, random.Random], bytes]] = {
    "lost-byte": _lose_byte,
    "junk-byte": _add_junk,
    "truncated": _truncate,
}
# Only parity or a checksum shows a flipped bit, so it strikes only when it is asked for.
_KINDS = {**_DAMAGE, "flipped-bit": _flip_bit}


class Faults:
    """One device's faults. Each lasts for the next `count` replies, or else until `clear`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._replies_left: dict[str, float] = {}
        self._late_s = 0.0
        self._pause_s = 0.0
        self._damage = list(_DAMAGE.values())
        self._random = random.Random(0)

    def silent(self, count: int | None = None) -> None:
        self._start("silent", count)

    def late(self, seconds: float, count: int | None = None) -> None:
        """Hold each reply back by this much real time."""
        self._late_s = seconds
        self._start("late", count)

    def garbled(self, kind: str | None = None, count: int | None = None, seed: int = 0) -> None:
        """Damage replies: `kind` is one of _KINDS; by default, any but flipped-bit."""
        if kind is not None and kind not in _KINDS:
            raise ValueError(f"kind must be one of {', '.join(_KINDS)}, not {kind!r}")
        self._damage = [_KINDS[kind]] if kind else list(_DAMAGE.values())
        self._random = random.Random(seed)
        self._start("garbled", count)

    def split(self, pause_s: float, count: int | None = None) -> None:
        """Send each reply in two parts, with a pause in real time between them."""
        self._pause_s = pause_s
        self._start("split", count)

    @property
    def pending(self) -> bool:
        """Whether any fault has yet to strike."""
        with self._lock:
            return any(left > 0 for left in self._replies_left.values())

    def clear(self) -> None:
        with self._lock:
            self._replies_left.clear()

    def deliver(self, reply: bytes) -> list[tuple[float, bytes]]:
        """The parts of a reply that reach the wire, each with its delay in seconds."""
        with self._lock:
            if not reply or self._strikes("silent"):
                return []
            if self._strikes("garbled"):
                damage = self._random.choice(self._damage)
                reply = damage(reply, self._random.randrange(len(reply)), self._random)
            delay_s = self._late_s if self._strikes("late") else 0.0
            if self._strikes("split"):
                cut = len(reply) * 2 // 3  # inside the number, where a first part looks whole
                return [(delay_s, reply[:cut]), (delay_s + self._pause_s, reply[cut:])]
            return [(delay_s, reply)]

    def _start(self, fault: str, count: int | None) -> None:
        with self._lock:
            self._replies_left[fault] = math.inf if count is None else count

    def _strikes(self, fault: str) -> bool:
        if self._replies_left.get(fault, 0) <= 0:
            return False
        self._replies_left[fault] -= 1
        return True

"""Reading the instrument after each answer. A program may answer before the value has settled."""

import re
from dataclasses import replace

from drivers.identify.hearing import as_text
from drivers.identify.modbus_contact import modbus_bus
from drivers.identify.modbus_search import read_blocks, survey
from drivers.identify.person import Kind, Step
from drivers.identify.positions import Contact, Position, Registers
from drivers.identify.text import Shown
from drivers.identify.wire import Wire

_LEAST_REPLIES = 2
_MODBUS_SNAPSHOTS = 3
_NUMBER = rb"[ +-]*\d+(?:[.,]\d+)?"
_PRINTABLE = rb"[ -~]+"


class Sampler:
    """`contact` changes if what seemed a stream was a key being pressed."""

    def __init__(self, wire: Wire, kind: Kind, contact: Contact) -> None:
        self.contact = contact
        self._wire = wire
        self._waits = wire.waits
        self._press_bytes = 0
        # A gauge stops at once, but a pan swings.
        self._settling_s = wire.waits.settling_s / (1 if kind == "balance" else 4)
        wire.set_line(contact.line)
        self._bus = modbus_bus(wire, contact.is_ascii)
        if contact.modbus_addresses:
            wire.person.tell(Step("searching_registers"))
        self._blocks = {each: survey(self._bus, each) for each in contact.modbus_addresses}

    def position(self, typed: str, shown: Shown, pressed: bytes = b"") -> Position:
        """`pressed` is what a key has sent already at this position."""
        if self.contact.modbus_addresses:
            return Position(typed, shown, registers=self._registers())
        if self.contact.mode == "poll":
            return Position(typed, shown, self._replies(shown))
        before = pressed + self._wire.drain()
        if self.contact.mode == "stream":
            streamed = self._streamed(shown)
            if len(streamed) >= _LEAST_REPLIES:
                # The beginning is given again, since only the end of a long piece is learnt from.
                pieces = [each for each in (before, streamed[0], b"".join(streamed)) if each]
                return Position(typed, shown, {b"": pieces})
            if before := before + b"".join(streamed):
                self.contact = replace(self.contact, mode="print-key")
        return Position(typed, shown, {b"": self._presses(before, shown)})

    def movement(self, request: bytes) -> list[bytes]:
        """What it sends while somebody keeps it moving."""
        self._wire.person.tell(Step("keep_moving"))
        self._wire.drain()
        if self.contact.mode != "poll":
            return [self._wire.collect(self._waits.settling_s)]
        deadline_s = self._wire.now() + self._waits.settling_s
        replies = []
        while self._wire.now() < deadline_s:
            replies.append(self._ask(request))
        return [reply for reply in replies if reply]

    def _ask(self, request: bytes) -> bytes:
        self._wire.collect(self.contact.keys.get("gap_s", 0))
        return self._wire.ask(request, self._waits.slow_reply_s, self.contact.dtr_pulse_s)

    def _replies(self, shown: Shown) -> dict[bytes, list[bytes]]:
        heard: dict[bytes, list[bytes]] = {request: [] for request in self.contact.requests}
        steadiness = _Steadiness(self._wire, self._settling_s)
        rounds = 0
        while rounds < _LEAST_REPLIES or not steadiness.is_over():
            replies = {request: self._ask(request) for request in heard}
            for request, reply in replies.items():
                if reply:
                    heard[request].append(reply)
            steadiness.note(any(self._holds(reply, shown) for reply in replies.values()))
            rounds += 1
        return heard

    def _streamed(self, shown: Shown) -> list[bytes]:
        steadiness = _Steadiness(self._wire, self._settling_s)
        pieces: list[bytes] = []
        while len(pieces) <= _LEAST_REPLIES or not steadiness.is_over():
            if not (piece := self._wire.burst(self._waits.stream_gap_s)):
                break
            pieces.append(piece)
            steadiness.note(self._holds(piece, shown))
        return pieces

    def _presses(self, before: bytes, shown: Shown) -> list[bytes]:
        before += self._wire.burst(self._waits.quiet_s)
        again = b""
        if not before:
            self._wire.person.tell(Step("press_key_now"))
            before = self._wire.burst(self._waits.key_s)
        elif self._may_be_several_presses(before):
            # Presses made during a question arrive joined, and would be learnt as one frame.
            self._wire.person.tell(Step("press_key_now"))
            again = self._wire.burst(self._waits.key_s)
            before = again or before
        if before and not self._repeats(again, _NUMBER):  # that too may be two presses
            self._press_bytes = min(len(before), self._press_bytes or len(before))
        presses = [before] if before else []
        # That may be an earlier press, and this one may be waiting for the pan to settle.
        deadline_s = self._wire.now() + self._settling_s
        while presses and not self._holds(presses[-1], shown) and self._wire.now() < deadline_s:
            if later := self._wire.burst(deadline_s - self._wire.now()):
                presses.append(later)
        return presses

    def _may_be_several_presses(self, received: bytes) -> bool:
        """Whether it is much longer than an earlier press or, at first, one shape several times."""
        if self._press_bytes:
            return len(received) > 1.5 * self._press_bytes
        return self._repeats(received, _NUMBER) or self._repeats(received, _PRINTABLE)

    def _repeats(self, received: bytes, varying: bytes) -> bool:
        shape = re.sub(varying, b"0", as_text(received, self.contact.line))
        return bool(shape) and shape in (shape + shape)[1:-1]

    def _registers(self) -> dict[int, list[Registers]]:
        # Nothing tells which register is the value, so nothing tells when it has settled.
        self._wire.collect(self._settling_s / 2)
        snapshots: dict[int, list[Registers]] = {address: [] for address in self._blocks}
        for _ in range(_MODBUS_SNAPSHOTS):
            self._wire.collect(self._waits.quiet_s)
            for address, blocks in self._blocks.items():
                if snapshot := read_blocks(self._bus, address, blocks):
                    snapshots[address].append(snapshot)
        return snapshots

    def _holds(self, received: bytes, shown: Shown) -> bool:
        """Whether the typed digits are there, in either order. This only ends a wait early."""
        wanted = re.sub(r"\D", "", f"{shown.value:f}").lstrip("0").encode()
        digits = re.sub(rb"\D", b"", as_text(received, self.contact.line))
        return bool(wanted) and (wanted in digits or wanted in digits[::-1])


class _Steadiness:
    """The wait is over when the typed value has been there for a while, or has never come."""

    def __init__(self, wire: Wire, longest_s: float) -> None:
        self._wire = wire
        self._deadline_s = wire.now() + longest_s
        self._since_s: float | None = None

    def note(self, is_there: bool) -> None:
        if not is_there:
            self._since_s = None
        elif self._since_s is None:
            self._since_s = self._wire.now()

    def is_over(self) -> bool:
        now_s = self._wire.now()
        is_steady = self._since_s is not None and now_s - self._since_s >= self._wire.waits.steady_s
        return is_steady or now_s >= self._deadline_s

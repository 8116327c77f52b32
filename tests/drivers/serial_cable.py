"""A serial line, bit by bit and in simulated time: on a pty, all line settings look alike."""

import math
from collections import deque

from drivers.identify.conversation import Conversation
from drivers.identify.wire import Waits, Wire
from drivers.line_settings import LineSettings
from drivers.links import Link
from drivers.parity import DAMAGED
from simulators.modbus import take_rtu


def _parity_bits(bits, parity):
    ones = sum(bits) % 2
    return {"N": [], "E": [ones], "O": [1 - ones], "M": [1], "S": [0]}[parity]


def as_received(data, sender, receiver, damaged=DAMAGED):
    """What a UART makes of these bytes: it finds a falling edge, and samples each bit's middle."""
    if sender == receiver:
        return data
    levels = []
    for byte in data:
        bits = [byte >> at & 1 for at in range(sender.data_bits)]
        levels += [0, *bits, *_parity_bits(bits, sender.parity), *[1] * sender.stop_bits]
    step = sender.baud / receiver.baud
    count = receiver.data_bits + (receiver.parity != "N")
    received, edge = b"", 0
    while edge < len(levels):
        if levels[edge] or (edge and not levels[edge - 1]):
            edge += 1
            continue
        times = [edge + (at + 0.5) * step for at in range(count + 2)]
        start, *samples, _ = (levels[int(at)] if at < len(levels) else 1 for at in times)
        if start:
            edge += 1
            continue
        bits, parity = samples[: receiver.data_bits], samples[receiver.data_bits :]
        is_sound = parity == _parity_bits(bits, receiver.parity)
        received += bytes([sum(bit << at for at, bit in enumerate(bits))]) if is_sound else damaged
        edge = max(math.ceil(times[-1]), edge + 1)
    return received


class Cable(Link):
    """Time passes only while the computer waits. The instrument ignores it until `deaf_s`."""

    def __init__(self, line, deaf_s=0.0, reply_s=0.02, gap_s=0.0):
        self.device = None
        self.now_s = 0.0
        self.written = []
        self._theirs, self._ours = line, LineSettings()
        self._awake_s, self._reply_s, self._gap_s = deaf_s, reply_s, gap_s
        self._unended = b""
        self._coming = deque()
        self._next_unasked_s = deaf_s

    def now(self):
        return self.now_s

    @property
    def sets_line(self):
        return True

    @property
    def _is_powered(self):
        """An Opto-RS cable needs RTS off."""
        return self._theirs.rts or not self._ours.rts

    def set_line(self, line):
        self._ours = line

    def write(self, data):
        self.written.append(data)
        self.now_s += len(data) * self._ours.byte_s
        if self.now_s < self._awake_s or not self._is_powered:
            return
        heard = as_received(data, self._ours, self._theirs, damaged=b"\xff")
        self.device.overhear(heard)
        if self.device.framing is take_rtu:  # whose frames end at a silence
            self._unended = b""
        request, self._unended = self.device.framing(self._unended + heard)
        while request:
            if self.device.hears(request.body) and (reply := self.device.answer(request.body)):
                self.send(request.frame_reply(reply), self._reply_s)
                self._awake_s = self.now_s + self._gap_s
            request, self._unended = self.device.framing(self._unended)

    def send(self, data, delay_s=0.0):
        """From the instrument."""
        self._coming.append((self.now_s + delay_s + len(data) * self._theirs.byte_s, data))

    def read(self, wait_s):
        deadline_s = self.now_s + max(wait_s, 1e-4)
        while True:
            due_s = self._coming[0][0] if self._coming else math.inf
            unasked_s = self._next_unasked_s if self.device.stream_s else math.inf
            self.now_s = max(self.now_s, min(due_s, unasked_s, deadline_s))
            if due_s <= self.now_s:
                data = self._coming.popleft()[1]
                return as_received(data, self._theirs, self._ours) if self._is_powered else b""
            if unasked_s <= self.now_s:
                frame = self.device.unasked()
                frame_s = len(frame) * self._theirs.byte_s
                self._next_unasked_s = self.now_s + max(self.device.stream_s, frame_s)
                if frame:
                    self.send(frame)
            elif self.now_s >= deadline_s:
                return b""

    def close(self):
        pass

    def converse(self, person, kind, **options):
        wire = Wire(self, "COM4", person, Waits(), has_settings=True, now=self.now)
        return Conversation(wire, kind, **options).run()

    def hear_at(self, line):
        """For `read_with`: the settings of a table that was found."""
        self.set_line(line)

        def hear(request):
            received, until_s = b"", self.now_s + 4
            while self.now_s < until_s:
                if request and self.now_s > until_s - 2:
                    self.write(request)
                    received, request = b"", b""
                received += self.read(0.5)
            return received

        return hear

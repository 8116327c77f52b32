"""Making contact: by listening first, then with harmless requests, and then as Modbus."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from drivers.identify import probes
from drivers.identify.hearing import as_text, binary_share, excerpt, judge_reply, line_heard
from drivers.identify.modbus_contact import ModbusFinder
from drivers.identify.person import Kind, NotIdentifiedError, Step
from drivers.identify.positions import Contact
from drivers.identify.probes import Probe
from drivers.identify.wire import Wire
from drivers.line_settings import LineSettings
from drivers.ports import parse_address

_CHANNELS = [f"{number}\r".encode() for number in range(1, 10)]
# So many pieces, each close behind the last, are no hand on a key.
_FAST_PIECES = 3
_MOST_NOISES = 6
_CLEAN_SHARE = 0.12
_SLOW_GAP_S = 1.0
# A reply that takes longer than this needs more than the usual timeout.
_PROMPT_S = 0.3

Try = tuple[Probe, LineSettings]


class Search:
    """`quick` finds most instruments. `by_key` and `thorough` follow the first question."""

    def __init__(self, wire: Wire, kind: Kind, make: str | None, request: bytes | None) -> None:
        self._wire = wire
        self._waits = wire.waits
        self._kind = kind
        self._is_unnamed = make is None and request is None
        self._is_modbus = make == probes.MODBUS or parse_address(wire.port).scheme == "modbus-tcp"
        self._probes = [] if self._is_modbus else probes.probes_for(kind, make, request)
        self._modbus = ModbusFinder(
            wire, lambda frame: self._is_modbus or probes.is_harmless(kind, frame), self._is_modbus
        )
        # The settings at which text has been heard; then no other speed is tried.
        self._text_line: LineSettings | None = None
        self._noise = self._refusal = b""
        self._texts: list[bytes] = []
        self._wordy: list[Contact] = []

    def quick(self) -> Contact | None:
        if not self._is_modbus:
            self._wire.person.tell(Step("press_key"))
            wait_s = self._waits.key_s if self._wire.has_settings else self._waits.listening_s
            if self._listen(self._wire.burst(wait_s)) and (stream := self._stream()):
                return stream
        contact = self._ask_at_usual_speeds()
        if not contact and self._noise and self._wire.sets_line and not self._wire.has_settings:
            # A pty that leads to a real line, such as over a network, can have a speed after all.
            self._wire.has_settings = True
            contact = self._ask_at_usual_speeds()
        return contact or self._try_modbus(self._modbus.at_usual_addresses)

    @property
    def has_heard_key(self) -> bool:
        return self._text_line is not None and not self._refusal

    def await_key(self) -> None:
        self._wire.set_line(self._text_line or LineSettings())
        self._wire.drain()

    def by_key(self) -> tuple[Contact, bytes] | None:
        """With what the key sent, if it has been pressed since `await_key`."""
        sent = self._wire.drain() + self._wire.burst(self._waits.quiet_s)
        if not sent:
            self._wire.person.tell(Step("press_key_now"))
            sent = self._wire.burst(self._waits.key_s)
        sent = self._listen(sent)
        return (Contact(self._wire.line, "print-key"), sent) if sent else None

    def thorough(self) -> Contact:
        slowly = [
            (probe, line)
            for probe in self._probes
            for line in dict.fromkeys(self._likeliest_lines(probe))
        ]
        later_channels = [(Probe(each), self._text_line or LineSettings()) for each in _CHANNELS]
        has_channels = any(probe.request == _CHANNELS[0] for probe in self._probes)
        contact = (
            self._ask(slowly, self._waits.slow_reply_s)
            or self._ask(later_channels[1:] if has_channels else [])
            or self._ask_elsewhere(probes.OTHER_BAUDS, every_framing=False)
            or self._try_modbus(self._modbus.anywhere)
            or self._ask_elsewhere((*probes.USUAL_BAUDS, *probes.OTHER_BAUDS), every_framing=True)
            or next(iter(self._wordy), None)
        )
        if contact is None:
            raise self.failure()
        return contact

    def failure(self) -> NotIdentifiedError:
        if self._refusal:
            return NotIdentifiedError("refused", heard=excerpt(self._refusal))
        if self._noise:
            return NotIdentifiedError("noise", heard=excerpt(self._noise))
        return NotIdentifiedError("silent")

    def _listen(self, received: bytes) -> bytes:
        """Go on to the next line settings each time that noise comes, until text does."""
        wire = self._wire
        lines = iter(probes.LISTENING_LINES)
        # Text with some binary bytes in it can also be noise, so better settings are looked for.
        doubtful: list[tuple[float, LineSettings, bytes]] = []
        for noises in count():
            if not received:
                break
            if line := line_heard(received, wire.line):
                share = binary_share(received, line)
                if share <= _CLEAN_SHARE or not wire.has_settings:
                    self._found_text(received, line)
                    return received
                doubtful.append((share, line, received))
            self._noise, noisy = received, wire.line
            following = next((each for each in lines if each != noisy), None)
            if following is None or (not wire.sets_line and noises > _MOST_NOISES):
                if doubtful:
                    break
                # Something is talking here, and must not be talked over.
                raise NotIdentifiedError("noise", heard=excerpt(received))
            if wire.sets_line:
                wire.set_line(following)
            wire.person.tell(Step("press_key_again"))
            if not (received := wire.burst(self._waits.listening_s)):
                # A slow receiver can miss a fast sender altogether.
                wire.set_line(noisy)
                received = wire.burst(self._waits.slow_reply_s)
        if not doubtful:
            return b""
        _, line, received = min(doubtful, key=lambda each: each[0])
        self._found_text(received, line)
        return received

    def _found_text(self, received: bytes, line: LineSettings) -> None:
        self._texts.append(as_text(received, line))
        self._text_line = line
        self._wire.set_line(line)

    def _stream(self) -> Contact | None:
        """A stream is never sent anything: a request can switch it off."""
        self._wire.person.tell(Step("heard"))
        deadline_s = self._wire.now() + self._waits.key_s
        close_behind = 0
        while close_behind < _FAST_PIECES and self._wire.now() < deadline_s:
            if not self._wire.burst(self._waits.stream_gap_s):
                return None
            close_behind = close_behind + 1 if self._wire.delay_s < self._waits.quiet_s else 0
        return Contact(self._wire.line, "stream")

    def _ask_at_usual_speeds(self) -> Contact | None:
        bauds = list(dict.fromkeys((*self._answering_baud(), *probes.USUAL_BAUDS)))
        tries = self._tries(bauds)
        # A refusal shows the speed, and then its other framings are worth trying at once.
        return self._ask(tries) or self._ask([e for e in self._tries(bauds) if e not in tries])

    def _answering_baud(self) -> list[int]:
        """Look for a Sartorius at every speed before anything else is sent.

        At a wrong speed a request arrives as other letters, and an Entris II obeys many of them.
        ESC P can become one only if it is sent too fast, so the speeds go upwards.
        """
        wire = self._wire
        is_asked = any(probe.request == probes.SARTORIUS for probe in self._probes)
        if self._text_line or not (wire.has_settings and is_asked):
            return []
        bauds = sorted((*probes.USUAL_BAUDS, *probes.OTHER_BAUDS))
        for number, baud in enumerate(bauds, 1):
            wire.person.tell(Step("asking", {"number": number, "total": len(bauds)}))
            heard = b""
            for framing in probes.FRAMINGS:
                wire.set_line(replace(framing, baud=baud))
                heard += wire.exchange(probes.SARTORIUS, bool, 0)
            if heard + wire.burst(self._waits.reply_s):
                return [baud]
        return []

    def _tries(self, bauds: Sequence[int], every_framing: bool = False) -> list[Try]:
        """At each speed the requests keep their order, on which their safety partly rests."""
        heard = self._text_line
        if not self._wire.has_settings or (heard and heard.data_bits == 7):
            return [(probe, heard or LineSettings()) for probe in self._probes]
        return [
            (probe, line)
            for baud in ([heard.baud] if heard else bauds)
            for probe in self._probes
            for line in probe.lines(baud, every_framing or heard is not None)
        ]

    def _ask_elsewhere(self, bauds: Sequence[int], every_framing: bool) -> Contact | None:
        if self._text_line or not self._wire.has_settings:
            return None
        return self._ask(self._tries(bauds, every_framing))

    def _likeliest_lines(self, probe: Probe) -> tuple[LineSettings, ...]:
        heard = self._text_line
        if not self._wire.has_settings:
            return (heard or LineSettings(),)
        return (heard, LineSettings(heard.baud)) if heard else (LineSettings(), *probe.own_lines)

    def _ask(self, tries: Sequence[Try], wait_s: float | None = None) -> Contact | None:
        wire = self._wire
        for number, (probe, line) in enumerate(tries, 1):
            if self._text_line and line.baud != self._text_line.baud:
                continue
            if self._is_unnamed and probes.is_ruled_out(probe.request, self._texts):
                continue
            if probe.dtr_pulse_s and not wire.sets_line:
                continue
            wire.person.tell(Step("asking", {"number": number, "total": len(tries)}))
            wire.set_line(line)
            reply = self._end_junk() if wire.has_settings else b""
            reply += wire.ask(probe.request, wait_s or self._waits.reply_s, probe.dtr_pulse_s)
            if not wire.has_settings and not probe.request.endswith((b"\r", b"\n")) and not reply:
                self._end_junk()
            if reply and not line_heard(reply, line):
                self._noise = reply
            elif reply and (contact := self._follow_up(probe, reply)):
                return contact
        return None

    def _end_junk(self) -> bytes:
        """The wait also lets a cable that is powered from the port wake up."""
        return self._wire.ask(probes.LINE_END[self._kind], self._waits.quiet_s)

    def _follow_up(self, probe: Probe, first_reply: bytes) -> Contact | None:
        """Make sure that it was this request that brought the text, and not a hand or a banner."""
        wire = self._wire
        self._found_text(first_reply, line_heard(first_reply, wire.line) or wire.line)
        ask = partial(wire.ask, probe.request, self._waits.slow_reply_s, probe.dtr_pulse_s)
        reply = ask()
        was_missed = not reply
        if not (reply := reply or ask()):
            return None
        delay_s, text = wire.delay_s, as_text(reply, wire.line)
        self._texts.append(text)
        keys: dict[str, float] = {}
        if was_missed and not ask():  # it ignores a request that comes soon after another
            keys["gap_s"] = _SLOW_GAP_S
        if (reply_s := delay_s + len(reply) * wire.line.byte_s) > _PROMPT_S:
            keys["timeout_s"] = float(math.ceil(3 * reply_s))
        contact = Contact(wire.line, "poll", (probe.request,), probe.dtr_pulse_s, keys)
        verdict = judge_reply(probe.request, reply, wire.line, self._kind)
        if verdict in ("reading", "number", "fault"):
            if wire.burst(max(self._waits.reply_s, 3 * delay_s)) and (stream := self._stream()):
                return stream
            if not ask():  # those were late replies to earlier requests
                return None
        if verdict == "number" and self._answers_all_alike(probe.request, reply):
            verdict = "words"
        if verdict in ("reading", "number", "fault"):
            if probe.request in _CHANNELS and "gap_s" not in keys:
                return replace(contact, requests=self._channels(probe.request, reply, delay_s))
            return contact
        self._refusal = text
        if verdict == "words" and re.search(rb"\d", text) and b"err" not in text.lower():
            self._wordy.append(contact)
        return None

    def _answers_all_alike(self, request: bytes, reply: bytes) -> bool:
        """Then the reply is probably an error code, and is tried only when nothing else works."""
        other = next(each for each in probes.HARMLESS[self._kind] if each != request)
        return self._is_unnamed and self._wire.ask(other, self._waits.reply_s) == reply

    def _channels(self, first: bytes, first_reply: bytes, delay_s: float) -> tuple[bytes, ...]:
        """The channels of a multiplexer that have a gauge, or all of them if none has."""
        replies = {first: first_reply}
        for request in _CHANNELS[_CHANNELS.index(first) + 1 :]:
            # An interface takes longest to say that a channel is empty.
            reply = self._wire.ask(request, self._waits.reply_s + 2 * delay_s)
            if reply and reply not in replies.values():
                replies[request] = reply
        fitted = tuple(
            request
            for request, reply in replies.items()
            if judge_reply(request, reply, self._wire.line, self._kind) in ("reading", "number")
        )
        return fitted or tuple(replies)

    def _try_modbus(self, find: Callable[[], Contact | None]) -> Contact | None:
        return find() if self._is_modbus or (self._is_unnamed and not self._text_line) else None

"""First judgements of what was heard, before anything is known of the display."""

import re
from dataclasses import replace
from typing import Literal

from drivers.identify.person import Kind
from drivers.identify.probes import models_of
from drivers.line_settings import LineSettings
from drivers.parity import DAMAGED, SEVEN_BITS, has_parity_bits
from drivers.polls import Fault, Measurement

Reply = Literal["reading", "number", "fault", "refusal", "words", "noise"]

# At a wrong speed few bytes are among these, though many are printable.
_USUAL_BYTES = re.compile(rb"[ -Z\x02\x03\x06\t\r\ngkmin]")
_BINARY_BYTES = re.compile(rb"[^ -~\x02\x03\x06\t\r\n]")
_USUAL_SHARE = 0.6
_NUMBER = re.compile(rb"\d[.,]?\d[.,]?\d|\d[.,]\d| {3}\d")
_REFUSALS = ("bad_command", "transmission")
_EXCERPT_BYTES = 48


def line_heard(received: bytes, line: LineSettings) -> LineSettings | None:
    """The settings at which these bytes are text, or None if they are noise."""
    if line.data_bits == 8 and line.parity == "N" and not received.isascii():
        # The first byte of a stream may have been cut.
        whole = received[1:] if len(received) > 12 else received
        for parity in ("E", "O", "M"):
            if has_parity_bits(whole, parity) and _is_text(whole.translate(SEVEN_BITS)):
                return replace(line, data_bits=7, parity=parity)
    if line.parity != "N" and received.count(DAMAGED) > len(received) / 10:
        return None
    return line if _is_text(as_text(received, line)) else None


def binary_share(received: bytes, line: LineSettings) -> float:
    return len(_BINARY_BYTES.findall(as_text(received, line))) / len(received)


def as_text(received: bytes, line: LineSettings) -> bytes:
    return received.translate(SEVEN_BITS) if line.data_bits == 7 else received


def judge_reply(request: bytes, reply: bytes, line: LineSettings, kind: Kind) -> Reply:
    """`reading`, `fault` and `refusal` are a known driver's. Other text is `number` or `words`."""
    if (heard := line_heard(reply, line)) is None:
        return "noise"
    text = as_text(reply, heard)
    answers = [(model.protocol, model.protocol.answer(text, 0)) for model in models_of(kind)]
    if any(isinstance(answer, Measurement) for _, answer in answers):
        return "reading"
    faults = [(protocol, answer) for protocol, answer in answers if isinstance(answer, Fault)]
    if any(fault.kind in _REFUSALS for _, fault in faults):
        return "refusal"
    if any(protocol.ask(0).strip() == request.strip() for protocol, _ in faults):
        return "fault"
    # The last two are a multiplexer's words for an empty channel.
    is_error = re.search(rb"(?i)err|^9\d\d\r|^\d TO ", text)
    return "number" if _NUMBER.search(text) and not is_error else "words"


def excerpt(received: bytes) -> str:
    """The end of what was heard, as text if it is text."""
    end = received[-_EXCERPT_BYTES:]
    return repr(end)[1:] if _is_text(end) else end[-16:].hex(" ")


def _is_text(received: bytes) -> bool:
    is_varied = len(set(received)) > 1 and re.search(rb"[\d\r\n]", received) is not None
    return is_varied and len(_USUAL_BYTES.findall(received)) >= _USUAL_SHARE * len(received)

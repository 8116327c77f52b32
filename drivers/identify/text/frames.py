"""The ways in which the bytes might divide into frames, and any checksum that they carry."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product

from drivers.checksums import FORMS, METHODS, Checksum
from drivers.framing import Framing
from drivers.identify.text.expressions import literal
from drivers.text import Mode

# Stands for each byte of a checksum, so that its digits are never taken for a number.
CHECKSUM_MARK = "\u0100"
_USUAL_TERMINATORS = ("\r\n", "\n\r", "\r", "\n", "\x03")
_STARTS = "\x02\x01=$@<[({&%#*!"
_ENDS = ";>])}|~^/\\:"
_CONTROL_RUN = re.compile(r"[\x00\x03-\x08\x0a-\x1f]+")
_KEPT_BYTES = 6000
_LEAST_CHECKSUMS = 3
_SUMS = [method for method in METHODS if not method.startswith("crc")]
_CRC16 = [method for method in METHODS if method.startswith("crc16")]
# For each form, the characters that it is written in and the methods that are met with it.
_CHECKSUMS = {
    "hex4": ("[0-9A-Fa-f]+", [*_CRC16, "sum"]),
    "hex4-swapped": ("[0-9A-Fa-f]+", _CRC16),
    "hex": ("[0-?A-Fa-f]+", [*_SUMS, "crc8"]),
    "decimal3": ("[0-2][0-9]+", _SUMS),
    "decimal2": ("[0-9]+", _SUMS),
    "byte": ("(?s).", [*_SUMS, "crc8"]),
    "7-bit": ("[\x00-\x7f]", _SUMS),
    "6-bit+32": ("[ -_]", _SUMS),
    "6-bit+64": ("[@-\x7f]", _SUMS),
}

Pieces = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Line:
    """A frame's text, and which of its observation's pieces it came in."""

    text: str
    piece: int


@dataclass(frozen=True)
class Framed:
    """The lines of each observation, under one framing."""

    framing: Framing
    checksum: Checksum | None = None
    checksum_from_end: int = 0
    lines: Sequence[Sequence[Line]] = ()

    def lines_of(self, pieces: Sequence[str], mode: Mode) -> list[Line]:
        """With the checksum marked, and without the lines in which it is wrong."""
        lines = _lines(pieces, self.framing, mode)
        marked = [replace(line, text=self._marked(line.text)) for line in lines]
        return [line for line in marked if line.text]

    def _marked(self, text: str) -> str:
        if checksum := self.checksum:
            at = len(text) - self.checksum_from_end
            if at < 0 or not checksum.is_right(text, at):
                return ""
            text = text[:at] + CHECKSUM_MARK * checksum.width + text[at + checksum.width :]
        return text.rstrip("\r\n") if self.framing.terminator else text


def as_text(heard: Sequence[bytes], request: bytes) -> list[str]:
    """The pieces that hold something, without any echo of the request."""
    pieces = [piece[-_KEPT_BYTES:] for piece in heard]
    # A reply may itself begin with the letter that asked for it, but not with a line end too.
    if request.endswith((b"\r", b"\n")):
        pieces = [piece.removeprefix(request) for piece in pieces]
    return [piece.decode("latin-1") for piece in pieces if piece]


def framings(heard: Pieces, mode: Mode) -> Iterator[Framed]:
    """Those that give every observation a frame, the likeliest first."""
    by_end = _by_control_bytes(heard)
    others = _within_stream(heard) if mode == "stream" else _by_whole_pieces(heard)
    in_step = [one for one in by_end if not _is_out_of_step(one, heard, mode)]
    for framing in dict.fromkeys([*in_step, *others, *by_end]):
        lines = [_lines(pieces, framing, mode) for pieces in heard]
        if all(lines):
            texts = dict.fromkeys(line.text for each in lines for line in each[-8:])
            framed = Framed(framing, *_find_checksum(list(texts)))
            yield replace(framed, lines=[framed.lines_of(pieces, mode) for pieces in heard])


def _in_all(text: str, heard: Pieces) -> bool:
    return all(any(text in piece for piece in pieces) for pieces in heard)


def _by_control_bytes(heard: Pieces) -> list[Framing]:
    runs = Counter(run for piece in heard[-1] for run in _CONTROL_RUN.findall(piece))
    found = dict.fromkeys([*_USUAL_TERMINATORS, *(run for run, _ in runs.most_common(4))])
    ends = [end for end in found if _in_all(end, heard)]
    for pair in ("\r\n", "\n\r"):
        if pair in ends:
            ends = [end for end in ends if end not in ("\r", "\n", pair[::-1])]
    trailed = [
        Framing(end=literal(end) + "." * count)
        for count in (1, 2, 3, 4)
        for end in ends
        if end in _USUAL_TERMINATORS
    ]
    plain = [Framing(terminator=end) for end in ends]
    # Bytes after the end are believed only where something shows the start of the next frame.
    has_start = _in_all("\x02", heard) or not any(
        piece.endswith(tuple(ends)) for pieces in heard for piece in pieces
    )
    return plain + (trailed if has_start else [])


def _is_out_of_step(framing: Framing, heard: Pieces, mode: Mode) -> bool:
    """Whether its frames seem to begin with the end of the frame before."""
    splits = [framing.split(pieces[-1]) for pieces in heard]
    if mode != "stream":
        return sum(bool(rest.strip("\r\n")) for _, rest in splits) * 2 > len(splits)
    lines = [framing.line(frame) for frames, _ in splits for frame in frames[1:]]
    if _in_all("\x02", heard):
        return sum("\x02" in line and line[0] not in "\x01\x02" for line in lines) * 4 > len(lines)
    return bool(framing.end) or sum(line[:1] in ("\x03", "\x04") for line in lines) * 2 > len(lines)


def _within_stream(heard: Pieces) -> Iterator[Framing]:
    last = heard[-1][-1]
    if any(_in_all(end, heard) for end in "\r\n"):
        yield from (Framing(start=literal(mark)) for mark in "\x02\x01" if _in_all(mark, heard))
        return
    for mark in (mark for mark in _STARTS if _in_all(mark, heard)):
        yield Framing(start=literal(mark))
    for mark in (mark for mark in _ENDS if _in_all(mark, heard)):
        yield Framing(terminator=mark)
    words = [word for word in dict.fromkeys(re.findall(r"[A-Za-z]+", last)) if _in_all(word, heard)]
    for word in sorted(words, key=len, reverse=True)[:4]:
        if header := re.fullmatch(r"[a-z]*([A-Z]+)", word):
            yield Framing(start=header[1])
    if all(re.search("[-+]", pieces[-1]) for pieces in heard):
        yield Framing(start="[-+]")
    for word in sorted(words, key=len, reverse=True)[:4]:
        yield Framing(end=word)
    if fraction := re.search(r"([.,])(\d+)", last):
        for count in range(1, min(len(fraction[2]), 6) + 1):
            yield Framing(end=rf"{literal(fraction[1])}\d{{{count}}}")
    yield from (Framing(terminator=mark) for mark in ",\t" if _in_all(mark, heard))
    yield Framing(end=r"\d(?=[ -])")


def _by_whole_pieces(heard: Pieces) -> Iterator[Framing]:
    wholes = [pieces[-1] for pieces in heard]
    for size in range(1, len(wholes[0])):
        end = wholes[0][-size:]
        if re.search(r"[\d.]", end) or not all(whole.endswith(end) for whole in wholes):
            break
        if end.strip(" ") and all(whole.index(end) == len(whole) - size for whole in wholes):
            yield (
                Framing(terminator=end) if len(end.strip("\r\n")) > 1 else Framing(end=literal(end))
            )
            break
    if len({len(whole) for whole in wholes}) == 1:
        first = wholes[0][0]
        is_marked = first in _STARTS and all(whole[0] == first for whole in wholes)
        yield Framing(start=literal(first) if is_marked else "", length=len(wholes[0]))


def _lines(pieces: Sequence[str], framing: Framing, mode: Mode) -> list[Line]:
    lines = []
    for number, piece in enumerate(pieces):
        frames, _ = framing.split(piece)
        if mode == "stream" and frames:
            is_whole = re.match(framing.start, frames[0]) if framing.start else len(frames) == 1
            frames = frames if is_whole else frames[1:]
        lines += [Line(framing.line(frame), number) for frame in frames]
    return [line for line in lines if line.text.strip("\r\n")]


def _ends_a_copy(text: str) -> bool:
    """A gross and an equal net cancel in an exclusive or, so the last digit seems a checksum."""
    end = re.search(r"\d[.,]?\d?\Z", text)
    return end is not None and end[0] in text[: end.start()]


def _find_checksum(texts: Sequence[str]) -> tuple[Checksum | None, int]:
    """The checksum, and how far before the end of a line it begins."""
    if len(texts) < _LEAST_CHECKSUMS:
        return None, 0
    for after, (form, (spelling, methods)) in product(range(3), _CHECKSUMS.items()):
        back = after + len(FORMS[form](0))
        sent = [text[len(text) - back : len(text) - after] for text in texts]
        allowed = min(len(texts) // 6, 2)
        if len(set(sent)) < 2 or sum(not re.fullmatch(spelling, one) for one in sent) > allowed:
            continue
        if len({text[len(text) - after :] for text in texts}) > 1 + allowed:
            break
        if all(_ends_a_copy(text[: len(text) - after]) for text in texts):
            continue
        for method, skip, gap in product(methods, range(4), range(3)):
            checksum = Checksum(method, form, skip, gap)
            wrong = (text for text in texts if not checksum.is_right(text, len(text) - back))
            if len(list(islice(wrong, allowed + 1))) <= allowed:
                return checksum, back
    return None, 0

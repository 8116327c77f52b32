"""What stands around the value: fixed text, marks, and numbers that may change freely."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, takewhile

from drivers.identify.text.expressions import ANY_BYTE, literal, one_of, repeated
from drivers.identify.text.frames import CHECKSUM_MARK

_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_DAY = "(?i:mon|tue|wed|thu|fri|sat|sun)"
_MM, _DD = "(?:0[1-9]|1[0-2])", "(?:0[1-9]|[12]\\d|3[01])"
_FULL_DATE = rf"20[2-9]\d[-/]{_MM}[-/]{_DD}|[0-3]\d[-/][0-3]\d[-/]20[2-9]\d"
_DATE_OR_TIME = "|".join(
    [
        _FULL_DATE,
        r"\d{1,4}(?:-\d\d?-|/\d\d?/|\.\d\d?\.)\d{2,4}(?![.\d])",
        rf"(?:(?:20)?[23]\d{_MM}{_DD}|{_DD}{_MM}(?:20)?[23]\d)(?![.\d])",
        rf"\d{{1,4}}[-/. ]?{_MONTH}[-/. ]?\d{{2,4}}|{_MONTH} +\d\d?,? \d{{4}}|\b{_DAY}\b",
        r"\d\d?:\d\d(?::\d\d(?:\.\d+)?|(?![.\d]))(?: ?[AP]M)?",
    ]
)
# For texts that have nothing in common, which shows that two fields have been confused.
_NOTHING = "(?!)"
_MIXED = "\u0101"

# The kind of a stretch of the line, and its text in each frame.
Part = tuple[str | None, list[str]]


@dataclass(frozen=True)
class Cell:
    """A part of the line. `texts` has what each frame held there, unless anything may."""

    expression: str
    texts: tuple[str, ...] = ()

    @property
    def constant(self) -> str | None:
        return self.texts[0] if len(set(self.texts)) == 1 else None


@dataclass(frozen=True)
class Side:
    """What is known about the text on one side of the value.

    `texts` has one for each observation. `repeats` are from other frames with the same values.
    """

    texts: Sequence[str]
    repeats: Sequence[str]
    is_before: bool
    value_point: str
    value_digits: int
    touches_value: bool
    value_has_sign: bool


@cache
def _tokens(point: str) -> re.Pattern[str]:
    points = "[.,]" if point == "," else r"\."
    digits = rf"\d+?(?={_FULL_DATE}|\d\d:\d\d)|\d+(?:{points}\d+)?"
    number = rf" *[-+]? *(?!{_DATE_OR_TIME})(?:{digits})"
    return re.compile(
        rf"(?P<stamp>{_DATE_OR_TIME})|(?P<number>{number})|{CHECKSUM_MARK}+|.", re.DOTALL
    )


def loosely(text: str, point: str = ",") -> str:
    """An expression for the text with any numbers, dates and times in place of its own."""
    parts = []
    for token in _tokens(point).finditer(text):
        if token["stamp"]:
            parts.append(_any_stamp(token[0]))
        elif token["number"]:
            parts.append(r"[ +-]*\d[\d.,]*")
        else:
            parts.append(literal(token[0]) if token[0][0] != CHECKSUM_MARK else ANY_BYTE + "+")
    return "".join(parts)


def _any_stamp(text: str, is_fixed: bool = False) -> str:
    def general(part: re.Match[str]) -> str:
        if part["digits"]:
            return rf"\d{{{len(part[0])}}}" if is_fixed or len(part[0]) > 2 else r"\d\d?"
        return f"[A-Za-z]{{{len(part[0])}}}" if part[0].isalpha() else literal(part[0])

    return re.sub(r"(?P<digits>\d+)|[A-Za-z]+|.", general, text)


def cells(side: Side) -> list[Cell]:
    points = {tuple(m.start() for m in re.finditer(r"\d\.\d", text)) for text in side.texts}
    is_in_columns = len(set(map(len, side.texts))) == len(points) == 1
    parts = _with_left_alignment(list(_in_columns(side) if is_in_columns else _by_tokens(side)))
    found: list[Cell] = []
    for at, (kind, texts) in enumerate(parts):
        is_beside = at == (len(parts) - 1 if side.is_before else 0)
        is_last = not side.is_before and not any(
            re.search(r"\w", later[0]) for _, later in parts[at + 1 :]
        )
        if kind == "stamp":
            found.append(Cell(_any_stamp(texts[0], is_beside and side.touches_value)))
        elif kind == "number":
            found += _number(texts, side, is_beside, is_last)
        elif kind == "hex":
            found.append(Cell(f"[0-9A-Fa-f]{{{len(texts[0])}}}"))
        else:
            found.append(_mark(texts, len(side.texts), is_last))
    return found


def _with_left_alignment(parts: Sequence[Part]) -> list[Part]:
    """A number that has blanks after it, and none before, takes up more of them as it grows."""
    kept: list[Part] = []
    for is_blank, group in groupby(parts, lambda part: not "".join(part[1]).strip(" ")):
        run = list(group)
        follows_number = kept and re.fullmatch(r"[-+]?\d+\.\d+", kept[-1][1][0])
        kept += [(None, ["", " "])] if is_blank and follows_number and len(run) > 2 else run
    return kept


def _in_columns(side: Side) -> Iterator[Part]:
    """Texts of one length are compared column by column."""
    size = len(side.texts[0])
    repeats = [text for text in side.repeats if len(text) == size]
    merged = "".join(_stand_in({text[at] for text in side.texts}) for at in range(size))
    hexadecimal = [
        match
        for match in re.finditer(rf"[0-9A-Fa-f{_MIXED}]{{0,3}}{_MIXED}[0-9A-F{_MIXED}]?", merged)
        if _is_hexadecimal([text[slice(*match.span())] for text in (*side.texts, *repeats)])
    ]
    at = 0
    while at < size:
        limit = next((match for match in hexadecimal if match.end() > at), None)
        if limit and limit.start() == at:
            kind: str | None = "hex"
            end = limit.end()
        else:
            token = _tokens(side.value_point).match(merged, at, limit.start() if limit else size)
            assert token
            kind, end = token.lastgroup, token.end()
        texts = [text[at:end] for text in side.texts]
        # A counter can show the same digits each time by chance. A mark has only two states.
        earlier = [text[at:end] for text in repeats]
        if kind == "number":
            earlier = [text for text in earlier if re.fullmatch(r"[ \d.,+-]+", text)]
        yield kind, texts + (earlier if len(set(earlier)) > 2 + (kind is None) else [])
        at = end


def _stand_in(seen: set[str]) -> str:
    if len(seen) == 1:
        return min(seen)
    if seen <= set(" +-"):
        return "+"
    return "1" if seen <= set(" +-0123456789") else _MIXED


def _is_hexadecimal(texts: Sequence[str]) -> bool:
    return len(set(texts)) > 2 and all(re.fullmatch("[0-9A-F]{2,}|[0-9a-f]{2,}", t) for t in texts)


def _by_tokens(side: Side) -> Iterator[Part]:
    """Texts of different lengths are lined up by their numbers."""
    rows = [
        [token for token in _tokens(side.value_point).finditer(text) if token.lastgroup]
        for text in side.texts
    ]
    starts = [0] * len(rows)
    for tokens in zip(*rows, strict=False):
        if len({token.lastgroup for token in tokens}) > 1:
            break
        pairs = zip(tokens, starts, strict=True)
        yield from _between([token.string[start : token.start()] for token, start in pairs], side)
        yield tokens[0].lastgroup, [token[0] for token in tokens]
        starts = [token.end() for token in tokens]
    yield from _between([text[at:] for text, at in zip(side.texts, starts, strict=True)], side)


def _between(texts: Sequence[str], side: Side) -> Iterator[Part]:
    """What the texts have in common at each end, and the rest as one cell."""

    def in_columns(parts: Sequence[str]) -> Iterator[Part]:
        return _in_columns(replace(side, texts=parts, repeats=[]))

    def count_alike(parts: Sequence[str]) -> int:
        columns = zip(*parts, strict=False)
        return len(list(takewhile(lambda column: len(set(column)) == 1, columns)))

    if len(set(map(len, texts))) == 1:
        yield from in_columns(texts)
        return
    first = count_alike(texts)
    last = count_alike([text[first:][::-1] for text in texts])
    yield from in_columns([text[:first] for text in texts])
    yield None, [text[first : len(text) - last] for text in texts]
    yield from in_columns([text[len(text) - last :] for text in texts])


def _mark(texts: Sequence[str], count: int, is_last: bool) -> Cell:
    seen = set(texts)
    if texts[0].startswith(CHECKSUM_MARK):
        return Cell(f"(?P<checksum>{ANY_BYTE}{{{len(texts[0])}}})")
    if len(seen) > 1 and (padding := re.fullmatch(r" +|([*_#\x00])\1+", "".join(seen))):
        return Cell(literal(padding[0][0]) + "*")
    if len(seen) > 1 and any(re.search(r"\d[\d.,]\d", text) for text in seen):
        return Cell(_NOTHING)
    # So many states are a running letter, or a checksum of a kind that is not known.
    is_many = len(seen) >= max(count - 1, 4) or (is_last and len(seen) == count > 2)
    if is_many and {*map(len, seen)} == {1}:
        return Cell("[A-Z]" if all("A" <= text <= "Z" for text in seen) else ANY_BYTE)
    return Cell(one_of(texts[:count]), tuple(texts[:count]))


def _number(texts: Sequence[str], side: Side, is_beside: bool, is_last: bool) -> list[Cell]:
    """A tare or a counter may change. A channel number or a status digit may not."""
    count = len(side.texts)
    digits = [text.lstrip(" +-") for text in texts]
    is_even = len(set(map(len, texts))) == 1
    touches = is_beside and side.touches_value and (side.is_before or texts[0] == digits[0])
    is_measurement = bool(re.search("[.,]", texts[0])) or (
        not side.value_point
        and (4 < side.value_digits == len(digits[0]) or re.fullmatch("[ +]{4,}0", texts[0]))
        and not (touches and side.is_before and not digits[0].strip("0"))
    )
    if len(digits[0]) == 1:
        has_few_states = len(set(digits)) < max(min(count, 5), 3)
    else:
        has_few_states = len(set(digits)) <= (2 if count > 3 else 1)
    if has_few_states and not is_measurement and len(set(map(len, digits))) == 1:
        return _each_column(texts[:count]) if is_even else [_mark(texts[:count], count, False)]
    # A sign just after the value may be the value's own.
    guards_sign = is_beside and not side.is_before and not side.value_has_sign
    lead = min(len(text) - len(own) for text, own in zip(texts, digits, strict=True))
    if is_measurement:
        kept = min(lead, 1) if guards_sign else 0
    else:
        signs = [max(text.find("-"), text.find("+")) + 1 for text in texts]
        kept = min(max(max(signs), int(guards_sign)), lead)
    before = _each_column([text[:kept] for text in texts[:count]])
    texts = [text[kept:] for text in texts]
    is_count = not is_measurement and all(re.fullmatch(r" *\d\d+", text) for text in texts)
    if is_count and len({text[-1] for text in texts}) == 1:
        # A counter's last digit changes most, so one that never does is a status behind it.
        counter = rf"[ \d]{{{len(texts[0]) - 1}}}" if is_even else r" *\d+?"
        return [*before, Cell(counter), *_each_column([text[-1] for text in texts[:count]])]
    # Until the value's own sign has been found, a minus that is new anywhere may be it.
    plus_minus = "+-" if side.value_has_sign or "-" in "".join(texts) else "+"
    if is_even and touches:
        columns = [rf"[ \d{plus_minus}]" if c not in ".," else literal(c) for c in texts[0]]
        return [*before, Cell("".join(repeated(columns)))]
    if is_measurement or any(re.search("[-+]", text) for text in texts):
        point = re.search("[.,]", texts[0])
        return [
            *before,
            Cell(rf"[ {plus_minus}]*\d+" + (rf"{literal(point[0])}\d+" if point else "")),
        ]
    if is_last and is_even and len(digits[0]) in (2, 4) and len(set(map(len, digits))) == 1:
        return [*before, Cell(" *[0-9A-Fa-f]+")]
    return [*before, Cell(r" *\d+")]


def _each_column(texts: Sequence[str]) -> list[Cell]:
    return [Cell(one_of(column), column) for column in zip(*texts, strict=True)]

"""Marks that say something about the value: its sign, and whether it has settled."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import pairwise, product
from operator import or_

from drivers.identify.text.cells import Cell
from drivers.identify.text.expressions import ANY_BYTE, literal, one_of
from drivers.identify.text.frames import CHECKSUM_MARK, Line

_USUAL_UNSTABLE = ("US", "?", "MOTION", "UNSTABLE", "UN")
# A frame with one of these is out of range, negative, settled or another quantity.
_NEVER_UNSTABLE = re.compile(r"[-^]|^(?i:o|ol|ov|over|ul|err?|hi|lo|st|s|gs|nt|tr|pt|g|t|n|neg)$")
_OTHER_MODES = {"GS": "NT", "GROSS": " {0,2}NET {0,2}", "ABS": "INC|REL"}
_LIMIT_MARKS = (("LO", "OK", "GO", "HI"), ("-NG", " GO", "GO ", "+NG"), ("<", "=", ">"))
_LONGEST_MARK = 10
_FLAG_VOTES = 3


@dataclass(frozen=True)
class Change:
    """In some frames, `text` takes the place of the cells from `first` up to `end`."""

    first: int
    end: int
    text: str


Mark = tuple[Change, ...]


@dataclass(frozen=True)
class Sign:
    """The cells that tell a negative value, with what each holds when it is, and is not.

    `is_doubtful` if they may also be saying that a tare is in use.
    """

    negative: dict[int, set[str]]
    positive: dict[int, set[str]]
    is_doubtful: bool


def joined(cells: Sequence[Cell]) -> str:
    return "".join(cell.expression for cell in cells)


def find_sign(cells: Sequence[Cell], value_at: int, values: Sequence[float]) -> Sign | None:
    """Every minus if one is by the value, or else all that changes with the sign. They agree."""
    negative = {}
    for at, cell in enumerate(cells):
        pairs = list(zip(cell.texts, values, strict=True)) if cell.texts else []
        below = {text for text, value in pairs if value < 0}
        above = {text for text, value in pairs if value > 0}
        if below and above and not below & above and _is_two_states(below, above):
            negative[at] = below
    changes = sum(a * b < 0 for a, b in pairwise(value for value in values if value))
    minuses = [at for at in negative if negative[at] == {"-"} and not _is_limit_mark(cells, at)]
    minus = minuses if set(minuses) & set(_beside(cells, value_at)) else []
    plain = [at for at in negative if not min(negative[at]).isdecimal()]
    # A digit that changed only once may be a slow counter.
    is_flag = all(set(cells[at].texts) == {"0", "1"} for at in negative)
    chosen = minus or plain or (list(negative) if changes > 1 or is_flag else [])
    # A scale shows a negative value only after a tare, which turns G or B into N.
    if all(set(cells[at].texts) in ({"G", "N"}, {"B", "N"}) for at in chosen):
        return None
    return Sign(
        {at: negative[at] for at in chosen},
        {at: set(cells[at].texts) - negative[at] for at in chosen},
        is_doubtful=not minus and changes < 2,
    )


def _is_limit_mark(cells: Sequence[Cell], at: int) -> bool:
    """Whether the sign in this cell is that of a comparator's +NG or -NG."""
    return ("N", "G") in zip(*(cell.texts for cell in cells[at + 1 : at + 3]), strict=False)


def _is_two_states(below: set[str], above: set[str]) -> bool:
    if len(below) == 1 and len(above) <= 2:
        return True
    if any(len(text) != 1 for text in below | above):
        return False
    return any(
        {(ord(a) ^ ord(b)) >> bit & 1 for a in above for b in below} == {1} for bit in range(8)
    )


def with_sign(cells: Sequence[Cell], sign: Sign) -> list[Cell]:
    marked = list(cells)
    for at, texts in sign.negative.items():
        below, above = one_of(texts), one_of(sign.positive[at])
        if at == min(sign.negative):
            marked[at] = Cell(f"(?:(?P<negative>{below})|{above})")
        else:
            marked[at] = Cell(f"(?(negative){below}|{above})")
    return marked


def _beside(cells: Sequence[Cell], value_at: int, between: str = r"[ ,;:.\tA-Za-z]") -> list[int]:
    """The nearest cell on each side of the value that is not fixed text of that kind."""
    found = []
    for step in (-1, 1):
        at = value_at + step
        while 0 <= at < len(cells) and re.fullmatch(between, cells[at].constant or ""):
            at += step
        if 0 <= at < len(cells):
            found.append(at)
    return sorted(found, key=lambda at: abs(at - value_at))


def plus_beside(cells: Sequence[Cell], value_at: int) -> int | None:
    """The cell of a plus that only blanks or a separator part from the value."""
    for at in _beside(cells, value_at, r"[ ,;:.\t]"):
        if cells[at].constant == "+" and not _is_limit_mark(cells, at):
            return at
    return None


@lru_cache(maxsize=512)
def _compiled(expression: str) -> re.Pattern[str]:
    # The cells are matched a few at a time, so none can depend on another's group.
    return re.compile(expression.replace("(?(negative)", "(?:"), re.DOTALL)


def _changes(cells: Sequence[Cell], value_at: int, line: str, at: int, first: int) -> Mark | None:
    """How the line differs from the cells from `first` on: in one place on each side, at most."""
    if _compiled(joined(cells[first:])).fullmatch(line, at):
        return ()
    start, begun = first, at
    while first < len(cells) and (
        match := _compiled(joined(cells[start : first + 1])).match(line, begun)
    ):
        first, at = first + 1, match.end()
    limit = value_at if first <= value_at else len(cells)
    found: list[tuple[Change, int]] = []
    for end in range(first, min(first + _LONGEST_MARK, limit) + 1):
        if end > first + 1 and not (cells[first].texts and cells[end - 1].texts):
            break
        rest = (
            joined(cells[end : value_at + 1]) if first <= value_at else joined(cells[end:]) + r"\Z"
        )
        if match := _compiled(f"(.{{0,{_LONGEST_MARK}}}?){rest}").match(line, at):
            found.append((Change(first, end, match[1]), match.end()))
    if not found:
        return None
    # A loose neighbour can make a changed character look like an added one.
    change, at = min(found, key=lambda pair: not _keeps_width(pair[0], cells))
    if first > value_at:
        return (change,)
    later = _changes(cells, value_at, line, at, value_at + 1)
    return None if later is None else (change, *later)


def _keeps_width(change: Change, cells: Sequence[Cell]) -> bool:
    replaced = cells[change.first : change.end]
    widths = [len(cell.texts[0]) for cell in replaced if cell.texts]
    return len(widths) == len(replaced) and sum(widths) == len(change.text)


@dataclass(frozen=True)
class Heard:
    """One observation's lines. `is_moving` if nobody read the display."""

    lines: Sequence[Line]
    is_moving: bool


def find_unstable(
    cells: Sequence[Cell], value_at: int, heard: Sequence[Heard], is_stream: bool, has_sign: bool
) -> Mark | None:
    """The mark that frames have until the value settles, and never after."""
    known: dict[str, Mark | None] = {}
    votes: Counter[Mark] = Counter()
    usual: Counter[Mark] = Counter()
    recurring: set[Mark] = set()
    lead_ins = 0
    for one in heard:
        lines = one.lines[-60:]
        for text in {line.text for line in lines} - set(known):
            known[text] = _changes(cells, value_at, text.replace(CHECKSUM_MARK, "0"), 0, 0)
        marks = [known[line.text] for line in lines]
        usual.update(mark for mark in marks if mark and _is_usual(mark, cells))
        if one.is_moving:
            # No value settles for one frame only, so a mark that comes and goes like that is none.
            triples = zip(marks, marks[1:], marks[2:], strict=False)
            recurring.update(a for a, b, c in triples if a and a == c and b == ())
            share = 0.5 if has_sign else 0.8
            counts = Counter(mark for mark in marks if mark)
            votes.update({mark: 2 for mark in counts if counts[mark] > share * len(marks)})
            continue
        settled = [at for at, mark in enumerate(marks) if mark == ()]
        if not settled:
            continue
        # Lines that come with or between settled ones are other quantities or channels.
        pieces = set() if is_stream else {lines[at].piece for at in settled}
        since = settled[-2:][0]
        for at, mark in enumerate(marks):
            if mark and (at > since or lines[at].piece in pieces):
                recurring.add(mark)
        before = [mark for mark in marks[: settled[-1]] if mark]
        lead_ins += len({line.text for line in lines}) > 1 and bool(before)
        votes.update(before[-1:])
    believed = [
        mark
        for mark, count in votes.most_common()
        if count >= (2 if has_sign else max(lead_ins, 2))
        and mark not in recurring
        and not any(_may_be_last_digit(change, cells, value_at, count) for change in mark)
        and not any(_may_follow_value(change, cells) for change in mark)
    ]
    for mark in [*(mark for mark, _ in usual.most_common()), *believed]:
        if not any(_is_other_meaning(change, cells) for change in mark):
            return mark
    return None


def _may_be_last_digit(change: Change, cells: Sequence[Cell], value_at: int, votes: int) -> bool:
    """A zero by the value may be a decimal that nobody typed. Only a flag is 1 every time."""
    between = cells[value_at + 1 : change.first] or cells[change.end : value_at]
    touches = all(cell.constant in ("0", ".", ",") for cell in between)
    is_digit = change.text.isdecimal() and set(_replaced(change, cells)) == {"0"}
    return touches and is_digit and (change.text != "1" or votes < _FLAG_VOTES)


def _may_follow_value(change: Change, cells: Sequence[Cell]) -> bool:
    """A limit mark, or half of an unknown checksum, changes in motion because the value does."""
    states = {change.text.strip(), _replaced(change, cells).strip()}
    if any(states <= {word.strip() for word in words} for words in _LIMIT_MARKS):
        return True
    last = [cell for cell in cells[change.end :] if cell.constant is None]
    if len(last) != 1 or last[0] is not cells[change.end]:
        return False
    return last[0].expression in (ANY_BYTE, "[A-Z]") or len(set(last[0].texts)) > 2


def _replaced(change: Change, cells: Sequence[Cell]) -> str:
    return "".join(cell.constant or "" for cell in cells[change.first : change.end])


def _is_usual(mark: Mark, cells: Sequence[Cell]) -> bool:
    text, settled = mark[0].text.strip(), _replaced(mark[0], cells).strip()
    is_unit_blank = not text and settled in ("g", "kg", "mg")
    is_flag = text in ("U", "D") and settled == "S"
    return is_unit_blank or is_flag or text.upper() in _USUAL_UNSTABLE


def _is_other_meaning(change: Change, cells: Sequence[Cell]) -> bool:
    settled = _replaced(change, cells)
    is_sign = settled.strip() in ("P", "+")
    has_number = bool(re.search(r"\d\d|\d[.,]", change.text))
    moves_digits = not _keeps_width(change, cells) and bool(re.search(r"\d", settled + change.text))
    return (
        is_sign
        or has_number
        or moves_digits
        or bool(_NEVER_UNSTABLE.search(change.text.strip(" ")))
    )


def with_unstable(cells: Sequence[Cell], mark: Mark, sign: Sign | None) -> list[Cell] | None:
    """The cells that read unsettled frames too, or None if these would hide the sign."""
    marked = list(cells)
    first = mark[0]
    status = _status_byte(first, cells, sign) if len(mark) == 1 else None
    if status:
        return [*marked[: first.first], status, *marked[first.end :]]
    if sign and any(at in sign.negative for c in mark for at in range(c.first, c.end)):
        return None
    # If the columns moved, a neighbour's digit could be taken for the sign.
    has_digit_sign = sign and any(t.isdecimal() for texts in sign.positive.values() for t in texts)
    if has_digit_sign and not all(_keeps_width(change, cells) for change in mark):
        return None
    if not all(cell.texts for change in mark for cell in cells[change.first : change.end]):
        return None
    group = "unstable" if first.text.strip() else "stable"
    if group == "stable" and not _replaced(first, cells).strip():
        return None
    for change in reversed(mark):
        settled, moving = joined(cells[change.first : change.end]), literal(change.text)
        present, absent = (moving, settled) if group == "unstable" else (settled, moving)
        if change is first:
            expression = f"(?:(?P<{group}>{present})|{absent})"
        else:
            expression = f"(?({group}){present}|{absent})"
        marked[change.first : change.end] = [Cell(expression)]
    return marked


def _status_byte(change: Change, cells: Sequence[Cell], sign: Sign | None) -> Cell | None:
    """For a byte in which one bit says that the value is moving, and others its sign or mode."""
    at = change.first
    if change.end != at + 1:
        return None
    is_sign = sign is not None and list(sign.negative) == [at]
    below = sign.negative[at] if sign and is_sign else set()
    settled = below | sign.positive[at] if sign and is_sign else set(cells[at].texts)
    if len(settled) < 2 or {len(text) for text in (change.text, *settled)} != {1}:
        return None
    known_bits = reduce(or_, (ord(text) ^ ord(min(settled)) for text in settled))
    moving_bit = (ord(change.text) ^ ord(min(settled))) & ~known_bits
    # States that are counted through the alphabet are not bits.
    if moving_bit.bit_count() != 1 or known_bits.bit_count() >= len(settled):
        return None

    def with_moving(texts: set[str]) -> set[str]:
        return texts | {chr(ord(text) ^ moving_bit) for text in texts}

    either = one_of(with_moving(settled - below))
    if below:
        either = f"(?:(?P<negative>{one_of(with_moving(below))})|{either})"
    for group, texts in (("unstable", with_moving(settled) - settled), ("stable", settled)):
        if all(text.strip() for text in texts):
            return Cell(f"(?=(?P<{group}>{one_of(texts)})?){either}")
    return None


def with_usual_headers(cells: Sequence[Cell], knows_unstable: bool, is_alone: bool) -> list[Cell]:
    """Allows the words that take each other's place on every instrument that has one of them.

    Only a frame that `is_alone` changes its mode. In a printout, another word is another line.
    """
    text = "".join((cell.constant or "#")[0] for cell in cells)
    marked = list(cells)
    others = dict(_OTHER_MODES) if is_alone else {}
    if not knows_unstable and "STABLE" in text:
        others["STABLE"] = "(?P<unstable>MOTION|UNSTABLE)"
    elif not knows_unstable:
        others["ST"] = "(?P<unstable>US)"
    for word, other in others.items():
        if match := re.search(rf"(?<![A-Za-z]){word}(?![A-Za-z])", text):
            first, end = match.span()
            marked[first:end] = [Cell(f"(?:{word}|{other})"), *[Cell("")] * (end - first - 1)]
    return marked


def with_limit_marks(cells: Sequence[Cell]) -> list[Cell]:
    """A comparator's verdict may be any of its words, once it is plain that it is one."""
    marked = list(cells)
    for words, at in product(_LIMIT_MARKS, range(len(cells))):
        run = cells[at : at + len(words[0])]
        seen = {"".join(texts) for texts in zip(*(cell.texts for cell in run), strict=False)}
        # HI or LO alone could mean that the value is out of range.
        if seen <= set(words) and (len(seen) > 1 or any("G" in word for word in seen)):
            marked[at : at + len(run)] = [Cell(one_of(words)), *[Cell("")] * (len(run) - 1)]
    return marked

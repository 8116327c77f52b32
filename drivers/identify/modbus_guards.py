"""The other registers that a learnt table reads, so as to refuse what was never shown."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from drivers.identify.modbus_fits import Fit, Point

# How far to each side of the value a status register is looked for. Some devices give only a few
# registers at a time, so shorter reads are tried after the longest.
_REACHES = (30, 12, 4, 0)
# A device may answer with zeros for ever, beyond the end of its table.
_EMPTY_REGISTERS = 6


@dataclass
class Guards:
    """Pairs of registers that must hold the same word, and the words that others must keep."""

    equal: set[tuple[int, int]] = field(default_factory=set)
    fixed: dict[int, int] = field(default_factory=dict)


def against(chosen: Fit, others: Sequence[Fit], points: Sequence[Point]) -> Guards | None:
    """What lets `chosen` be read only while the others would give the same; None if nothing can."""
    guards, layout = Guards(), chosen.layout
    layouts = {fit.layout for fit in others}
    for other in layouts:
        if other.function != layout.function:
            # Many devices give one table through both functions.
            if replace(other, function=layout.function) in layouts:
                continue
            return None
        pairs = [(layout.main_register, other.main_register)]
        if layout.second_register is not None and other.second_register is not None:
            pairs.append((layout.second_register, other.second_register))
        for ours, theirs in pairs:
            words = _words(points, layout.function, theirs)
            if ours == theirs:
                continue
            if words == _words(points, layout.function, ours):
                guards.equal.add((ours, theirs))
            elif len(set(words)) == 1:
                guards.fixed[theirs] = words[0]
            else:
                return None
    return guards


def key_sets(
    fit: Fit, guards: Guards, points: Sequence[Point], watches_status: bool
) -> list[dict[str, Any]]:
    """The keys for these guards, the safest first. The device may refuse some of the reads."""
    layout = fit.layout
    needed = {*layout.registers, *guards.fixed, *(each for pair in guards.equal for each in pair)}
    needed |= {fit.sign.register} if fit.sign else set()
    table = _table_around(fit, points)
    status = _possible_status(fit, points, table) if watches_status else {}
    found: list[dict[str, Any]] = []
    for reach in _REACHES:
        near = {at: word for at, word in status.items() if abs(at - layout.main_register) <= reach}
        fixed = near | guards.fixed
        for block in _blocks(min({*needed, *fixed}), max({*needed, *fixed}), table):
            keys = {
                "block": block if block != [layout.register, layout.registers[-1]] else None,
                "equal_registers": [list(pair) for pair in sorted(guards.equal)],
                "fixed_registers": [list(pair) for pair in sorted(fixed.items())],
            }
            if (keys := {key: value for key, value in keys.items() if value}) not in found:
                found.append(keys)
        if {} in found:
            return found[: found.index({}) + 1]
    return found


def _blocks(first: int, last: int, table: range) -> Iterator[list[int]]:
    """A device may refuse a read that ends in the middle of a 32-bit number."""
    for start, end in product((first, first - 1), (last, last + 1)):
        if start in table and end in table:
            yield [start, end]


def _table_around(fit: Fit, points: Sequence[Point]) -> range:
    """The registers that lie in one row with the value's."""
    function, first, last = fit.layout.function, fit.layout.register, fit.layout.register
    snapshots = [snapshot for point in points for snapshot in point.snapshots]
    present = set(snapshots[0]).intersection(*snapshots)
    while (function, first - 1) in present:
        first -= 1
    while (function, last + 1) in present:
        last += 1
    return range(first, last + 1)


def _possible_status(fit: Fit, points: Sequence[Point], table: range) -> dict[int, int]:
    """The registers that may hold a sign or a tare mark which has not been seen yet."""
    layout = fit.layout
    words = {at: set(_words(points, layout.function, at)) for at in table}
    used = [at for at in table if any(words[at])]
    numbers = {*layout.registers, *_high_words_of_others(fit, points, table)}
    return {
        at: word
        for at in table
        if len(words[at]) == 1
        and _could_be_flags(word := min(words[at]))
        and used[0] - _EMPTY_REGISTERS <= at <= used[-1] + _EMPTY_REGISTERS
        and at not in numbers
    }


def _high_words_of_others(fit: Fit, points: Sequence[Point], table: range) -> Iterator[int]:
    """They change in ordinary use. Which side of its low word one lies on may not be known."""
    function = fit.layout.function
    value = _words(points, function, fit.layout.main_register)
    for at in table:
        words = _words(points, function, at)
        if words == value or all(map(_could_be_flags, words)):
            continue
        is_counter = len(set(words)) > len(points) and any(
            len(set(_words([point], function, at))) > 1 for point in points
        )
        # Such as a peak, or a converter's own counts.
        follows_load = len(set(words)) >= len(points) or bool(set(words) & set(value))
        for beside in (at - 1, at + 1):
            is_used = beside in table and any(_words(points, function, beside))
            if is_counter or (follows_load and is_used):
                yield beside


def _could_be_flags(word: int) -> bool:
    """A temperature or a supply voltage must be free to drift."""
    return word < 16 or word.bit_count() == 1


def _words(points: Sequence[Point], function: int, register: int) -> list[int]:
    return [snapshot[function, register] for point in points for snapshot in point.snapshots]

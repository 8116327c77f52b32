"""Saying once what is true of several increments."""

import re
from collections.abc import Iterable, Sequence

_OF_INCREMENT = re.compile(r"Increment (\d+)((?::| is) .*)", re.DOTALL)
# A value, but not a clause such as (4.3.2) or (3.4), nor a part of a name such as t90.
_VALUE = re.compile(r"(?<![\w.(:+-])([+-]?\d+(?:\.\d+)?)(?![\w):-]|\.\d)")
_IN_ORDER = ", in that order"
_IN_A_LIST = re.compile(r"\d(?:, | and | to )[+-]?\d")


def gathered(sentences: Iterable[str]) -> tuple[str, ...]:
    """Each once, in their first order, and those that begin "Increment 3" joined to their like."""
    of_increments, order = [], []
    for sentence in dict.fromkeys(sentences):
        found = _OF_INCREMENT.fullmatch(sentence)
        if found:
            of_increments.append((int(found[1]), found[2]))
        order.append(of_increments[-1] if found else sentence)
    joined: dict[tuple[int, str] | str, str] = {}
    for alike in _alike(of_increments):
        numbers, words = _joined(alike)
        if len(alike) > 1 and words.startswith(" is "):
            numbers += "," if numbers.endswith(_IN_ORDER) else ""
            words = words.replace(" is ", " are ", 1)
        joined[alike[0]] = f"Increment{'s' if len(alike) > 1 else ''} {numbers}{words}"
    return tuple(
        each if isinstance(each, str) else joined[each]
        for each in order
        if isinstance(each, str) or each in joined
    )


def gathered_remarks(remarks: Iterable[tuple[int, str]]) -> list[str]:
    """For under a table: each remark, after the numbers of its rows."""
    return ["No. {}: {}".format(*_joined(alike)) for alike in _alike(list(dict.fromkeys(remarks)))]


def listed(items: Sequence[object]) -> str:
    """Such as "3, 5 and 6"."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def _alike(remarks: Sequence[tuple[int, str]]) -> list[list[tuple[int, str]]]:
    """Groups of remarks that are the same, or that differ in one value only."""
    groups: list[list[tuple[int, str]]] = []
    for remark in remarks:
        group = next((each for each in groups if _can_join([*each, remark])), None)
        if group:
            group.append(remark)
        else:
            groups.append([remark])
    return groups


def _can_join(remarks: Sequence[tuple[int, str]]) -> bool:
    numbers, texts = zip(*remarks, strict=True)
    if len(set(numbers)) < len(numbers):
        return False
    if len(set(texts)) == 1:
        return True
    pieces = [_VALUE.split(text) for text in texts]
    if len({tuple(each[::2]) for each in pieces}) > 1 or any(map(_IN_A_LIST.search, texts)):
        return False
    return sum(len(set(piece)) > 1 for piece in zip(*pieces, strict=True)) == 1


def _joined(remarks: Sequence[tuple[int, str]]) -> tuple[str, str]:
    """The numbers, and the words. A value that differs is given for each."""
    numbers, texts = zip(*sorted(remarks), strict=True)
    if len(set(texts)) == 1:
        return listed(numbers), texts[0]
    pieces = zip(*map(_VALUE.split, texts), strict=True)
    words = "".join(listed(each) if len(set(each)) > 1 else each[0] for each in pieces)
    return listed(numbers) + _IN_ORDER, words

"""The samples or gauges of one table, and choosing among them."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from daq.common.errors import UserError
from daq.tables.cells.grid import quoted
from daq.tables.headings.units import fold

T = TypeVar("T")

MOST_PARTS = 1000
_MOST_NAMED = 12


@dataclass(frozen=True)
class Part(Generic[T]):
    name: str  # "" if the table does not name its only sample
    content: T


def named_apart(parts: Sequence[Part[T]], file: str) -> list[Part[T]]:
    """With a number behind any name that comes again."""
    if len(parts) > MOST_PARTS:
        raise UserError(f"{file} has over {MOST_PARTS:,} samples. Read it in parts.")
    seen: dict[str, int] = {}
    apart = []
    for part in parts:
        name = " ".join(part.name.split())[:150]
        count = seen[_plain(name)] = seen.get(_plain(name), 0) + 1
        apart.append(Part(name if count == 1 else f"{name} ({count})", part.content))
    return apart


def selected(parts: Sequence[Part[T]], select: str | None, file: str) -> list[Part[T]]:
    """The one that --select names, by its name, its first or last words, or its number."""
    if select is None:
        return list(parts)
    wanted = _plain(select)
    whole = [part for part in parts if _plain(part.name) == wanted]
    ends = re.compile(rf"^{re.escape(wanted)}(?: |$)| {re.escape(wanted)}$")
    found = whole or [part for part in parts if ends.search(_plain(part.name))]
    if not found and not any(part.name.isdigit() for part in parts):
        found = [part for number, part in enumerate(parts, 1) if str(number) == wanted]
    if len(found) != 1:
        has = f"It has {listed(parts)}." if parts[0].name else "It has one, so leave out --select."
        raise UserError(f"{file} has no single sample or gauge {quoted(select)}. {has}")
    return found


def only(parts: Sequence[Part[T]], file: str, sample: str | None = None) -> Part[T]:
    """For storing. Of several, that which has the name of the sample to be stored."""
    own = [part for part in parts if sample and _plain(part.name) == _plain(sample)]
    if len(parts) == 1 or own:
        return (own or parts)[0]
    raise UserError(
        f"{file} has {len(parts)} samples or gauges: {listed(parts)}. A test is of one. "
        f"Choose it, as in --select {_typed(parts[0].name)}."
    )


def listed(parts: Sequence[Part[T]]) -> str:
    more = f" and {len(parts) - _MOST_NAMED} more" if len(parts) > _MOST_NAMED else ""
    return ", ".join(quoted(part.name) for part in parts[:_MOST_NAMED]) + more


def _plain(name: str) -> str:
    return " ".join(fold(name).split())


def _typed(name: str) -> str:
    """In double quotes where needed, which every shell takes. An odd name goes by its number."""
    if re.search(r'["$`\\!%]|^-', name) or not name.isprintable():
        return "1"
    return name if shlex.quote(name) == name else f'"{name}"'

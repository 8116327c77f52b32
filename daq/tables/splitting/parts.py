"""The samples or gauges of one table, and choosing among them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.advice import flag, suggested
from daq.tables.cells.grid import quoted
from daq.tables.headings.units import fold

T = TypeVar("T")

MOST_PARTS = 1000
_MOST_NAMED = 12


@dataclass(frozen=True)
class Part(Generic[T]):
    """What a table has for one sample or gauge."""

    name: str  # "" if the table does not name its only sample
    content: T


def named_apart(parts: Sequence[Part[T]], file: str) -> list[Part[T]]:
    """With a number behind any name that comes again."""
    if len(parts) > MOST_PARTS:
        raise UserError(
            Message(
                "table_too_many_samples",
                "{file} has over {most:,} samples. Read it in parts.",
                file=file,
                most=MOST_PARTS,
            )
        )
    seen: Counter[str] = Counter()
    apart = []
    for part in parts:
        name = " ".join(part.name.split())[:150]
        seen[_plain(name)] += 1
        count = seen[_plain(name)]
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
    if len(found) == 1:
        return found
    if not parts[0].name:
        raise UserError(
            Message(
                "nothing_to_select",
                "{file} has no single sample or gauge {name}. It has only one.",
                terminal="Leave out {option}.",
                file=file,
                name=quoted(select),
                option=flag("select"),
            )
        )
    raise UserError(
        Message(
            "selection_not_found",
            "{file} has no single sample or gauge {name}. It has {names}.",
            file=file,
            name=quoted(select),
            names=listed(parts),
        )
    )


def only(parts: Sequence[Part[T]], file: str, sample: str | None = None) -> Part[T]:
    """The only part, or the one that has this sample's name. Refuses if there is a choice."""
    own = [part for part in parts if sample and _plain(part.name) == _plain(sample)]
    if len(parts) == 1 or own:
        return (own or parts)[0]
    raise UserError(
        Message(
            "table_has_several_samples",
            "{file} has {count} samples or gauges: {names}. A test is of one.",
            terminal="Choose it, as in {option}.",
            page="Choose the “Sample or gauge” below.",
            file=file,
            count=len(parts),
            names=listed(parts),
            option=suggested(select=_safe_to_type(parts[0].name)),
        )
    )


def listed(parts: Sequence[Part[T]]) -> str:
    more = f" and {len(parts) - _MOST_NAMED} more" if len(parts) > _MOST_NAMED else ""
    return ", ".join(quoted(part.name) for part in parts[:_MOST_NAMED]) + more


def _plain(name: str) -> str:
    return " ".join(fold(name).split())


def _safe_to_type(first_name: str) -> str:
    """The first part's name, or its number if a shell would change the name."""
    is_odd = re.search(r'["$`\\!%]|^-', first_name) or not first_name.isprintable()
    return "1" if is_odd else first_name

"""What a classification concludes, whether or not every measurement is there."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from analysis.classification.groups import NAMES, PEAT, symbol_of


@dataclass(frozen=True)
class Step:
    clause: str
    evidence: str
    conclusion: str


@dataclass(frozen=True)
class Classification:
    symbol: str | None
    groups: tuple[str, ...]  # that the soil touches; without a symbol, that it could still be in
    path: tuple[Step, ...] = ()
    missing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


HIGHLY_ORGANIC = Classification(
    PEAT, (PEAT,), (Step("3.4.8", "Recognised by colour, odour and fibre", "Highly organic"),)
)


@dataclass(frozen=True)
class Settled:
    symbol: str | None
    groups: tuple[str, ...]
    deciding: tuple[str, ...]  # the unknowns that could change the symbol


def settle(
    trials: Mapping[str, Sequence[Any]], groups_of: Callable[..., Sequence[str] | None]
) -> Settled:
    """Classify with each combination of trial values; groups_of gives None for an impossible one.

    A known value is its own only trial. An unknown is tried on both sides of every threshold, so
    it is asked for only when it matters.
    """
    found = {
        values: groups
        for values in product(*trials.values())
        if (groups := groups_of(**dict(zip(trials, values, strict=True))))
    }
    symbols = {values: symbol_of(groups) for values, groups in found.items()}
    touched = {group for groups in found.values() for group in groups}
    distinct = set(symbols.values())
    return Settled(
        distinct.pop() if len(distinct) == 1 else None,
        tuple(group for group in NAMES if group in touched),
        tuple(name for place, name in enumerate(trials) if _decides(place, symbols)),
    )


def _decides(place: int, symbols: Mapping[tuple[Any, ...], str]) -> bool:
    first: dict[tuple[Any, ...], str] = {}
    return any(
        first.setdefault(values[:place] + values[place + 1 :], symbol) != symbol
        for values, symbol in symbols.items()
    )

"""A report's content, apart from its letterhead, its number and its layout. All text is plain."""

from collections.abc import Iterable
from dataclasses import dataclass

from daq.view.figures.description import Figure
from daq.view.gap import Gap
from daq.view.table import Block, Field, Section, Table, has_content


@dataclass(frozen=True)
class Plots:
    title: str
    figures: tuple[Figure, ...]


@dataclass(frozen=True)
class Abreast:
    """Narrow tables set side by side. A row of one cell heads the rows below it."""

    heading: Block
    tables: tuple[Table, ...]


Part = Section | Plots | Abreast


@dataclass(frozen=True)
class Document:
    title: str
    subject: str  # such as "Test T5, sample BH1-3.0"
    method: str
    particulars: tuple[Field, ...]  # the customer, the sample, the dates and who tested
    results: tuple[Field, ...] = ()  # those that lead the first page
    chart: Figure | None = None  # set beside them
    parts: tuple[Part, ...] = ()
    appendices: tuple[Part, ...] = ()
    warnings: tuple[str, ...] = ()  # all that is to be known before signing; the parts print them
    blockers: tuple[str, ...] = ()  # why it is not fit to issue
    landscape: bool = False
    tests: tuple[str, ...] = ()  # the names of those whose results it gives
    gaps: tuple[Gap, ...] = ()  # what it lacks, said on the first page
    is_brief: bool = False  # its chart is large, it is signed under that, and two pages hold it


def filled(*parts: Part | None) -> tuple[Part, ...]:
    """Those that have something to show."""
    return tuple(part for part in parts if part and _shows_anything(part))


def distinct(sentences: Iterable[str]) -> tuple[str, ...]:
    """Each once, in their first order."""
    return tuple(dict.fromkeys(sentences))


def _shows_anything(part: Part) -> bool:
    match part:
        case Plots():
            return bool(part.figures)
        case Abreast():
            return bool(part.tables)
    return has_content(part)

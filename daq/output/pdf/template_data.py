"""A document as report.typ is given it: JSON, with these fields for keys. Lengths in points."""

from dataclasses import dataclass

from daq.view.figures.vector import VectorPlot
from daq.view.table import Column


@dataclass(frozen=True)
class LabelledValue:
    label: str
    value: str
    unit: str


@dataclass(frozen=True)
class PlacedPlot:
    drawing: VectorPlot
    title: str
    result: tuple[str, ...]
    doubtful: bool
    caption: str


@dataclass(frozen=True)
class TableText:
    title: str
    columns: list[Column]
    rows: list[list[str]]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class TablePart:
    table: TableText
    size: float  # of the type
    widths: list[float]
    whole: bool  # it is not split between pages
    kind: str = "table"


@dataclass(frozen=True)
class BlockPart:
    title: str
    fields: list[LabelledValue]
    notes: tuple[str, ...]
    tables: tuple[TableText, ...] = ()  # set side by side, under the fields
    kind: str = "block"


@dataclass(frozen=True)
class NotesPart:
    title: str
    notes: tuple[str, ...]
    warn: bool
    kind: str = "notes"


@dataclass(frozen=True)
class PlotsPart:
    title: str
    rows: list[list[PlacedPlot]]
    kind: str = "plots"


PlacedPart = TablePart | BlockPart | NotesPart | PlotsPart


@dataclass(frozen=True)
class Content:
    title: str
    subject: str
    method: str
    landscape: bool
    brief: bool
    spacing: float  # 1, or less to save room
    foot_room: float  # left empty at the foot of each page since the last forced break
    width: float
    particulars: list[LabelledValue]
    results: list[LabelledValue]
    chart: PlacedPlot | None
    blockers: tuple[str, ...]
    gaps: list[str]
    parts: list[PlacedPart]
    appendices: list[PlacedPart]

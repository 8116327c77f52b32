"""The rows of the database. `at_s` is laboratory time: seconds that never step."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

SOILDAQ = "soildaq"  # `who`, for what no person did

Status = Literal["ok", "late", "missed"]
Source = Literal["logged", "typed", "imported"]


@dataclass(frozen=True, slots=True)
class Row:
    table: ClassVar[str]
    json_columns: ClassVar[tuple[str, ...]] = ()
    id: int
    at_s: float


@dataclass(frozen=True, slots=True)
class TestRow(Row):
    __test__ = False  # tells pytest that a soil test is no test of the code
    table = "tests"
    json_columns = ("setup",)
    kind: str
    sample: str
    frame: str | None
    setup: dict[str, Any]
    who: str
    utc: str

    @property
    def name(self) -> str:
        return f"T{self.id}" if self.id else "The new sheet"


@dataclass(frozen=True, slots=True)
class Event(Row):
    table = "events"
    json_columns = ("data",)
    test_id: int | None
    kind: str
    data: dict[str, Any]
    who: str
    why: str | None
    utc: str


@dataclass(frozen=True, slots=True)
class ReadingRow(Row):
    table = "readings"
    test_id: int
    stage_id: int
    planned_min: float | None
    utc: str
    dial_mm: float | None
    raw: bytes | None
    status: Status
    source: Source
    who: str
    why: str | None


@dataclass(frozen=True, slots=True)
class TraceRow(Row):
    table = "trace"
    test_id: int
    dial_mm: float
    raw: bytes


@dataclass(frozen=True, slots=True)
class Registration(Row):
    """One version of a named thing, such as a project, sample or tin. The latest applies."""

    table = "register"
    json_columns = ("data",)
    kind: str
    code: str
    data: dict[str, Any]
    who: str
    why: str | None
    utc: str


@dataclass(frozen=True, slots=True)
class FileRow(Row):
    """A document that is kept byte for byte, such as an issued report."""

    table = "files"
    name: str
    content: bytes


TABLES: tuple[type[Row], ...] = (TestRow, Event, ReadingRow, TraceRow, Registration, FileRow)

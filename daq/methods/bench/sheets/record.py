"""A stored sheet, replayed from its events. Every box keeps all that was ever in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NotRequired

from pydantic import JsonValue, TypeAdapter
from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.common.validation import suggestion
from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.declaration import Container, Entry, Filled, Sheet, Value
from daq.methods.bench.sheets.evaluation import applying
from daq.methods.bench.sheets.events import Source, StoredValue, ValuesWritten
from daq.methods.bench.sheets.wording import box_name
from daq.methods.events import Abandoned, Reopened
from daq.methods.record import RecordSummary, summary_of
from daq.store.forms import event_reader
from daq.store.reader import Reader
from daq.store.rows import Event, TestRow

HEAD = 0  # the row number of the boxes above the table
MOST_ROWS = 200

Box = tuple[int, str]  # its row and its key

_read_event = event_reader(ValuesWritten, Abandoned, Reopened)


class BoxVersionJson(TypedDict):
    """The keys that are not required are those of `Origin`."""

    value: StoredValue
    source: Source
    who: str
    why: str | None
    utc: str
    file: NotRequired[str]
    confirmed: NotRequired[list[str]]
    undoes: NotRequired[list[int]]
    follows: NotRequired[int]
    typed_utc: NotRequired[str]
    typed_after_utc: NotRequired[str]
    typed_by: NotRequired[str]
    instrument: NotRequired[str]
    settings: NotRequired[dict[str, JsonValue]]
    raw: NotRequired[str]
    resolution: NotRequired[float]
    warnings: NotRequired[list[str]]
    remark: NotRequired[str]
    constant: NotRequired[bool]
    tare_follows: NotRequired[bool]
    measured_mm: NotRequired[float]
    elapsed_s: NotRequired[float]
    zero_raw: NotRequired[str]


@dataclass(frozen=True)
class BoxVersion:
    """One value that a box has had. None means that the box was emptied."""

    value: Value | None
    event: Event
    origin: ValuesWritten

    @property
    def entered_utc(self) -> str:
        """A value that waited on a phone was typed before its event."""
        return self.origin.typed_utc or self.event.utc

    @property
    def entered_s(self) -> float:
        """The same moment, in laboratory time."""
        waited = datetime.fromisoformat(self.event.utc) - datetime.fromisoformat(self.entered_utc)
        return self.event.at_s - waited.total_seconds()

    def json(self) -> BoxVersionJson:
        event, origin = self.event, self.origin.stored()
        del origin["boxes"]
        signed = {"who": event.who, "why": event.why, "utc": event.utc}
        return _VERSION_JSON.validate_python({"value": self.value, **origin, **signed})


_VERSION_JSON = TypeAdapter(BoxVersionJson)


@dataclass
class SheetRecord:
    """A sheet as its events have left it."""

    test: TestRow
    sheet: Sheet
    state: str = "open"
    boxes: dict[Box, list[BoxVersion]] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    writes: list[tuple[Event, ValuesWritten]] = field(default_factory=list)
    undone: set[int] = field(default_factory=set)  # events taken back, and those that did it

    @classmethod
    def load(cls, store: Reader, test: TestRow) -> "SheetRecord":
        if test.kind not in SHEETS:
            raise UserError(Message("test_has_no_sheet", "{test} has no sheet.", test=test.name))
        record = cls(test, SHEETS[test.kind])
        for event in store.events(test.id):
            record.apply(event)
        return record

    def apply(self, event: Event) -> None:
        self.events.append(event)
        match _read_event(event):
            case ValuesWritten() as written:
                self.writes.append((event, written))
                for row, key, value in written.boxes:
                    self.boxes.setdefault((row, key), []).append(BoxVersion(value, event, written))
                if written.undoes:
                    self.undone.update((event.id, *written.undoes))
            case Abandoned():
                self.state = "abandoned"
            case Reopened():
                self.state = "open"

    @property
    def name(self) -> str:
        return self.test.name

    def summary(self) -> RecordSummary:
        return summary_of(self)

    def require_open(self) -> None:
        if self.state == "abandoned":
            raise UserError(
                Message("sheet_abandoned", "{test} was abandoned. Reopen it first.", test=self.name)
            )

    def value(self, row: int, key: str) -> Any:
        """Of the type that the box's Entry declares, or None if it is empty."""
        versions = self.boxes.get((row, key))
        return versions[-1].value if versions else None

    def versions(self, row: int, key: str) -> list[BoxVersion]:
        """The box's versions that were not undone, oldest first."""
        return [each for each in self.boxes.get((row, key), ()) if each.event.id not in self.undone]

    def current(self, row: int, key: str) -> BoxVersion | None:
        """The version that gave the box its present value. None if the box is empty."""
        versions = self.versions(row, key)
        return versions[-1] if versions and versions[-1].value is not None else None

    @property
    def given(self) -> Filled:
        """What was typed or captured, without defaults or the results of other sheets."""
        return self.with_values({})

    def with_values(self, changes: dict[Box, Value | None]) -> Filled:
        """The sheet as it would be after these changes."""
        rows: dict[int, dict[str, Value]] = {}
        latest = {box: versions[-1].value for box, versions in self.boxes.items()}
        for (row, key), value in sorted((latest | changes).items(), key=lambda item: item[0][0]):
            if value is not None:
                rows.setdefault(row, {})[key] = value
        return Filled(rows.pop(HEAD, {}), rows)

    @property
    def next_row(self) -> int:
        return max(self.given.rows, default=0) + 1

    def entry(self, row: int, key: str) -> Entry:
        return entry_of(self.sheet, row, key)

    def container_of(self, row: int, key: str) -> Container | None:
        """The container that this box numbers or weighs."""
        return next((c for c in self.containers(row) if key in (c.number, *c.weighings)), None)

    def containers(self, row: int) -> list[Container]:
        """Each without the wet weighings that this sheet's method leaves out."""
        entries = self.sheet.columns if row else self.sheet.head
        head = {
            entry.key: self.value(HEAD, entry.key) or entry.default for entry in self.sheet.head
        }
        keys = {entry.key for entry in applying(entries, head)}
        return [
            replace(container, wet=tuple(key for key in container.wet if key in keys))
            for container in self.sheet.containers
            if container.number in keys
        ]

    def place(self, row: int) -> str:
        """As a technician would say it: "T5, trial 2 (24 blows)"."""
        if row == HEAD:
            return self.name
        place = f"{self.name}, {self.sheet.row_name.lower()} {row}"
        # A number at the start of the row, such as a sieve's size, helps to find it.
        for entry in self.sheet.columns[:2]:
            value = self.value(row, entry.key)
            if entry.is_number and value is not None:
                is_mass = entry.instrument == "balance"
                return place if is_mass else f"{place} ({value:g} {entry.unit or entry.key})"
        return place


def entry_of(sheet: Sheet, row: int, key: str) -> Entry:
    """The declaration of a box that can be filled. Any other key is refused."""
    own, other = (sheet.columns, sheet.head) if row else (sheet.head, sheet.columns)
    for entry in own:
        if entry.key == key and entry.filled != "computed":
            return entry
    raise UserError(_why_no_box(sheet, row, key, own, other))


def _why_no_box(
    sheet: Sheet, row: int, key: str, own: Sequence[Entry], other: Sequence[Entry]
) -> Message:
    if computed := next((entry for entry in own if entry.key == key), None):
        return Message(
            "box_calculated",
            "{box} is calculated, so it cannot be entered.",
            box=box_name(computed),
        )
    misplaced = next((entry for entry in other if entry.key == key), None)
    if misplaced and row:
        return Message(
            "box_in_head",
            "{box} belongs to the sheet's head.",
            terminal="Leave out --row.",
            box=box_name(misplaced),
        )
    if misplaced:
        return Message(
            "box_in_row",
            "{box} belongs to a row.",
            terminal="Say which with --row.",
            box=box_name(misplaced),
        )
    keys = (entry.key for entry in own if entry.filled != "computed")
    return Message(
        "no_such_box",
        "The {sheet} sheet has no {box}",
        sheet=Term(sheet.kind, sheet.title.lower()),
        box=Term(f"box {key!r}{suggestion(key, keys)}", "such box."),
    )

"""A stored sheet, replayed from its events. Every box keeps all that was ever in it."""

from dataclasses import dataclass, field, replace
from typing import Any

from daq.common.errors import UserError
from daq.common.validation import suggestion
from daq.methods.bench.catalogue import SHEETS
from daq.methods.bench.declaration import Container, Entry, Filled, Sheet, Value
from daq.methods.bench.sheets.evaluation import applying
from daq.store.reader import Reader
from daq.store.rows import Event, TestRow

HEAD = 0  # the row number of the boxes above the table
MOST_ROWS = 200

Box = tuple[int, str]


@dataclass(frozen=True)
class Written:
    value: Value | None
    event: Event

    def json(self) -> dict[str, Any]:
        event = self.event
        about = {key: value for key, value in event.data.items() if key != "boxes"}
        return {"value": self.value, **about, "who": event.who, "why": event.why, "utc": event.utc}


@dataclass
class SheetRecord:
    test: TestRow
    sheet: Sheet
    state: str = "open"
    boxes: dict[Box, list[Written]] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)

    @classmethod
    def load(cls, store: Reader, test: TestRow) -> "SheetRecord":
        record = cls(test, SHEETS[test.kind])
        for event in store.events(test.id):
            record.apply(event)
        return record

    def apply(self, event: Event) -> None:
        self.events.append(event)
        if event.kind == "values":
            for row, key, value in event.data["boxes"]:
                self.boxes.setdefault((row, key), []).append(Written(value, event))
        elif event.kind in ("abandoned", "reopened"):
            self.state = "abandoned" if event.kind == "abandoned" else "open"

    @property
    def name(self) -> str:
        return self.test.name

    def summary(self) -> dict[str, Any]:
        return self.test.summary() | {"state": self.state}

    def require_open(self) -> None:
        if self.state == "abandoned":
            raise UserError(f"{self.name} was abandoned. Reopen it first.")

    def value(self, row: int, key: str) -> Any:
        written = self.boxes.get((row, key))
        return written[-1].value if written else None

    def standing(self, row: int, key: str) -> list[Written]:
        """The box's versions that were not undone, oldest first."""
        undone = self.undone
        return [each for each in self.boxes.get((row, key), ()) if each.event.id not in undone]

    @property
    def undone(self) -> set[int]:
        """The events that were taken back, and those that took them back."""
        undoing = [event for event in self.events if "undoes" in event.data]
        return {number for event in undoing for number in (event.id, *event.data["undoes"])}

    @property
    def given(self) -> Filled:
        return self.with_values({})

    def with_values(self, changes: dict[Box, Value | None]) -> Filled:
        rows: dict[int, dict[str, Value]] = {}
        standing = {box: versions[-1].value for box, versions in self.boxes.items()}
        for (row, key), value in sorted((standing | changes).items(), key=lambda item: item[0][0]):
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
        first = self.sheet.columns[0]
        leads = (e for e in self.sheet.columns[:2] if e.kind in ("whole", "number"))
        lead = next((e for e in leads if self.value(row, e.key) is not None), first)
        known = self.value(row, lead.key)
        hint = ""
        if known is not None and lead.kind != "text" and lead.instrument != "balance":
            hint = f" ({known:g} {lead.unit or lead.key})"
        return f"{self.name}, {self.sheet.row_name.lower()} {row}{hint}"


def entry_of(sheet: Sheet, row: int, key: str) -> Entry:
    own, other = (sheet.columns, sheet.head) if row else (sheet.head, sheet.columns)
    entries = {entry.key: entry for entry in own if entry.filled != "computed"}
    if key in entries:
        return entries[key]
    if any(entry.key == key for entry in own):
        raise UserError(f"{key} is calculated, so it cannot be entered.")
    if any(entry.key == key for entry in other):
        where = "the sheet's head: leave out --row" if row else "a row: say which with --row"
        raise UserError(f"{key} belongs to {where}.")
    raise UserError(f"The {sheet.kind} sheet has no box {key!r}{suggestion(key, entries)}")

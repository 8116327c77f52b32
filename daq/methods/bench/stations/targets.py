"""Working out which box a weighing is for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.common.messages import Message, Term, joined
from daq.methods.bench.declaration import Container, Entry
from daq.methods.bench.sheets.evaluation import applying, evaluate
from daq.methods.bench.sheets.mass_checks.vessels import Weighing, vessel_of, weighing_of
from daq.methods.bench.sheets.record import HEAD, Box, SheetRecord
from daq.methods.bench.sheets.tins.assignments import TinAssignment, latest_assignment
from daq.methods.bench.sheets.wording import box_name
from daq.methods.bench.sheets.writer import SheetWriter, already_filled
from daq.methods.bench.stations.status import TargetJson
from daq.recording.journal import Journal
from daq.store.reader import Reader
from daq.store.rows import TestRow
from daq.store.sample_names import sample_label

_LEFT_OUT = ("discarded", "not_used")  # flags that take a row out of the test
# How long after a dry weighing another one can be a check for constant mass.
_SOONEST_CHECK_S, _LATEST_CHECK_S = 1800.0, 3 * 86400.0


@dataclass(frozen=True)
class Target:
    """The box that the next value goes into."""

    test: TestRow
    row: int
    key: str
    who: str
    place: str  # the box, its row, its sheet and its sample, in words
    why: str | None = None  # with a reason, the box may be filled already
    tin: str | None = None
    weighing: Weighing | None = None
    is_check: bool = False  # a further dry weighing, to see whether the mass is constant

    @property
    def text(self) -> str:
        """Such as "Tin 7, WET: Container + wet soil, T5, trial 1 of sample BH1-3"."""
        lead = [f"Tin {self.tin}"] if self.tin else []
        if self.weighing:
            lead.append(self.weighing.upper())
        return f"{', '.join(lead)}: {self.place}" if lead else self.place

    def json(self) -> TargetJson:
        return {
            "test": self.test.name,
            "sample": self.test.sample,
            "row": self.row,
            "key": self.key,
            "tin": self.tin,
            "place": self.place,
            "text": self.text,
        }


def for_box(
    store: Reader, record: SheetRecord, row: int, key: str, who: str, why: str | None = None
) -> Target:
    """A box that is filled already is refused, unless there is a reason."""
    entry = record.entry(row, key)
    record.require_open()
    if record.value(row, key) is not None and not why:
        raise already_filled(record, row, key)
    container = record.container_of(row, key)
    tin = record.value(row, container.number) if container else None
    place = (
        f"{entry.label}, {record.place(row)} of sample {sample_label(store, record.test.sample)}"
    )
    return Target(record.test, row, key, who, place, why, tin, weighing_of(record, row, key))


def for_tin(
    journal: Journal, code: str, who: str, why: str | None, key: str | None = None
) -> Target:
    """The weighing that a tin is due for; with a reason, its last weighing over again."""
    tin = latest_assignment(journal.store, code)
    if tin is None:
        raise UserError(
            Message(
                "tin_on_no_sheet",
                "Tin {tin} is on no sheet. To fill it, choose its test first.",
                tin=code,
            )
        )
    record, row, container = tin.record, tin.row, tin.container
    if key and key in container.weighings:
        return for_box(journal.store, record, row, key, who, why)
    if key and key != container.number:
        raise UserError(
            Message(
                "tin_lacks_box",
                "Tin {tin} has no {box}, only {boxes}.",
                tin=code,
                box=Term(f"box {key}", "such box"),
                boxes=[box_name(record.entry(row, each)) for each in container.weighings],
            )
        )
    made = [each for each in container.weighings if each in tin.values]
    if why and made:
        return for_box(journal.store, record, row, made[-1], who, why)
    if tin.due:
        return for_box(journal.store, record, row, tin.due, who)
    return _after_drying(journal.store, tin, journal.timeline.now(), who)


def _after_drying(store: Reader, tin: TinAssignment, now_s: float, who: str) -> Target:
    """A tin that has its dry mass may owe its tare, or be weighed to check for constant mass."""
    since_s = now_s - tin.weighed_dry.entered_s if tin.weighed_dry else None
    is_check_due = tin.is_in_oven and since_s is not None and since_s >= _SOONEST_CHECK_S
    if tin.owes_tare and not is_check_due:
        return for_box(store, tin.record, tin.row, tin.container.tare, who)
    if since_s is None or (since_s > _LATEST_CHECK_S and not tin.is_in_oven):
        raise UserError(
            Message(
                "tin_weighings_complete",
                "Tin {tin} needs no more weighings for {test}. To fill it, choose its test first.",
                tin=tin.code,
                test=tin.record.name,
            )
        )
    if since_s < _SOONEST_CHECK_S:
        raise UserError(
            Message(
                "constant_mass_too_soon",
                "Tin {tin} was weighed dry {duration} ago, too soon to check for constant mass.",
                terminal="To replace that mass, add --why.",
                page="To replace that mass, press “Weigh again”.",
                tin=tin.code,
                duration=duration_text(since_s),
            )
        )
    target = for_box(store, tin.record, tin.row, tin.container.dry, who, "Check for constant mass")
    return replace(target, place=f"{target.place}, to check for constant mass", is_check=True)


def other_weighing(
    store: Reader, record: SheetRecord, asked: Target, weighing: Weighing
) -> Target | None:
    """The same vessel's box for a mass that was not the weighing asked for, if it can take it."""
    vessel = vessel_of(record, asked.row, asked.key)
    container = record.container_of(asked.row, asked.key)
    if vessel is None or (container and record.value(asked.row, container.number) != asked.tin):
        return None
    why = f"Asked for as {str(asked.weighing).upper()}, and then said to be {weighing.upper()}"
    if weighing == "empty":
        return for_box(store, record, asked.row, vessel.empty, asked.who, why)
    if vessel.wet and record.value(asked.row, vessel.wet[0]) is None:
        return for_box(store, record, asked.row, vessel.wet[0], asked.who, why)
    return None


def following(store: Reader, record: SheetRecord, done: Target) -> Target | None:
    """The box that is awaited next, with no further request.

    Only the rows that a sheet starts with, such as a nest of sieves, are weighed in this way.
    """
    if not record.sheet.first_rows or done.row == HEAD or done.why:
        return None
    for row, key in empty_boxes(record, "balance"):
        if row > done.row or (row == HEAD and record.entry(row, key).after_rows):
            return for_box(store, record, row, key, done.who)
    return None


def next_step(record: SheetRecord, done: Target) -> Message | None:
    """Advice after a tin's weighing, where the next one is not the usual one."""
    container = record.container_of(done.row, done.key)
    if container is None or done.tin is None:
        return None
    tin = TinAssignment(done.tin, record, done.row, container)
    if tin.owes_tare:
        return Message("tare_follows", "After its last dry weighing, clean it and weigh it EMPTY.")
    if done.weighing == "empty" and tin.due in container.wet:
        return Message("fill_tin", "Fill it, and scan it again.")
    return None


def assign_tin(
    journal: Journal, record: SheetRecord, code: str, row: int | None, key: str | None, who: str
) -> int | None:
    """Put a tin on the first row that lacks one, unless it is on this sheet already.

    Returns the id of the event that put it there.
    """
    tin = latest_assignment(journal.store, code)
    if tin and tin.record.test.id == record.test.id:
        if key in tin.container.weighings or not record.sheet.columns:
            return None
        is_this_row = row in (None, tin.row)
        if is_this_row and tin.is_in_oven:
            raise UserError(
                Message(
                    "tin_in_oven",
                    "Tin {tin} is already in use, for {place}.",
                    terminal="To weigh it dry, leave out --test.",
                    page="To weigh it dry, press “From the oven” and scan it again.",
                    tin=code,
                    place=record.place(tin.row),
                )
            )
        if is_this_row and tin.is_busy:
            return None
    for number, container in _empty_containers(record, row):
        if key in (None, container.number):
            SheetWriter(journal, record, who).enter({(number, container.number): code})
            return record.versions(number, container.number)[-1].event.id
    raise UserError(
        Message(
            "no_room_for_tin",
            "{place} has no place for another container.",
            place=record.place(row or HEAD),
        )
    )


def next_box(
    record: SheetRecord, instrument: str, row: int | None, key: str | None
) -> tuple[int, str]:
    """The first empty box for this kind of instrument. Containers go by their number instead."""
    if row is not None and key is not None:
        return row, key
    if key and any(entry.key == key for entry in record.sheet.head):
        return HEAD, key
    for box in empty_boxes(record, instrument, row):
        if box[1] == key or (key is None and record.container_of(*box) is None):
            return box
    message = Message(
        "no_empty_box",
        "{test} has no empty {box} for the {instrument}.",
        test=record.name,
        box=Term(f"box {key}", "box of that kind") if key else "box",
        instrument=instrument,
    )
    advice = Message("scan_or_name_box", "Scan a tin.", terminal="Or name a box with --box.")
    raise UserError(joined(message, advice if instrument == "balance" else None))


def empty_boxes(record: SheetRecord, instrument: str, row: int | None = None) -> list[Box]:
    """In the order in which they are measured."""
    boxes = [
        (entry.after_rows, (number, entry.key))
        for number, entries in _rows(record, row)
        for entry in entries
        if entry.instrument == instrument
        and record.value(number, entry.key) is None
        and all(record.value(place, entry.unless or "") is None for place in (HEAD, number))
    ]
    return [box for _, box in sorted(boxes, key=lambda each: each[0])]


def _rows(record: SheetRecord, only: int | None) -> Iterator[tuple[int, list[Entry]]]:
    """The head, each row that is not left out and a new one, with the boxes that apply."""
    sheet, given = record.sheet, record.given
    head = evaluate(sheet, given).head
    numbers = [HEAD, *(n for n, row in given.rows.items() if not any(map(row.get, _LEFT_OUT)))]
    if sheet.columns and not sheet.first_rows:
        numbers.append(record.next_row)
    for number in numbers if only is None else [only]:
        yield number, applying(sheet.columns if number else sheet.head, head)


def _empty_containers(record: SheetRecord, only: int | None) -> Iterator[tuple[int, Container]]:
    for number, entries in _rows(record, only):
        for container in record.containers(number):
            taken = (container.number, container.dry, "water_pct")
            is_free = all(record.value(number, key) is None for key in taken)
            if is_free and any(entry.key == container.number for entry in entries):
                yield number, container

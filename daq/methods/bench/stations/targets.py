"""Working out which box a weighing is for."""

from collections.abc import Iterator
from dataclasses import replace

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.methods.bench.declaration import Container, Entry
from daq.methods.bench.sheets.evaluation import applying, evaluate
from daq.methods.bench.sheets.record import HEAD, Box, SheetRecord
from daq.methods.bench.sheets.tins import Duty, duty_of
from daq.methods.bench.sheets.vessels import Weighing, vessel_of, weighing_of
from daq.methods.bench.sheets.writer import Scribe
from daq.methods.bench.stations.station import Target
from daq.recording.journal import Journal

_LEFT_OUT = {"discarded", "not_used"}
_SOONEST_CHECK_S = 1800.0
_LATEST_CHECK_S = 3 * 86400.0


def for_box(record: SheetRecord, row: int, key: str, who: str, why: str | None = None) -> Target:
    entry = record.entry(row, key)
    record.require_open()
    if record.value(row, key) is not None and not why:
        place = record.place(row)
        raise UserError(
            f"{place}: {key} is already {record.value(row, key)}. To redo it, add --why."
        )
    container = record.container_of(row, key)
    tin = record.value(row, container.number) if container else None
    weighing = weighing_of(record, row, key)
    lead = ", ".join(filter(None, (tin and f"Tin {tin}", weighing and weighing.upper())))
    text = f"{entry.label}, {record.place(row)} of sample {record.test.sample}"
    return Target(
        record.test, row, key, who, f"{lead}: {text}" if lead else text, why, tin, weighing
    )


def for_tin(
    journal: Journal, code: str, who: str, why: str | None, key: str | None = None
) -> Target:
    """The weighing that a tin is due for; with a reason, its last weighing over again."""
    duty = duty_of(journal.store, code)
    if duty is None:
        raise UserError(f"Tin {code} is on no sheet. To fill it, choose its test first.")
    record, row, container = duty.record, duty.row, duty.container
    if key in container.weighings:
        return for_box(record, row, str(key), who, why)
    if key not in (None, container.number):
        raise UserError(f"Tin {code} has no box {key}, only {', '.join(container.weighings)}.")
    made = [each for each in container.weighings if each in duty.values]
    if why and made:
        return for_box(record, row, made[-1], who, why)
    if duty.due:
        return for_box(record, row, duty.due, who)
    since_s = journal.timeline.now() - duty.dried.event.at_s if duty.dried else None
    is_check_due = duty.is_in_oven and since_s is not None and since_s >= _SOONEST_CHECK_S
    if duty.owes_tare and not is_check_due:
        return for_box(record, row, container.tare, who)
    if since_s is None or (since_s > _LATEST_CHECK_S and not duty.is_in_oven):
        raise UserError(
            f"Tin {code} is done with {record.name}. To fill it, choose its test first."
        )
    if since_s < _SOONEST_CHECK_S:
        raise UserError(
            f"Tin {code} was weighed dry {duration_text(since_s)} ago, too soon to check for "
            "constant mass. To weigh it again, give a reason."
        )
    target = for_box(record, row, container.dry, who, "Check for constant mass")
    return replace(target, text=f"{target.text}, to check for constant mass", is_check=True)


def other_weighing(record: SheetRecord, asked: Target, weighing: Weighing) -> Target | None:
    """The same vessel's box for a mass that was not the weighing asked for, if it can take it."""
    vessel = vessel_of(record, asked.row, asked.key)
    if vessel is None or (vessel.number and record.value(asked.row, vessel.number) != asked.tin):
        return None
    why = f"Asked for as {str(asked.weighing).upper()}, and then said to be {weighing.upper()}"
    if weighing == "empty":
        return for_box(record, asked.row, vessel.empty, asked.who, why)
    if vessel.wet and record.value(asked.row, vessel.wet[0]) is None:
        return for_box(record, asked.row, vessel.wet[0], asked.who, why)
    return None


def next_step(record: SheetRecord, done: Target) -> str:
    """A sentence to add after a tin's weighing, where the next one is not the usual one."""
    container = record.container_of(done.row, done.key)
    if container is None or done.tin is None:
        return ""
    duty = Duty(done.tin, record, done.row, container)
    if duty.owes_tare:
        return " After its last dry weighing, clean it and weigh it EMPTY."
    if done.weighing == "empty" and duty.due in container.wet:
        return " Fill it, and scan it again."
    return ""


def assign(
    journal: Journal, record: SheetRecord, code: str, row: int | None, key: str | None, who: str
) -> int | None:
    """Put a tin on the first row that lacks one, unless it is on this sheet already.

    Returns the event that put it there.
    """
    duty = duty_of(journal.store, code)
    is_here = duty is not None and duty.record.test.id == record.test.id
    if duty and is_here and (key in duty.container.weighings or not record.sheet.columns):
        return None
    if duty and is_here and duty.is_busy and row in (None, duty.row):
        if duty.is_in_oven:
            raise UserError(
                f"Tin {code} is already in use, for {record.place(duty.row)}. "
                "To weigh it dry, scan it with no test chosen."
            )
        return None
    places = [
        (number, container)
        for number, container in _empty_containers(record, row)
        if key in (None, container.number)
    ]
    if not places:
        raise UserError(f"{record.place(row or HEAD)} has no place for another container.")
    row, container = places[0]
    Scribe(journal, record, who).type({(row, container.number): code})
    return record.standing(row, container.number)[-1].event.id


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
    what = f"box {key}" if key else "box"
    hint = " Scan a tin, or name a box." if instrument == "balance" else ""
    raise UserError(f"{record.name} has no empty {what} for the {instrument}.{hint}")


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
    """The head, each row still in play and a new one, with the boxes that apply."""
    sheet, given = record.sheet, record.given
    head = evaluate(sheet, given).head
    numbers = [
        HEAD,
        *(n for n, row in given.rows.items() if not _LEFT_OUT & {k for k in row if row[k]}),
    ]
    numbers += [] if sheet.first_rows or not sheet.columns else [record.next_row]
    for number in numbers if only is None else [only]:
        yield number, applying(sheet.columns if number else sheet.head, head)


def _empty_containers(record: SheetRecord, only: int | None) -> Iterator[tuple[int, Container]]:
    for number, entries in _rows(record, only):
        for container in record.containers(number):
            taken = (container.number, container.dry, "water_pct")
            is_free = all(record.value(number, key) is None for key in taken)
            if is_free and any(entry.key == container.number for entry in entries):
                yield number, container

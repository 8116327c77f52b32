"""Writing on a sheet. Every value passes the same checks, however it came."""

from collections.abc import Sequence

from daq.common.errors import UserError
from daq.common.messages import Message, as_message
from daq.methods.bench.declaration import Container, Value
from daq.methods.bench.sheets.evaluation import evaluate
from daq.methods.bench.sheets.events import Origin, ValuesWritten
from daq.methods.bench.sheets.mass_checks.check import check_mass
from daq.methods.bench.sheets.mass_checks.suspicion import Suspicion
from daq.methods.bench.sheets.parsing import parse
from daq.methods.bench.sheets.record import HEAD, MOST_ROWS, Box, SheetRecord
from daq.methods.bench.sheets.tins.assignments import latest_assignment
from daq.methods.bench.sheets.tins.register import TinUse, registered_tare_g, tin_code
from daq.methods.bench.sheets.tins.tares import TareWriter
from daq.methods.bench.sheets.tins.weighings import due_weighing, impossible_masses
from daq.methods.bench.sheets.wording import Prefixed, box_name
from daq.methods.delivery import Delivery
from daq.recording.journal import Journal
from daq.store.rows import Event

Changes = dict[Box, Value | None]

# No person entered these values, so they are replaced without a reason, and are not undone alone.
AUTOMATIC_SOURCES = ("declared", "register")


def already_filled(record: SheetRecord, row: int, key: str) -> UserError:
    return UserError(
        Message(
            "box_already_filled",
            "{place}: {box} is already {value}.",
            terminal="To change it, add --why.",
            page="To change it, give a reason.",
            place=record.place(row),
            box=box_name(record.entry(row, key)),
            value=record.value(row, key),
        )
    )


class SheetWriter:
    """Writes on one sheet for one person, and keeps the register of tins in step with it."""

    def __init__(self, journal: Journal, record: SheetRecord, who: str) -> None:
        self._journal = journal
        self._store = journal.store
        self._record = record
        self._who = who
        self.tares = TareWriter(journal, who)

    def enter(
        self,
        typed: Changes,
        why: str | None = None,
        *,
        file: str | None = None,
        confirmed: Sequence[Suspicion] = (),
        delivery: Delivery | None = None,
    ) -> list[Message]:
        """Check and store values that were typed, or imported from `file`. Returns warnings.

        `confirmed` holds what the typist was asked about, and said was right.
        """
        record = self._record
        changes = self.checked(typed)
        for row, key in changes:
            old = record.current(row, key)
            if old and old.origin.source not in AUTOMATIC_SOURCES and not why:
                raise already_filled(record, row, key)
        if confirmed:
            origin = Origin(source="typed", confirmed=tuple(each.code for each in confirmed))
            found = []
        elif file:
            origin = Origin(source="imported", file=file)
            # A whole table is judged by its results, which cannot show a changed tare.
            found = self.suspicions(changes, typed=True)
            found = [(row, each) for row, each in found if each.code == "changed_tare"]
        else:
            origin = Origin(source="typed")
            found = self.suspicions(changes, typed=True)
        if delivery:
            origin = Origin(**origin.stored(), **delivery.stored())
        if changes:
            self.write(changes, origin, why)
        warnings = (Prefixed(record.place(row), each.message) for row, each in found)
        return [*self.tares.warnings, *warnings]

    def suspicions(self, changes: Changes, *, typed: bool) -> list[tuple[int, Suspicion]]:
        """Why any of these checked values may be a mistake, each with its row."""
        record, within_g = self._record, self._journal.lab.tare_tolerance_g
        boxes, coming = list(changes), dict(changes)
        for row, container in self._containers_in_rows(changes):
            if (row, container.number) in changes:
                from_register = self._tare_from_register(row, container, changes)
                coming |= from_register
                if not from_register:
                    boxes.append((row, container.tare))
        after = record.with_values(coming)
        found = (
            (row, check_mass(self._store, record, after, (row, key), within_g, typed=typed))
            for row, key in boxes
        )
        return list(dict.fromkeys((row, each) for row, each in found if each))

    def checked(self, typed: Changes) -> Changes:
        """The values that change anything, parsed. It stores nothing, and raises UserError."""
        record = self._record
        record.require_open()
        changes = {box: self._parsed(box, value) for box, value in typed.items()}
        changes = {box: value for box, value in changes.items() if value != record.value(*box)}
        after = record.with_values(changes)
        codes: set[str] = set()
        for row, container in self._containers_in_rows(changes):
            values = after.boxes(row)
            if problem := impossible_masses(container, values):
                raise UserError(Prefixed(record.place(row), problem))
            code = values.get(container.number)
            if not (code and due_weighing(container, values)):
                continue
            if code in codes:
                raise UserError(Message("tin_repeated", "Tin {tin} is entered twice.", tin=code))
            codes.add(code)
            self._require_free(code, row, container, changes)
        if record.sheet.refuses_errors and (error := evaluate(record.sheet, after).error):
            raise UserError(Prefixed(record.name, as_message(error)))
        return changes

    def write(self, changes: Changes, origin: Origin, why: str | None = None) -> Event:
        """Store values that have been checked, and bring the register of tins up to date."""
        record, containers = self._record, self._containers_in_rows(changes)
        old_codes = [record.value(row, container.number) for row, container in containers]
        event = self._add(changes, origin, why)
        is_undo = origin.source == "undo"
        for (row, container), old_code in zip(containers, old_codes, strict=True):
            is_renumbered = (row, container.number) in changes
            if is_renumbered and not is_undo:
                self._bring_tare(row, container, changes, event)
            if is_renumbered or (row, container.tare) in changes:
                reason = why or ("Undone" if is_undo else None)
                self.tares.follow(record, row, container, old_code, event, reason)
            self._register_use(row, container)
        return event

    def undo(self, why: str | None, event_id: int | None = None) -> Changes:
        """Take back the latest entry, or a given one that nothing has since replaced."""
        record = self._record
        writes = {event.id: each for event, each in record.writes if event.id not in record.undone}
        by_people = [n for n, each in writes.items() if each.source not in AUTOMATIC_SOURCES]
        last_id = next((n for n in reversed(by_people) if event_id in (None, n)), None)
        if last_id is None:
            raise UserError(
                Message("sheet_nothing_to_undo", "{test} has nothing to undo.", test=record.name)
            )
        undone_ids = (last_id, *(n for n, each in writes.items() if each.follows == last_id))
        changes: Changes = {
            (row, key): self._value_before(undone_id, row, key)
            for undone_id in undone_ids
            for row, key, _ in writes[undone_id].boxes
        }
        self.checked(changes)
        self.write(changes, Origin(source="undo", undoes=undone_ids), why)
        return changes

    def _value_before(self, event_id: int, row: int, key: str) -> Value | None:
        *earlier, latest = self._record.versions(row, key)
        if latest.event.id != event_id:
            raise UserError(
                Message(
                    "box_changed_since",
                    "{place}: {box} has been changed since.",
                    place=self._record.place(row),
                    box=box_name(self._record.entry(row, key)),
                )
            )
        return earlier[-1].value if earlier else None

    def _add(self, changes: Changes, origin: Origin, why: str | None) -> Event:
        boxes = tuple((row, key, value) for (row, key), value in changes.items())
        written = ValuesWritten(boxes=boxes, **origin.stored())
        return self._journal.add(self._record, written, who=self._who, why=why)

    def _parsed(self, box: Box, typed: Value | None) -> Value | None:
        row, key = box
        if not HEAD <= row <= MOST_ROWS:
            raise no_such_row(row)
        entry = self._record.entry(row, key)
        try:
            value = parse(entry, typed)
        except UserError as error:
            raise UserError(Prefixed(self._record.place(row), error.message)) from None
        if value is None and entry.needed:
            raise UserError(
                Message(
                    "box_needed", "{box} can be corrected, but not emptied.", box=box_name(entry)
                )
            )
        container = self._record.container_of(row, key)
        is_number = container is not None and key == container.number
        return tin_code(str(value)) if is_number and value is not None else value

    def _containers_in_rows(self, changes: Changes) -> list[tuple[int, Container]]:
        """A row's containers may be freed or taken again by a change to any of its boxes."""
        rows = dict.fromkeys(row for row, _ in changes)
        return [(row, container) for row in rows for container in self._record.containers(row)]

    def _require_free(self, code: str, row: int, container: Container, changes: Changes) -> None:
        tin = latest_assignment(self._store, code)
        if tin is None or not tin.is_busy:
            return
        if tin.due is None and not self._journal.lab.constant_mass:
            return  # a check of its dry mass was only advised, and its sheet keeps the warning
        if tin.record.test.id == self._record.test.id:
            is_this_box = (tin.row, tin.container) == (row, container)
            if is_this_box or (tin.row, tin.container.number) in changes:
                return
        raise UserError(
            Message(
                "tin_in_use",
                "Tin {tin} is already in use, for {place} of sample {sample}.",
                tin=code,
                place=tin.record.place(tin.row),
                sample=tin.record.test.sample,
            )
        )

    def _tare_from_register(self, row: int, container: Container, changes: Changes) -> Changes:
        """What a tin's new number brings to the row, in place of any tare from the old number."""
        if (row, container.tare) in changes:
            return {}
        values = self._record.with_values(changes).boxes(row)
        code = values.get(container.number)
        registered_g = registered_tare_g(self._store, code) if code else None
        tares = self._record.versions(row, container.tare)
        is_from_old_number = bool(tares) and tares[-1].origin.source == "register"
        lacks_tare = container.tare not in values and "water_pct" not in values
        is_wanted = lacks_tare and not self._journal.lab.weigh_tares
        if is_from_old_number or (is_wanted and registered_g is not None):
            return {(row, container.tare): registered_g}
        return {}

    def _bring_tare(self, row: int, container: Container, changes: Changes, cause: Event) -> None:
        if tare := self._tare_from_register(row, container, changes):
            self._add(tare, Origin(source="register", follows=cause.id), None)

    def _register_use(self, row: int, container: Container) -> None:
        """So that a tin which is scanned later finds its row."""
        values = self._record.given.boxes(row)
        code = values.get(container.number)
        if code is None or due_weighing(container, values) is None:
            return
        use = TinUse(test=self._record.test.id, row=row, key=container.number)
        if TinUse.find(self._store, code) != use:
            self._journal.register(use.kind, code, use.stored(), who=self._who)


def no_such_row(row: int) -> UserError:
    return UserError(
        Message(
            "no_such_row",
            "Rows are numbered from 1 to {most}, not {row}.",
            most=MOST_ROWS,
            row=row,
        )
    )

"""Writing on a sheet. Every value passes the same checks, however it came."""

from typing import Any

from daq.common.errors import UserError
from daq.methods.bench.declaration import Container, Value
from daq.methods.bench.sheets.doubts import doubt_about
from daq.methods.bench.sheets.evaluation import evaluate
from daq.methods.bench.sheets.record import HEAD, MOST_ROWS, Box, SheetRecord
from daq.methods.bench.sheets.slips import Doubt, impossible_masses
from daq.methods.bench.sheets.tares import TareKeeper
from daq.methods.bench.sheets.tins import TIN_USE, due_weighing, duty_of, registered_tare_g
from daq.methods.bench.sheets.typed import parse, tin_code
from daq.recording.journal import Journal
from daq.store.rows import Event

Changes = dict[Box, Value | None]


class Scribe:
    def __init__(self, journal: Journal, record: SheetRecord, who: str) -> None:
        self._journal = journal
        self._store = journal.store
        self._record = record
        self._who = who
        self.tares = TareKeeper(journal, who)

    def type(self, typed: Changes, why: str | None = None, **about: Any) -> list[str]:
        """Enter typed or imported values, and return warnings."""
        changes = self.checked(typed)
        for row, key in changes:
            old = self._record.standing(row, key)
            if old and old[-1].value is not None and not why and self._needs_reason(old[-1].event):
                place = self._record.place(row)
                raise UserError(
                    f"{place}: {key} is already {old[-1].value}. To change it, add --why."
                )
        doubts = self.doubts(changes, typed=True)
        if about.get("source") == "imported":  # a whole table is judged by its results
            doubts = [(row, doubt) for row, doubt in doubts if doubt.code == "changed_tare"]
        if changes:
            self.write(changes, why=why, **{"source": "typed", **about})
        warnings = [f"{self._record.place(row)}: {doubt.text}" for row, doubt in doubts]
        return self.tares.warnings + ([] if about.get("confirmed") else warnings)

    def doubts(self, changes: Changes, *, typed: bool) -> list[tuple[int, Doubt]]:
        """Why any of these checked values may be a mistake, each with its row."""
        record, within_g = self._record, self._journal.lab.tare_tolerance_g
        boxes, coming = list(changes), dict(changes)
        for row, container in self._touched(changes):
            if (row, container.number) in changes:
                from_register = self._tare_from_register(row, container, changes)
                coming |= from_register
                if not from_register:
                    boxes.append((row, container.tare))
        after = record.with_values(coming)
        found = (
            (box[0], doubt_about(self._store, record, after, box, within_g, typed=typed))
            for box in boxes
        )
        return list(dict.fromkeys((row, doubt) for row, doubt in found if doubt))

    def checked(self, typed: Changes) -> Changes:
        """Those of the values that change anything; or UserError, before anything is stored."""
        record = self._record
        record.require_open()
        changes = {box: self._parsed(box, value) for box, value in typed.items()}
        changes = {box: value for box, value in changes.items() if value != record.value(*box)}
        after = record.with_values(changes)
        claimed: set[str] = set()
        for row, container in self._touched(changes):
            values = after.boxes(row)
            if problem := impossible_masses(container, values):
                raise UserError(f"{record.place(row)}: {problem}.")
            if (code := values.get(container.number)) and due_weighing(container, values):
                self._require_free(code, row, container, changes, claimed)
        if record.sheet.refuses_errors and (error := evaluate(record.sheet, after).error):
            raise UserError(f"{record.name}: {error}")
        return changes

    def write(
        self, changes: Changes, *, source: str, why: str | None = None, **about: Any
    ) -> Event:
        """Store checked values, and keep the register of tins in step with them."""
        record, touched = self._record, self._touched(changes)
        old_codes = [record.value(row, container.number) for row, container in touched]
        event = self._add(changes, why, source=source, **about)
        for (row, container), old_code in zip(touched, old_codes, strict=True):
            self._keep_register(row, container, old_code, changes, event)
        return event

    def undo(self, why: str | None, event_id: int | None = None) -> Changes:
        """Take back the latest entry, or a given one that nothing has since replaced."""
        record = self._record
        undone = record.undone
        entries = [e for e in record.events if e.kind == "values" and e.id not in undone]
        own = [e for e in entries if e.data["source"] not in ("register", "declared")]
        last = next((e for e in reversed(own) if event_id in (None, e.id)), None)
        if last is None:
            raise UserError(f"{record.name} has nothing to undo.")
        events = [last, *(e for e in entries if e.data.get("follows") == last.id)]
        changes: Changes = {}
        for event in events:
            for row, key, _ in event.data["boxes"]:
                *earlier, latest = record.standing(row, key)
                if latest.event is not event:
                    raise UserError(f"{record.place(row)}: {key} has been changed since.")
                changes[row, key] = earlier[-1].value if earlier else None
        self.checked(changes)
        self.write(changes, source="undo", why=why, undoes=[event.id for event in events])
        return changes

    def _add(self, changes: Changes, why: str | None, **about: Any) -> Event:
        boxes = [[row, key, value] for (row, key), value in changes.items()]
        data = {"boxes": boxes, **about}
        return self._journal.add(self._record, "values", data, who=self._who, why=why)

    def _parsed(self, box: Box, typed: Value | None) -> Value | None:
        row, key = box
        if not HEAD <= row <= MOST_ROWS:
            raise UserError(f"Rows are numbered from 1 to {MOST_ROWS}, not {row}.")
        entry = self._record.entry(row, key)
        try:
            value = parse(entry, typed)
        except UserError as error:
            raise UserError(f"{self._record.place(row)}: {error}") from None
        if value is None and entry.needed:
            raise UserError(f"{key} can be corrected, but not emptied.")
        container = self._record.container_of(row, key)
        is_number = container is not None and key == container.number
        return tin_code(str(value)) if is_number and value is not None else value

    @staticmethod
    def _needs_reason(event: Event) -> bool:
        return event.data["source"] not in ("declared", "register")

    def _touched(self, changes: Changes) -> list[tuple[int, Container]]:
        """A row's containers may be freed or taken again by a change to any of its boxes."""
        rows = dict.fromkeys(row for row, _ in changes)
        return [(row, container) for row in rows for container in self._record.containers(row)]

    def _require_free(
        self, code: str, row: int, container: Container, changes: Changes, claimed: set[str]
    ) -> None:
        duty = duty_of(self._store, code)
        if code in claimed:
            raise UserError(f"Tin {code} is entered twice.")
        claimed.add(code)
        if duty is None or not duty.is_busy:
            return
        if duty.due is None and not self._journal.lab.constant_mass:
            return  # its check was only advised, and its sheet keeps the warning
        if duty.record.test.id == self._record.test.id:
            is_own = (duty.row, duty.container) == (row, container)
            if is_own or (duty.row, duty.container.number) in changes:
                return
        where = f"{duty.record.place(duty.row)} of sample {duty.record.test.sample}"
        raise UserError(f"Tin {code} is already in use, for {where}.")

    def _tare_from_register(self, row: int, container: Container, changes: Changes) -> Changes:
        """What a tin's new number brings to the row, in place of any tare from the old number."""
        if (row, container.tare) in changes:
            return {}
        values = self._record.with_values(changes).boxes(row)
        code = values.get(container.number)
        registered_g = registered_tare_g(self._store, code) if code else None
        tares = self._record.standing(row, container.tare)
        is_stale = bool(tares) and tares[-1].event.data["source"] == "register"
        is_wanted = not (self._journal.lab.weigh_tares or {container.tare, "water_pct"} & {*values})
        if is_stale or (is_wanted and registered_g is not None):
            return {(row, container.tare): registered_g}
        return {}

    def _keep_register(
        self, row: int, container: Container, old_code: str | None, changes: Changes, event: Event
    ) -> None:
        record = self._record
        is_renumbered = (row, container.number) in changes
        is_entry = event.data["source"] != "undo"
        if (
            is_renumbered
            and is_entry
            and (tare := self._tare_from_register(row, container, changes))
        ):
            self._add(tare, None, source="register", follows=event.id)
        if is_renumbered or (row, container.tare) in changes:
            self.tares.follow(record, row, container, old_code, event)
        values = record.given.boxes(row)
        code = values.get(container.number)
        if code is None:
            return
        use = {"test": record.test.id, "row": row, "key": container.number}
        latest = self._store.registered(TIN_USE, code)
        if due_weighing(container, values) and (latest is None or latest.data != use):
            self._journal.register(TIN_USE, code, use, who=self._who)

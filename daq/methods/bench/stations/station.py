"""What the balance and the cone have in common."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from daq.common.errors import UserError
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.tares import TareKeeper
from daq.methods.bench.sheets.vessels import Weighing
from daq.methods.bench.sheets.writer import Changes, Scribe
from daq.recording.calibration.history import day_of
from daq.recording.calibration.states import Standings
from daq.recording.journal import Journal
from daq.store.rows import TestRow
from drivers import Instrument, Reading


@dataclass(frozen=True)
class Target:
    """The box that the next value goes into."""

    test: TestRow
    row: int
    key: str
    who: str
    text: str
    why: str | None = None
    tin: str | None = None
    weighing: Weighing | None = None
    is_check: bool = False  # a further dry weighing, to see whether the mass is constant


@dataclass(frozen=True)
class News:
    """The latest thing that happened. `serial` goes up each time, so none is shown twice."""

    serial: int
    stored: bool
    message: str
    value: float | None = None
    warnings: tuple[str, ...] = ()
    refused: bool = False  # a value was read, and was refused or held
    tin: str | None = None
    weighing: Weighing | None = None
    outdated_tin: str | None = None  # its tare has changed, and sheets still hold the earlier one


@dataclass(frozen=True)
class Held:
    """A value that is possible but suspect, kept until the operator accepts it or moves on."""

    target: Target
    changes: Changes
    about: dict[str, Any]


class Station:
    def __init__(self, journal: Journal, name: str, instrument: Instrument) -> None:
        self.name = name
        self.instrument = instrument
        self.target: Target | None = None
        self.news: News | None = None
        self.standings: Standings | None = None
        self._journal = journal
        self._held: Held | None = None
        self._stored: list[tuple[TestRow, int]] = []  # the events that undo takes back, last first

    def cancel(self) -> None:
        self.target = self._held = None

    def accept(self, who: str, why: str) -> None:
        if self._held is None:
            raise UserError(f"{self.name} holds nothing to accept.")
        held = self._held
        self._store(held.target, held.changes, held.about, who=who, why=why)
        self.cancel()

    def undo(self, who: str, why: str | None) -> None:
        if not self._stored:
            raise UserError(
                f"{self.name} has nothing to undo. Use `soildaq sheet undo` on the test."
            )
        test, event_id = self._stored[-1]
        record = self._load(test)
        scribe = Scribe(self._journal, record, who)
        (row, key), *_ = scribe.undo(why, event_id)
        self._stored.pop()
        self.cancel()
        self._tell(False, f"Took back {record.entry(row, key).label} of {record.place(row)}.")
        self._tell_of_tares(scribe.tares)

    @property
    def _in_hand(self) -> Target | None:
        """The box that is awaited, or whose value is held."""
        return self.target or (self._held.target if self._held else None)

    def _status(self) -> dict[str, Any]:
        target = self._in_hand
        aimed = target and {
            "test": target.test.name,
            "sample": target.test.sample,
            **{key: getattr(target, key) for key in ("row", "key", "tin", "text")},
        }
        return {
            "name": self.name,
            "instrument": self.instrument.name,
            "target": aimed,
            "held": self._held is not None,
            "can_undo": bool(self._stored),
            "news": self.news and asdict(self.news),
        }

    def _load(self, test: TestRow) -> SheetRecord:
        return SheetRecord.load(self._journal.store, test)

    def _about(self, reading: Reading) -> dict[str, Any]:
        return {
            "instrument": self.instrument.name,
            "settings": self.instrument.settings,
            "raw": reading.raw.decode("latin-1"),
            "resolution": reading.resolution,
        }

    def _store(
        self,
        target: Target,
        changes: Changes,
        about: dict[str, Any],
        *,
        who: str | None = None,
        why: str | None = None,
    ) -> None:
        record = self._load(target.test)
        scribe = Scribe(self._journal, record, who or target.who)
        if record.value(target.row, target.key) is not None and not (target.why or target.is_check):
            raise UserError(f"{target.text} was filled meanwhile")
        scribe.checked(changes)
        event = scribe.write(changes, source="captured", why=why or target.why, **about)
        self._note_stored(target.test, event.id)
        value = float(changes[target.row, target.key] or 0)
        unit = record.entry(target.row, target.key).unit
        message = f"{value:.10g} {unit}: {target.text}.{about.get('remark', '')}"
        message += self._advice(record, target)
        self._tell(True, message, value, tuple(about.get("warnings", ())))
        self._add_to_news(tin=target.tin, weighing=target.weighing)
        self._tell_of_tares(scribe.tares)

    def _advice(self, record: SheetRecord, target: Target) -> str:
        """What to do next, to follow the news of a stored value."""
        return ""

    def _tell_of_tares(self, tares: TareKeeper) -> None:
        warnings = (*(self.news.warnings if self.news else ()), *tares.warnings)
        self._add_to_news(warnings=warnings, outdated_tin=tares.outdated_tin)

    def _add_to_news(self, **details: Any) -> None:
        self.news = self.news and replace(self.news, **details)

    def _note_stored(self, test: TestRow, event_id: int) -> None:
        self._stored = [(test, event_id)]

    def _set_aside(
        self, target: Target, changes: Changes, about: dict[str, Any], why: str, *, hold: bool
    ) -> None:
        """Keep it off the sheet, but not out of the record."""
        value = float(changes[target.row, target.key] or 0)
        data = {"row": target.row, "key": target.key, "value": value, **about}
        self._journal.add(self._load(target.test), "set_aside", data, who=target.who, why=why)
        self._held = Held(target, changes, about) if hold else None
        self._refuse(why, value)

    def _refuse(self, why: str, value: float) -> None:
        self._tell(False, f"Not stored: {why.rstrip('.')}.", value, refused=True)

    def _tell(
        self,
        stored: bool,
        message: str,
        value: float | None = None,
        warnings: tuple[str, ...] = (),
        *,
        refused: bool = False,
    ) -> None:
        serial = self.news.serial + 1 if self.news else 1
        if stored and self.standings:
            today = day_of(self._journal.stamp()["utc"])
            warnings += tuple(self.standings.warnings(today, self.instrument.name))
        self.news = News(serial, stored, message, value, warnings, refused)

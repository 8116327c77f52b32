"""The register of tins, what is in the oven, and each tin's tares through the years."""

from datetime import datetime
from typing import NotRequired

from typing_extensions import TypedDict

from daq.common.clock import utc_text
from daq.common.errors import NotFoundError
from daq.common.messages import Message
from daq.methods.bench.sheets.tins.assignments import TinAssignment, unfinished_assignments
from daq.methods.bench.sheets.tins.drying import ready_at_s
from daq.methods.bench.sheets.tins.register import TinTare, tin_code
from daq.methods.bench.sheets.tins.tares import TareUse, uses_of
from daq.methods.record import RecordSummary
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader


class TinOnSheet(TypedDict):
    tin: str
    test: str
    sample: str
    kind: str
    row: int
    due: str | None  # the key of the box that is weighed next
    due_label: str | None
    owes_tare: bool
    checking: bool  # it has a dry mass already


class TinInOven(TinOnSheet):
    since_utc: str
    hours: float
    dry: bool  # it has had its time in the oven
    dry_utc: str  # when it had, or will have


class ListedTin(TypedDict):
    """One that is in use has the keys of `TinOnSheet` too."""

    tin: str
    tare_g: float | None
    test: NotRequired[str]
    sample: NotRequired[str]
    kind: NotRequired[str]
    row: NotRequired[int]
    due: NotRequired[str | None]
    due_label: NotRequired[str | None]
    owes_tare: NotRequired[bool]
    checking: NotRequired[bool]


class TinLists(TypedDict):
    tins: list[ListedTin]
    oven: list[TinInOven]


class SheetWithTare(RecordSummary):
    title: str


class TareVersion(TypedDict):
    tare_g: float | None
    instrument: str | None
    who: str
    why: str | None
    utc: str
    sheets: list[SheetWithTare]


class TareHistory(TypedDict):
    tin: str
    tare_g: float | None
    tares: list[TareVersion]


def tin_lists(settings: Settings, now_s: float) -> TinLists:
    with reading(settings.database) as store:
        return {"tins": all_tins(store), "oven": tins_in_oven(store, now_s)}


def all_tins(store: Reader) -> list[ListedTin]:
    """Every tin that is registered or in use, in the order of their numbers."""
    tares_g = {entry.code: TinTare.read(entry).tare_g for entry in store.register(TinTare.kind)}
    tins: dict[str, ListedTin] = {
        code: {"tin": code, "tare_g": tare_g} for code, tare_g in tares_g.items()
    }
    for tin in unfinished_assignments(store):
        tins[tin.code] = {"tare_g": tares_g.get(tin.code), **_on_sheet(tin)}
    return [tins[code] for code in sorted(tins, key=lambda code: (len(code), code))]


def tins_in_oven(store: Reader, now_s: float) -> list[TinInOven]:
    """Longest in first."""
    tins: list[TinInOven] = []
    for tin in unfinished_assignments(store):
        ready_s, wet = ready_at_s(tin), tin.weighed_wet
        if ready_s is None or wet is None:
            continue
        wet_utc_s = datetime.fromisoformat(wet.entered_utc).timestamp()
        tins.append(
            {
                **_on_sheet(tin),
                "since_utc": wet.entered_utc,
                "hours": round((now_s - wet.entered_s) / 3600, 2),
                "dry": now_s >= ready_s,
                "dry_utc": utc_text(wet_utc_s + ready_s - wet.entered_s),
            }
        )
    return sorted(tins, key=lambda tin: (-tin["hours"], len(tin["tin"]), tin["tin"]))


def _on_sheet(tin: TinAssignment) -> TinOnSheet:
    due = tin.container.dry if tin.is_in_oven else tin.due
    if due is None and tin.owes_tare:
        due = tin.container.tare
    return {
        "tin": tin.code,
        "test": tin.record.name,
        "sample": tin.record.test.sample,
        "kind": tin.record.test.kind,
        "row": tin.row,
        "due": due,
        "due_label": tin.record.entry(tin.row, due).label if due else None,
        "owes_tare": tin.owes_tare,
        "checking": tin.weighed_dry is not None,
    }


def unknown_tin(code: str) -> NotFoundError:
    return NotFoundError(Message("no_such_tin", "Tin {tin} is not in the register.", tin=code))


def tare_history(settings: Settings, typed_code: str) -> TareHistory:
    """Oldest first. A tare that was registered twice has its sheets under the later entry."""
    code = tin_code(typed_code)
    with reading(settings.database) as store:
        versions = [(entry, TinTare.read(entry)) for entry in store.versions(TinTare.kind, code)]
        if not versions:
            raise unknown_tin(code)
        latest_with = {tare.tare_g: entry for entry, tare in versions if tare.tare_g}
        uses = uses_of(store, code, latest_with)
    tares: list[TareVersion] = [
        {
            "tare_g": tare.tare_g,
            "instrument": tare.instrument,
            "who": entry.who,
            "why": entry.why,
            "utc": entry.utc,
            "sheets": _sheets([use for use in uses if latest_with[use.tare_g] is entry]),
        }
        for entry, tare in versions
    ]
    return {"tin": code, "tare_g": tares[-1]["tare_g"], "tares": tares}


def _sheets(uses: list[TareUse]) -> list[SheetWithTare]:
    records = {use.record.name: use.record for use in uses}
    return [{**record.summary(), "title": record.sheet.title} for record in records.values()]

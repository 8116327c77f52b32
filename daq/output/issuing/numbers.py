"""The stamp that a report's next issue would get."""

from dataclasses import dataclass
from typing import Any

from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.output.issuing.issued import NUMBER, ULR, citation, revisions
from daq.queries.scope import Scope
from daq.settings.numbering import IssuingTable, laid_out
from daq.store.reader import Reader
from daq.view.stamp import Stamp


@dataclass(frozen=True)
class Allotment:
    stamp: Stamp
    entries: dict[str, tuple[str, dict[str, Any]]]  # for the register, by kind: code and data


def allot(
    store: Reader,
    table: IssuingTable,
    scope: Scope,
    *,
    who: str,
    utc: str,
    why: str | None,
    ulr: str | None,
) -> Allotment:
    earlier, year = revisions(store, scope), int(local_text(utc, "%Y"))
    if earlier and not why:
        raise UserError(
            f"This would replace {citation(earlier[-1])}. Say what changed, with --why."
        )
    if ulr and store.registered(ULR, ulr):
        raise UserError(f"ULR {ulr} is on another report.")
    entries = {} if earlier else {NUMBER: _next(store, NUMBER, table.number, year)}
    if table.ulr or ulr:  # a revision is a new document, with a ULR of its own
        entries[ULR] = (ulr, {}) if ulr else _next(store, ULR, table.ulr or "", year)
    for _, data in entries.values():
        data["scope"] = vars(scope)
    number = earlier[-1].data["number"] if earlier else entries[NUMBER][0]
    ulr = entries[ULR][0] if ULR in entries else None
    values = {"number": number, "revision": len(earlier), "ulr": ulr or ""}
    stamp = Stamp(
        number=number,
        revision=len(earlier),
        approved_by=who,
        issued_utc=utc,
        ulr=ulr,
        replaces=citation(earlier[-1]) if earlier else None,
        why=why,
        qr_text=table.qr and table.qr.format(**values),
    )
    return Allotment(stamp, entries)


def _next(store: Reader, kind: str, layout: str, year: int) -> tuple[str, dict[str, Any]]:
    """Serials start again each year if the layout shows the year. None is ever used twice."""
    counted = (each.data for each in store.register(kind, limit=200) if "serial" in each.data)
    last = next(counted, {"serial": 0, "year": year})
    goes_on = laid_out(layout, 1, last["year"]) == laid_out(layout, 1, year)
    serial = last["serial"] + 1 if goes_on else 1
    while store.registered(kind, laid_out(layout, serial, year)):
        serial += 1
    return laid_out(layout, serial, year), {"serial": serial, "year": year}

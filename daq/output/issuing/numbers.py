"""The number, the ULR and the stamp that a report's next issue would get."""

from dataclasses import dataclass

from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.output.issuing.issued import revisions, stored_scope
from daq.queries.scope import Scope
from daq.settings.numbering import IssuingTable, laid_out
from daq.store.reader import Reader
from daq.store.register import NumberEntry, UlrEntry
from daq.view.stamp import Stamp

_RECENT = 200  # entries searched for the last serial; a ULR that was typed has none


@dataclass(frozen=True)
class Allotment:
    """What the next issue of a report would get."""

    number: str
    stamp: Stamp
    new_numbers: list[tuple[str, NumberEntry]]  # each code and entry, to be stored with the report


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
    """Stores nothing. A revision keeps the report's number, but gets a ULR of its own."""
    earlier, year = revisions(store, scope), int(local_text(utc, "%Y"))
    replaces = earlier[-1].citation if earlier else None
    if replaces and not why:
        raise UserError(
            Message(
                "revision_needs_reason",
                "This would replace {report}.",
                terminal="Say what changed, with --why.",
                page="Say what changed.",
                report=replaces,
            )
        )
    if UlrEntry.find(store, ulr):
        raise UserError(Message("ulr_in_use", "ULR {ulr} is on another report.", ulr=ulr))

    new_numbers: list[tuple[str, NumberEntry]] = []
    if earlier:
        number = earlier[-1].report.number
    else:
        number, entry = _next_number(store, NumberEntry, table.number, year, scope)
        new_numbers.append((number, entry))
    if ulr:
        new_numbers.append((ulr, UlrEntry(scope=stored_scope(scope))))
    elif table.ulr:
        ulr, entry = _next_number(store, UlrEntry, table.ulr, year, scope)
        new_numbers.append((ulr, entry))

    revision = len(earlier)
    qr_text = table.qr.format(number=number, revision=revision, ulr=ulr or "") if table.qr else None
    stamp = Stamp(
        number=number,
        revision=revision,
        approved_by=who,
        issued_utc=utc,
        ulr=ulr,
        replaces=replaces,
        why=why,
        qr_text=qr_text,
    )
    return Allotment(number, stamp, new_numbers)


def _next_number(
    store: Reader, form: type[NumberEntry], layout: str, year: int, scope: Scope
) -> tuple[str, NumberEntry]:
    """Serials start again each year if the layout shows the year. None is ever used twice."""
    serial = 1
    for last in map(form.read, store.register(form.kind, limit=_RECENT)):
        if last.serial is not None and last.year is not None:
            if laid_out(layout, 1, last.year) == laid_out(layout, 1, year):
                serial = last.serial + 1
            break
    while store.registered(form.kind, laid_out(layout, serial, year)):
        serial += 1
    return laid_out(layout, serial, year), form(serial=serial, year=year, scope=stored_scope(scope))

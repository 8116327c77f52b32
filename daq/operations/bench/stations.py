"""Telling a balance or a cone what comes next."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import Field

from daq.common.errors import UserError
from daq.common.validation import Label
from daq.methods.bench.sheets.record import MOST_ROWS
from daq.methods.bench.sheets.typed import tin_code
from daq.methods.bench.stations import targets
from daq.methods.bench.stations.balance import BalanceStation
from daq.methods.bench.stations.cone import ConeStation
from daq.methods.bench.stations.questions import Reply
from daq.methods.bench.stations.station import Target
from daq.operations.bench.sheets import sheet_record
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.settings.lab import named

AnyStation = BalanceStation | ConeStation
_Station = TypeVar("_Station", bound=AnyStation)


class Drop(Reason):
    test: Label
    row: int | None = Field(default=None, ge=1, le=MOST_ROWS, description="Default: the next.")


class Weigh(Reason):
    """A tin alone gets the weighing that it is due for; with `why`, its last one over again."""

    tin: Label | None = None
    test: Label | None = Field(default=None, description="The sheet that a free tin goes on.")
    row: int | None = Field(default=None, ge=1, le=MOST_ROWS)
    box: Label | None = Field(default=None, description="The key of a mass, or of a container.")
    empty: bool = Field(default=False, description="Weigh the tin for the register.")


class Answering(Reason):
    answer: Reply
    question: int | None = Field(default=None, description="Its id. Default: the open question.")


def station(lab: Lab, kind: str, name: str) -> AnyStation:
    if kind == "cones":
        return _named("cone", name, lab.cones)
    return _named("balance", name, lab.balances)


def _named(kind: str, name: str, stations: Mapping[str, _Station]) -> _Station:
    """A lab's only balance, or only cone, is also called `-`."""
    if name != "-":
        return named(kind, name, stations)
    if len(stations) != 1:
        choose = f"Choose {' or '.join(stations)} with --{kind}."
        raise UserError(choose if stations else f"The lab file has no {kind}.")
    return next(iter(stations.values()))


def weigh(lab: Lab, name: str, request: Weigh, who: str) -> dict[str, Any]:
    balance = _named("balance", name, lab.balances)
    balance.cancel()
    try:
        if request.empty and request.tin:
            balance.register(tin_code(request.tin), who)
        else:
            balance.aim(*_weighing(lab, request, who))
    except UserError:
        # What is on the pan belongs to this refused tin, and must not go to another.
        balance.pan.spend()
        raise
    return balance.status()


def _weighing(lab: Lab, request: Weigh, who: str) -> tuple[Target, int | None]:
    record = sheet_record(lab, request.test) if request.test else None
    if request.tin:
        code = tin_code(request.tin)
        assigned = None
        if record and not request.why:
            assigned = targets.assign(lab.journal, record, code, request.row, request.box, who)
        target = targets.for_tin(lab.journal, code, who, request.why, request.box)
        if (record and record.test.id != target.test.id) or request.row not in (None, target.row):
            place = sheet_record(lab, target.test.name).place(target.row)
            raise UserError(f"Tin {code} is on {place}, not where you say.")
        return target, assigned
    if record is None:
        raise UserError("Give a tin's number, or a test.")
    row, key = targets.next_box(record, "balance", request.row, request.box)
    return targets.for_box(record, row, key, who, request.why), None


def answer(lab: Lab, name: str, request: Answering, who: str) -> dict[str, Any]:
    balance = _named("balance", name, lab.balances)
    balance.answer(request.answer, request.question, who, request.why)
    return balance.status()


def arm_cone(lab: Lab, name: str, request: Drop, who: str) -> dict[str, Any]:
    cone, record = _named("cone", name, lab.cones), sheet_record(lab, request.test)
    lab.require_gauge_free(cone.instrument.name)
    key = next((entry.key for entry in record.sheet.columns if entry.instrument == "cone"), None)
    if key is None:
        raise UserError(f"{record.name} is a {record.test.kind} sheet, which has no penetration.")
    row, key = targets.next_box(record, "cone", request.row, key)
    cone.arm(targets.for_box(record, row, key, who, request.why))
    return cone.status()


def act(lab: Lab, kind: str, name: str, action: str, request: Reason, who: str) -> dict[str, Any]:
    chosen = station(lab, kind, name)
    if action == "cancel":
        chosen.cancel()
    elif action == "nil":
        _named("balance", name, lab.balances).nil(who)
    elif action == "undo":
        chosen.undo(who, request.why)
    elif request.why:
        chosen.accept(who, request.why)
    else:
        raise UserError("Say why the value is right after all.")
    return chosen.status()

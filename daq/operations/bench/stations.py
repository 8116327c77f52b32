"""Telling a balance or a cone what comes next."""

from collections.abc import Mapping
from typing import Literal, TypeVar

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Label
from daq.methods.bench.sheets.record import MOST_ROWS
from daq.methods.bench.sheets.tins.register import tin_code
from daq.methods.bench.stations import targets
from daq.methods.bench.stations.balance import BalanceStation
from daq.methods.bench.stations.cone import ConeStation
from daq.methods.bench.stations.keyboard import is_keyboard
from daq.methods.bench.stations.keyboard_cone import KeyboardCone
from daq.methods.bench.stations.runners import Stations
from daq.methods.bench.stations.status import BalanceStatus, ConeStatus, Reply
from daq.methods.bench.stations.weighing import WeighingStation
from daq.operations.bench.sheets import sheet_record
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.settings.lab import named
from drivers import Fault

StationKind = Literal["balances", "cones"]
StationAction = Literal["accept", "cancel", "undo", "nil"]
_Station = TypeVar("_Station", BalanceStation, ConeStation)


class ConeTrial(Reason):
    test: Label
    row: int | None = Field(default=None, ge=1, le=MOST_ROWS, description="Default: the next.")
    with_zero: bool = Field(
        default=True, description="A keyboard cable sends a zero first, and then the reading."
    )


class NextWeighing(Reason):
    """A tin alone gets the weighing that it is due for; with `why`, its last one over again."""

    tin: Label | None = Field(default=None, title="Tin number")
    test: Label | None = Field(default=None, description="The sheet that a free tin goes on.")
    row: int | None = Field(default=None, ge=1, le=MOST_ROWS)
    box: Label | None = Field(default=None, description="The key of a mass, or of a container.")
    empty: bool = Field(default=False, description="Weigh the tin for the register.")


class ReplyToQuestion(Reason):
    answer: Reply
    question: int | None = Field(default=None, description="Its id. Default: the open question.")


def find_balance(lab: Lab, name: str) -> WeighingStation:
    if is_keyboard(name):
        return lab.runners(Stations).keyboard_balance(name)
    return find_connected_balance(lab, name)


def find_connected_balance(lab: Lab, name: str) -> BalanceStation:
    return _find("balance", name, lab.runners(Stations).balances)


def find_station(
    lab: Lab, kind: StationKind, name: str
) -> WeighingStation | ConeStation | KeyboardCone:
    return _find_cone(lab, name) if kind == "cones" else find_balance(lab, name)


def _find_cone(lab: Lab, name: str) -> ConeStation | KeyboardCone:
    if is_keyboard(name):
        return lab.runners(Stations).keyboard_cone(name)
    return _find("cone", name, lab.runners(Stations).cones)


def _find(kind: str, name: str, stations: Mapping[str, _Station]) -> _Station:
    """A lab's only balance, or only cone, is also called `-`."""
    if name != "-":
        return named(kind, name, stations)
    if not stations:
        raise UserError(Message("no_station", "The lab file has no {kind}.", kind=kind))
    if len(stations) > 1:
        raise UserError(
            Message(
                "several_stations",
                "The lab has more than one {kind}: {names}.",
                terminal="Choose one with --{kind}.",
                kind=kind,
                names=list(stations),
            )
        )
    return next(iter(stations.values()))


def weigh(lab: Lab, name: str, request: NextWeighing, who: str) -> BalanceStatus:
    """Tell the balance what is weighed next. It stores the mass when that comes."""
    balance = find_balance(lab, name)
    balance.cancel()
    try:
        if request.tin and request.empty:
            balance.await_empty_tin(tin_code(request.tin), who)
        elif request.tin:
            _await_tin(lab, balance, tin_code(request.tin), request, who)
        elif request.test:
            record = sheet_record(lab, request.test)
            row, key = targets.next_box(record, "balance", request.row, request.box)
            balance.await_box(targets.for_box(lab.store, record, row, key, who, request.why))
        else:
            raise UserError(Message("nothing_to_weigh", "Give a tin's number, or a test."))
    except UserError:
        # What is on the pan belongs to this refused tin, and must not go to another.
        balance.ignore_load()
        raise
    return balance.status()


def _await_tin(
    lab: Lab, balance: WeighingStation, code: str, request: NextWeighing, who: str
) -> None:
    record = sheet_record(lab, request.test) if request.test else None
    scan_event_id = None
    if record and not request.why:
        scan_event_id = targets.assign_tin(lab.journal, record, code, request.row, request.box, who)
    target = targets.for_tin(lab.journal, code, who, request.why, request.box)
    if (record and record.test.id != target.test.id) or request.row not in (None, target.row):
        raise UserError(
            Message(
                "tin_elsewhere",
                "Tin {tin} is on {place}, which is not the place that you chose.",
                tin=code,
                place=sheet_record(lab, target.test.name).place(target.row),
            )
        )
    balance.await_box(target, scan_event_id)


def answer(lab: Lab, name: str, request: ReplyToQuestion, who: str) -> BalanceStatus:
    balance = find_balance(lab, name)
    balance.answer(request.answer, request.question, who, request.why)
    return balance.status()


def command_failure(balance: str, action: Literal["tare", "zero"], fault: Fault) -> Message:
    """What to say when a balance did not confirm a tare or a zero."""
    done = "tared" if action == "tare" else "zeroed"
    if fault.kind == "not_zeroed":
        return Message(
            "balance_not_zeroed",
            "{balance} is NOT {done}. {problem}",
            balance=balance,
            done=done,
            problem=fault.message,
        )
    if fault.kind == "unconfirmed":
        return Message(
            "balance_zero_unconfirmed",
            "{balance} may not be {done}. {problem}",
            balance=balance,
            done=done,
            problem=fault.message,
        )
    return Message(
        "balance_command_failed", "{balance}: {problem}", balance=balance, problem=fault.message
    )


def arm_cone(lab: Lab, name: str, request: ConeTrial, who: str) -> ConeStatus:
    cone, record = _find_cone(lab, name), sheet_record(lab, request.test)
    if isinstance(cone, ConeStation):
        lab.require_free_instrument(cone.instrument.name)
    key = next((entry.key for entry in record.sheet.columns if entry.instrument == "cone"), None)
    if key is None:
        raise UserError(
            Message(
                "sheet_has_no_cone",
                "{test} is a {title} sheet, which has no penetration.",
                test=record.name,
                title=record.sheet.title.lower(),
            )
        )
    row, key = targets.next_box(record, "cone", request.row, key)
    target = targets.for_box(lab.store, record, row, key, who, request.why)
    if isinstance(cone, KeyboardCone):
        cone.arm(target, with_zero=request.with_zero)
    else:
        cone.arm(target)
    return cone.status()


def act(
    lab: Lab, kind: StationKind, name: str, action: StationAction, request: Reason, who: str
) -> BalanceStatus | ConeStatus:
    """Do what a station's button asks. "nil" stores 0 for the sieve that is awaited."""
    station = find_station(lab, kind, name)
    match action:
        case "cancel":
            station.cancel()
        case "nil" if isinstance(station, WeighingStation):
            station.store_empty_sieve(who)
        case "nil":
            raise UserError(Message("cone_has_no_sieve", "Only a balance weighs sieves."))
        case "undo":
            station.undo(who, request.why)
        case "accept" if request.why:
            station.accept(who, request.why)
        case "accept":
            raise UserError(
                Message(
                    "accept_needs_reason",
                    "Say why the value is right after all.",
                    terminal="Add --why.",
                )
            )
    return station.status()

"""The JSON API for balances and cones, and for the sheets that they fill."""

from typing import Literal

from fastapi import APIRouter
from typing_extensions import TypedDict

from daq.common.errors import UnavailableError
from daq.common.messages import Message
from daq.methods.bench.stations.runners import Stations
from daq.methods.bench.stations.status import BalanceStatus, ConeStatus
from daq.operations import answers
from daq.operations.bench import keyboard, sheets, stations, worklists
from daq.operations.bench.stations import StationAction, StationKind
from daq.operations.kept_values import LabTime
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.web.access import EngineOf, Operator, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Bench"], route_class=LightRoute)


class StationList(TypedDict, total=False):
    """It has the one key that was asked for."""

    balances: list[BalanceStatus]
    cones: list[ConeStatus]


@router.get("/stations/{kind}", name="stations")
def all_stations(kind: StationKind, engine: EngineOf) -> StationList:
    """The status of every balance, or every cone. Polling this keeps an idle balance live."""

    def look(lab: Lab) -> StationList:
        group = lab.runners(Stations)
        if kind == "cones":
            return {"cones": [cone.status() for cone in group.cones.values()]}
        for name, balance in group.balances.items():
            if not balance.instrument.is_print_key:
                lab.hub.request(name)
        return {"balances": [balance.status() for balance in group.balances.values()]}

    return engine.ask(look)


@router.post("/stations/balances/{name}/weigh")
def weigh(
    name: str, request: stations.NextWeighing, engine: EngineOf, who: Operator
) -> BalanceStatus:
    """Say what the next settled mass is for."""
    return engine.change(lambda lab: stations.weigh(lab, name, request, who))


@router.post("/stations/balances/{name}/answer")
def answer(
    name: str, request: stations.ReplyToQuestion, engine: EngineOf, who: Operator
) -> BalanceStatus:
    """Answer the `question` in the balance's status. `drop` also clears an `unanswered` mass."""
    return engine.change(lambda lab: stations.answer(lab, name, request, who))


@router.post("/stations/balances/{name}/command/{action}")
def command(
    name: str, action: Literal["tare", "zero"], engine: EngineOf, who: Operator
) -> answers.Answer:
    """Tare or zero a balance."""
    balance = engine.ask(lambda lab: stations.find_connected_balance(lab, name))
    engine.ask(lambda lab: balance.check_command(action))
    # The balance may take seconds to answer, so this does not run in the engine's thread.
    fault = engine.lab.hub.command(balance.name, action)
    if fault and fault.kind == "unconfirmed" and balance.instrument.is_print_key:
        sent = Message("balance_command_sent", "Sent to {balance}.", balance=balance.name)
        look = Message("balance_cannot_confirm", "Check that its display shows zero.")
        return answers.answer(sent, [look])
    if fault:
        raise UnavailableError(stations.command_failure(balance.name, action, fault))
    engine.ask(lambda lab: balance.pan.note_zeroed())
    if action == "tare":
        return answers.answer(Message("balance_tared", "{balance} is tared.", balance=balance.name))
    return answers.answer(Message("balance_zeroed", "{balance} is zeroed.", balance=balance.name))


@router.post("/stations/cones/{name}/arm")
def arm_cone(name: str, request: stations.ConeTrial, engine: EngineOf, who: Operator) -> ConeStatus:
    """Arm the cone for a trial."""
    return engine.change(lambda lab: stations.arm_cone(lab, name, request, who))


@router.post("/stations/balances/{name}/keys")
def balance_keys(
    name: str, request: keyboard.WeighingLine, engine: EngineOf, who: Operator
) -> BalanceStatus:
    """One line from a keyboard cable or a scanner: a mass if one is awaited, or else a tin.

    The name is `keyboard:` and a word of your choice. The other routes of a station take it too.
    """
    return engine.change(lambda lab: keyboard.key_weighing(lab, name, request, who))


@router.post("/stations/cones/{name}/keys")
def cone_keys(
    name: str, request: keyboard.KeyedLine, engine: EngineOf, who: Operator
) -> ConeStatus:
    """One line from the keyboard cable of an armed cone: its zero, or its reading."""
    return engine.change(lambda lab: keyboard.key_penetration(lab, name, request))


@router.get("/stations/{kind}/{name}")
def station_status(kind: StationKind, name: str, engine: EngineOf) -> BalanceStatus | ConeStatus:
    """The live value, what is awaited, and what last happened. `-` names the only one."""
    return engine.ask(lambda lab: stations.find_station(lab, kind, name).status())


@router.post("/stations/{kind}/{name}/{action}")
def act(
    kind: StationKind,
    name: str,
    action: StationAction,
    request: Reason,
    engine: EngineOf,
    who: Operator,
) -> BalanceStatus | ConeStatus:
    """Accept a held value, stop waiting, take back the last capture, or pass an empty sieve."""
    return engine.change(lambda lab: stations.act(lab, kind, name, action, request, who))


@router.post("/sheets/{test}/box")
def type_box(
    test: str, request: sheets.TypedBox, engine: EngineOf, who: Operator
) -> sheets.BoxAnswer:
    """Type one value. If the answer has a `question`, nothing was stored."""
    return engine.change(lambda lab: sheets.type_box(lab, test, request, who))


@router.get("/time")
async def lab_time(engine: EngineOf) -> LabTime:
    """From this, a page times a value that it must keep until contact returns."""
    return LabTime(at_s=engine.lab.timeline.now())


@router.get("/worklists/{kind}")
def worklist(
    kind: StationKind, services: ServicesOf, test: str | None = None
) -> worklists.Worklist:
    """Recent open sheets with room for a mass, or a penetration. `test` comes first, regardless.

    `next_loose` is the label of the next mass that is not weighed in a numbered container.
    """
    return services.calculator.run(worklists.worklist, kind.removesuffix("s"), test)

"""The JSON API for balances and cones, and what stands around them: tins, the oven and sheets."""

from itertools import islice
from typing import Any, Literal

from fastapi import APIRouter

from daq.common.errors import UnavailableError, UserError
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.tins import inventory, oven
from daq.methods.bench.stations.balance import BalanceStation
from daq.methods.bench.stations.targets import empty_boxes
from daq.operations.bench import boxes, stations
from daq.operations.bench.questions import Asked
from daq.operations.lab import Lab
from daq.operations.outcome import Answer, Reason
from daq.queries.lookup import find_test
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.web.access import EngineOf, Operator, ServicesOf

router = APIRouter(prefix="/api", tags=["Bench"])

Kind = Literal["balances", "cones"]
_SEARCHED, _LISTED = 300, 50


@router.get("/stations/{kind}", name="stations")
def all_stations(kind: Kind, engine: EngineOf) -> dict[str, Any]:
    """The status of every balance, or every cone. Polling this keeps an idle balance live."""

    def look(lab: Lab) -> list[dict[str, Any]]:
        if kind == "cones":
            return [cone.status() for cone in lab.cones.values()]
        for name, balance in lab.balances.items():
            if not balance.instrument.is_print_key:
                lab.hub.request(name)
        return [balance.status() for balance in lab.balances.values()]

    return {kind: engine.ask(look)}


@router.post("/stations/balances/{name}/weigh")
def weigh(name: str, request: stations.Weigh, engine: EngineOf, who: Operator) -> dict[str, Any]:
    """Say what the next settled mass is for."""
    return engine.change(lambda lab: stations.weigh(lab, name, request, who))


@router.post("/stations/balances/{name}/answer")
def answer(
    name: str, request: stations.Answering, engine: EngineOf, who: Operator
) -> dict[str, Any]:
    """Answer the `question` in the balance's status. `drop` also clears an `unanswered` mass."""
    return engine.change(lambda lab: stations.answer(lab, name, request, who))


@router.post("/stations/balances/{name}/command/{action}")
def command(name: str, action: Literal["tare", "zero"], engine: EngineOf, who: Operator) -> Answer:
    """Tare or zero a balance."""
    balance = engine.ask(lambda lab: stations.station(lab, "balances", name))
    assert isinstance(balance, BalanceStation)
    if action not in balance.instrument.commands:
        raise UserError(f"{balance.name} takes no {action} command. Use its own key.")
    if engine.ask(lambda lab: balance.pan.is_loaded and balance.target and balance.target.tin):
        raise UserError("A numbered tin is weighed gross. Take it off the pan first.")
    if fault := engine.lab.hub.command(balance.name, action):
        raise UnavailableError(f"{balance.name}: {fault.message}")
    engine.ask(lambda lab: balance.pan.rezeroed())
    return Answer(message=f"{balance.name} is {'tared' if action == 'tare' else 'zeroed'}.")


@router.post("/stations/cones/{name}/arm")
def arm_cone(name: str, request: stations.Drop, engine: EngineOf, who: Operator) -> dict[str, Any]:
    """Arm the cone for a trial."""
    return engine.change(lambda lab: stations.arm_cone(lab, name, request, who))


@router.get("/stations/{kind}/{name}")
def station_status(kind: Kind, name: str, engine: EngineOf) -> dict[str, Any]:
    """The live value, what is awaited, and what last happened. `-` names the only one."""
    return engine.ask(lambda lab: stations.station(lab, kind, name).status())


@router.post("/stations/{kind}/{name}/{action}")
def act(
    kind: Kind,
    name: str,
    action: Literal["accept", "cancel", "undo", "nil"],
    request: Reason,
    engine: EngineOf,
    who: Operator,
) -> dict[str, Any]:
    """Accept a held value, stop waiting, take back the last capture, or pass a bare sieve."""
    return engine.change(lambda lab: stations.act(lab, kind, name, action, request, who))


@router.post("/sheets/{test}/box")
def type_box(test: str, request: boxes.TypedBox, engine: EngineOf, who: Operator) -> Asked:
    """Type one value. If the answer has a `question`, nothing was stored."""
    return engine.change(lambda lab: boxes.type_box(lab, test, request, who))


@router.get("/tins")
def tins(services: ServicesOf) -> dict[str, Any]:
    """Every tin that is registered or in use, and those in the oven, longest in first."""
    return services.calculator.run(_tins, services.engine.ask(lambda lab: lab.timeline.now()))


@router.get("/worklists/{kind}")
def worklist(kind: Kind, services: ServicesOf, test: str | None = None) -> dict[str, Any]:
    """Recent open sheets with room for a mass, or a penetration. `test` comes first, regardless.

    `next_loose` is the label of the next mass that is not weighed in a numbered container.
    """
    return services.calculator.run(_worklist, kind.removesuffix("s"), test)


def _tins(settings: Settings, now_s: float) -> dict[str, Any]:
    with reading(settings.database) as store:
        return {"tins": inventory(store), "oven": oven(store, now_s)}


def _worklist(settings: Settings, instrument: str, reference: str | None) -> dict[str, Any]:
    with reading(settings.database) as store:
        first = [find_test(store, reference, settings.frames)] if reference else []
        # A consolidation test outlasts many sheets, and is weighed at its end.
        found = {t.id: t for t in (*store.tests(limit=_SEARCHED), *store.latest_tests().values())}
        records = (SheetRecord.load(store, test) for test in found.values() if test not in first)
        with_room = (r for r in records if r.state == "open" and empty_boxes(r, instrument))
        listed = [SheetRecord.load(store, test) for test in first]
        listed += islice(with_room, _LISTED)
    return {"sheets": [_described(record) for record in listed]}


def _described(record: SheetRecord) -> dict[str, Any]:
    loose = (box for box in empty_boxes(record, "balance") if record.container_of(*box) is None)
    box = next(loose, None)
    return record.test.summary() | {
        "title": record.sheet.title,
        "next_loose": box and record.entry(*box).label,
    }

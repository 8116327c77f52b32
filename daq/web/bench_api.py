"""The JSON API for samples, sheets, balances and cones."""

from typing import Any, Literal

from fastapi import APIRouter

from daq.errors import UnavailableError, UserError
from daq.operations import register, sheets, stations
from daq.operations.outcome import Answer, Outcome, Reason
from daq.stations.balance import BalanceStation
from daq.web.access import EngineOf, Operator

router = APIRouter(prefix="/api", tags=["Bench"])

Kind = Literal["balances", "cones"]


@router.post("/projects")
def enter_project(request: register.Project, engine: EngineOf, who: Operator) -> Answer:
    """Add a project, or add to one."""
    return engine.change(lambda lab: register.enter_project(lab, request, who))


@router.post("/samples")
def enter_sample(request: register.Sample, engine: EngineOf, who: Operator) -> Answer:
    """Add a sample, or add to one."""
    return engine.change(lambda lab: register.enter_sample(lab, request, who))


@router.post("/tins")
def enter_tin(request: register.Tin, engine: EngineOf, who: Operator) -> Answer:
    """Register a container's tare."""
    return engine.change(lambda lab: register.enter_tin(lab, request, who))


@router.post("/sheets")
def open_sheet(request: sheets.NewSheet, engine: EngineOf, who: Operator) -> Outcome:
    """Open a sheet for a sample."""
    return engine.change(lambda lab: sheets.open_sheet(lab, request, who))


@router.post("/sheets/{test}/values")
def fill(test: str, request: sheets.Values, engine: EngineOf, who: Operator) -> Outcome:
    """Type values. Null or empty text empties a box; changing one needs `why`."""
    return engine.change(lambda lab: sheets.fill(lab, test, request, who))


@router.post("/sheets/{test}/undo")
def undo_entry(test: str, request: Reason, engine: EngineOf, who: Operator) -> Outcome:
    """Take back the last entry."""
    return engine.change(lambda lab: sheets.undo_entry(lab, test, request, who))


@router.post("/stations/balances/{name}/weigh")
def weigh(name: str, request: stations.Weigh, engine: EngineOf, who: Operator) -> dict[str, Any]:
    """Say what the next settled mass is for."""
    return engine.change(lambda lab: stations.weigh(lab, name, request, who))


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

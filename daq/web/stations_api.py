"""The JSON API for what stands around a balance or a cone: tins, the oven and sheets to fill."""

from itertools import islice
from typing import Any

from fastapi import APIRouter

from daq.acquisition.lab import Lab
from daq.lookup import find_test
from daq.settings.lab import Settings
from daq.sheets.record import SheetRecord
from daq.sheets.tins import inventory, oven
from daq.stations.targets import empty_boxes
from daq.store.connect import reading
from daq.web.access import EngineOf, ServicesOf
from daq.web.bench_api import Kind

router = APIRouter(prefix="/api", tags=["Bench"])

_SEARCHED, _LISTED = 300, 50


@router.get("/stations/{kind}")
def stations(kind: Kind, engine: EngineOf) -> dict[str, Any]:
    """The status of every balance, or every cone. Polling this keeps an idle balance live."""

    def look(lab: Lab) -> list[dict[str, Any]]:
        if kind == "cones":
            return [cone.status() for cone in lab.cones.values()]
        for name, balance in lab.balances.items():
            if not balance.instrument.is_print_key:
                lab.hub.request(name)
        return [balance.status() for balance in lab.balances.values()]

    return {kind: engine.ask(look)}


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

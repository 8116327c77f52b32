"""The JSON API behind a frame's page.

These read one test and calculate nothing, so they do not queue behind the calculator's reports.
"""

from dataclasses import asdict
from typing import Any

from fastapi import APIRouter

from daq.methods.consolidation.record.movements import (
    clusters,
    could_be_load,
    is_wrong_way,
    latest_cluster,
    movement_text,
)
from daq.methods.consolidation.record.readings import FLAGS, stage_readings
from daq.methods.consolidation.record.record import Record
from daq.operations.lab import Lab
from daq.queries.history import history
from daq.settings.lab import named
from daq.store.connect import reading
from daq.store.rows import ReadingRow
from daq.web.access import ServicesOf

router = APIRouter(prefix="/api", tags=["Frames"])

_LATEST_READINGS = 8


@router.get("/procedures")
def procedures(services: ServicesOf) -> dict[str, Any]:
    """The procedures with which a consolidation test can be started."""
    settings = services.settings
    listed = [
        {"procedure": name, "stresses_kpa": each.in_kpa(), "stage_min": each.times_min[-1]}
        for name, each in settings.procedures.items()
    ]
    return {"default": settings.lab.procedure, "procedures": listed}


@router.get("/frames/{frame}")
def frame_now(frame: str, services: ServicesOf) -> dict[str, Any]:
    """One frame, as in /api/status. `revision` changes with each reading or event of its test."""

    def look(lab: Lab) -> dict[str, Any]:
        named("frame", frame, lab.gauges)
        revision = None
        if logger := lab.logger_on(frame):
            record = logger.record
            newest = "WHERE test_id = ? ORDER BY id DESC LIMIT 1"
            rows = lab.store.select(ReadingRow, newest, [record.test.id])
            revision = f"{record.name}.{len(record.events)}.{rows[0].id if rows else 0}"
        return lab.frame_status(frame) | {"revision": revision}

    services.monitor.want()
    status = services.engine.ask(look)
    return status | {"progress": services.monitor.progress(status["stage_id"])}


@router.get("/frames/{frame}/test")
def latest_test(frame: str, services: ServicesOf) -> dict[str, Any]:
    """The frame's latest test: its stages, last readings, history and unexplained movement.

    If the frame has had none, the answer holds only `test`, which is null.
    """
    services.engine.ask(lambda lab: named("frame", frame, lab.gauges))
    with reading(services.settings.database) as store:
        test = store.latest_tests().get(frame)
        if test is None:
            return {"test": None}
        record = Record.load(store, test)
        readings = stage_readings(store, record)[-_LATEST_READINGS:]
    return record.summary() | {
        "specimen": record.specimen,
        "stages": _stages(record),
        "readings": [
            each.json() | {"remarks": [FLAGS[flag] for flag in each.flags]} for each in readings
        ],
        "history": [asdict(entry) for entry in history(record)],
        "unexplained": _unexplained(record),
    }


def _stages(record: Record) -> list[dict[str, Any]]:
    """Those begun, then those to come, whose `began_utc` is null."""
    stages = [(stage.plan, stage.planned_kpa, stage.t0_utc) for stage in record.stages]
    stages += [(plan, plan.stress_kpa, None) for plan in record.to_come]
    return [
        {
            "stage": number,
            **plan.model_dump(exclude={"times_min"}),
            "planned_kpa": planned_kpa,
            "began_utc": began_utc,
        }
        for number, (plan, planned_kpa, began_utc) in enumerate(stages, start=1)
    ]


def _unexplained(record: Record) -> dict[str, Any] | None:
    """The movements that the next answer would explain, and the causes that they could have."""
    cluster = latest_cluster(record)
    if not cluster:
        return None
    first, last = cluster[0], cluster[-1]
    rebounds = record.sign * (last.after_mm - first.before_mm) < 0
    possible = {
        "direction": any(is_wrong_way(record, movement) for movement in cluster),
        "load": any(could_be_load(record, movement) for movement in cluster),
        "reset": record.stage is not None,
        "soil": record.stage is not None,
        "dismantled": record.stage is not None and rebounds and not record.to_come,
    }
    return {
        "movements": [movement_text(movement) for movement in cluster],
        "causes": [cause for cause, could_be in possible.items() if could_be],
        "uncertainty_s": max(movement.uncertainty_s for movement in cluster),
        "other_gauge": any(movement.other_gauge for movement in cluster),
        "earlier": len(record.unexplained) - len(cluster),
        "possible_loads": _possible_loads(record),
    }


def _possible_loads(record: Record) -> list[dict[str, Any]]:
    """One movement of each cluster that could be the next load, oldest first."""
    found = []
    for cluster in clusters(record):
        if loads := [movement for movement in cluster if could_be_load(record, movement)]:
            found.append({"movement": loads[0].id, "text": movement_text(loads[0])})
    return found

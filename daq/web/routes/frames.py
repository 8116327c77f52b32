"""The JSON API behind a frame's page.

These use one test and calculate nothing, so they do not queue behind the calculator's reports.
"""

from typing import Literal

from fastapi import APIRouter
from typing_extensions import TypedDict

from daq.methods.bench.declaration import Value
from daq.methods.bench.kinds.consolidation_specimen import SpecimenBox, specimen_boxes
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.movements import (
    clusters,
    could_be_load,
    is_wrong_way,
    latest_cluster,
    movement_text,
    movement_time_text,
)
from daq.methods.consolidation.record.readings import FLAGS, ReadingJson, stage_readings
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.status_json import FrameStatus
from daq.methods.history import HistoryEntry
from daq.methods.record import RecordSummary, summary_of
from daq.operations.bench.questions import AnswerOrQuestion
from daq.operations.consolidation.kept_readings import KeptReading, enter_kept_reading
from daq.operations.lab import Lab
from daq.queries.records import history
from daq.settings.lab import named
from daq.store.connect import reading
from daq.web.access import EngineOf, Operator, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Frames"], route_class=LightRoute)

_LATEST_READINGS = 8


class OfferedProcedure(TypedDict):
    procedure: str
    stresses_kpa: list[float]
    stage_min: float


class ProcedureList(TypedDict):
    default: str
    procedures: list[OfferedProcedure]
    specimen_boxes: list[SpecimenBox]  # empty, for the form that starts a test


class FrameNow(FrameStatus):
    revision: str | None


class FrameStage(TypedDict):
    stage: int
    stress_kpa: float | None
    duration_min: float
    seating: bool
    swell_hold: bool
    planned_kpa: float | None
    began_utc: str | None  # None for a stage still to come


class RecentReading(ReadingJson):
    remarks: list[str]  # its flags, in words


class PossibleLoad(TypedDict):
    movement: int
    text: str
    moved_mm: float
    when: str


PossibleCause = Literal["direction", "load", "reset", "soil", "dismantled"]


class UnexplainedMovements(TypedDict):
    """The movements that the next answer would explain, and the causes that they could have."""

    movements: list[str]
    causes: list[PossibleCause]
    uncertainty_s: float
    other_gauge: bool
    earlier: int  # how many more movements wait for an answer
    possible_loads: list[PossibleLoad]


class FrameTest(RecordSummary):
    specimen: dict[str, Value]
    specimen_boxes: list[SpecimenBox]
    stages: list[FrameStage]
    readings: list[RecentReading]
    history: list[HistoryEntry]
    unexplained: UnexplainedMovements | None


class NoTestYet(TypedDict):
    test: None


@router.get("/procedures")
def procedures(services: ServicesOf) -> ProcedureList:
    """The procedures with which a consolidation test can be started."""
    settings = services.settings
    listed = [
        OfferedProcedure(procedure=name, stresses_kpa=each.in_kpa(), stage_min=each.times_min[-1])
        for name, each in settings.procedures.items()
    ]
    return ProcedureList(
        default=settings.lab.procedure, procedures=listed, specimen_boxes=specimen_boxes({})
    )


@router.get("/frames/{frame}")
def frame_now(frame: str, services: ServicesOf) -> FrameNow:
    """One frame, as in /api/status. `revision` changes with each reading or event of its test."""

    def look(lab: Lab) -> FrameNow:
        frames = lab.runners(Frames)
        named("frame", frame, frames.gauges)
        revision = None
        if logger := frames.logger_on(frame):
            record = logger.record
            _, reading_id = lab.store.last_ids(record.test.id)
            revision = f"{record.name}.{len(record.events)}.{reading_id or 0}"
        return {**frames.frame_status(frame), "revision": revision}

    services.monitor.want()
    status = services.engine.ask(look)
    if status["stage_id"] is not None:
        status["progress"] = services.monitor.progress(status["stage_id"])
    return status


@router.get("/frames/{frame}/test")
def latest_test(frame: str, services: ServicesOf) -> FrameTest | NoTestYet:
    """The frame's latest test: its stages, last readings, history and unexplained movement.

    If the frame has had none, the answer holds only `test`, which is null.
    """
    services.engine.ask(lambda lab: named("frame", frame, lab.runners(Frames).gauges))
    with reading(services.settings.database) as store:
        test = store.latest_tests().get(frame)
        if test is None:
            return NoTestYet(test=None)
        record = Record.load(store, test)
        readings = stage_readings(store, record)[-_LATEST_READINGS:]
    found: FrameTest = {
        **summary_of(record),
        "specimen": record.specimen,
        "specimen_boxes": specimen_boxes(record.specimen),
        "stages": _stages(record),
        "readings": [
            {**each.json(), "remarks": [FLAGS[flag] for flag in each.flags]} for each in readings
        ],
        "history": history(record),
        "unexplained": _unexplained(record),
    }
    return found


def _stages(record: Record) -> list[FrameStage]:
    stages = [(stage.plan, stage.planned_kpa, stage.t0_utc) for stage in record.stages]
    stages += [(plan, plan.stress_kpa, None) for plan in record.to_come]
    return [
        FrameStage(
            stage=number,
            stress_kpa=plan.stress_kpa,
            duration_min=plan.duration_min,
            seating=plan.seating,
            swell_hold=plan.swell_hold,
            planned_kpa=planned_kpa,
            began_utc=began_utc,
        )
        for number, (plan, planned_kpa, began_utc) in enumerate(stages, start=1)
    ]


def _unexplained(record: Record) -> UnexplainedMovements | None:
    cluster = latest_cluster(record)
    if not cluster:
        return None
    first, last = cluster[0], cluster[-1]
    rebounds = record.sign * (last.after_mm - first.before_mm) < 0
    possible: dict[PossibleCause, bool] = {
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


def _possible_loads(record: Record) -> list[PossibleLoad]:
    """One movement of each cluster that could be the next load, oldest first."""
    found = []
    for cluster in clusters(record):
        if loads := [movement for movement in cluster if could_be_load(record, movement)]:
            first = loads[0]
            found.append(
                PossibleLoad(
                    movement=first.id,
                    text=movement_text(first),
                    moved_mm=round(first.moved_mm, 7),
                    when=movement_time_text(first),
                )
            )
    return found


@router.post("/tests/{test}/kept-reading")
def kept_reading(
    test: str, request: KeptReading, engine: EngineOf, who: Operator
) -> AnswerOrQuestion:
    """Type a reading that may have waited for contact. With a `question`, nothing was stored."""
    return engine.change(lambda lab: enter_kept_reading(lab, test, request, who))

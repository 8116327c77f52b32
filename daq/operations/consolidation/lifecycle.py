"""Opening and closing a consolidation test."""

from dataclasses import asdict
from typing import Any

from pydantic import Field

from daq.common.clock import duration_text
from daq.common.errors import UserError
from daq.common.validation import Label
from daq.methods.consolidation.live.gauges import snapshot
from daq.methods.consolidation.record.movements import movement_text
from daq.methods.consolidation.record.next_load import next_advice
from daq.methods.consolidation.record.record import KIND, Record
from daq.operations.calibration import with_deflection
from daq.operations.consolidation.automatic import (
    require_as_in_lab_file,
    require_loader_as_begun,
    require_loader_free,
)
from daq.operations.consolidation.loading import require_within_limit
from daq.operations.consolidation.specimen import (
    Diameter,
    Height,
    SpecimenData,
    checked_specimen,
    type_specimen,
)
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.queries.like_names import like_note
from daq.settings.lab import named
from daq.settings.procedures import Procedure, Stress, Times
from daq.settings.tables import FrameTable

_DISMANTLING_S = 3600.0


class NewTest(SpecimenData):
    sample: Label
    height_mm: Height
    diameter_mm: Diameter
    name_checked: bool = Field(default=False, description="Do not warn of a like sample name.")
    procedure: Label | None = None
    times_min: Times | None = None
    max_stress_kpa: Stress | None = Field(default=None, description="An automatic frame's limit.")


def start(lab: Lab, frame: str, request: NewTest, who: str) -> Outcome:
    settings = lab.settings
    table = named("frame", frame, settings.frames)
    lab.require_free(frame)
    name = request.procedure or settings.lab.procedure
    procedure = named("procedure", name, settings.procedures)
    if request.times_min:
        times = {"times_min": request.times_min, "unloading_times_min": None}
        procedure = procedure.model_copy(update=times)
    specimen = checked_specimen(request.given())
    require_within_limit(table, request.diameter_mm, procedure.in_kpa())
    gauge = lab.instruments[lab.gauges[frame]]
    setup = {
        **_loading_setup(lab, table, procedure, request.max_stress_kpa),
        "procedure_name": name,
        "procedure": procedure.model_dump(exclude_none=True),
        **with_deflection(lab, frame, table.model_dump(exclude_none=True)),
        "gauge": snapshot(gauge),
    }
    direction = _direction_warning(lab, frame, table)
    is_new = lab.store.registered("sample", request.sample) is None
    like = None if request.name_checked else like_note(lab.store, request.sample)
    record = Record.opened(lab.journal.open_test(KIND, request.sample, setup, who, frame))
    type_specimen(lab, record, specimen, who)
    lab.follow(record)
    health = lab.health[gauge.name]
    failing = health.fault if health.state == "failing" else None
    added = f"Added sample {request.sample}. " if is_new else ""
    return outcome(
        record,
        f"Opened {record.name} on {frame}, with {len(record.to_come)} stages. {added}"
        f"Next: `soildaq load {frame}`. {next_advice(record).text}",
        [
            like,
            direction,
            f"{gauge.name}: {failing.message}" if failing else None,
            *lab.standings.warnings(lab.today, gauge.name, frame),
        ],
    )


def _direction_warning(lab: Lab, frame: str, table: FrameTable) -> str | None:
    last = lab.store.latest_tests().get(frame)
    if last is None or last.setup["frame"]["compression"] != table.compression:
        return None
    corrected = Record.load(lab.store, last).frame.compression
    if corrected == table.compression:
        return None
    return (
        f"In {last.name} the gauge's direction was corrected to {corrected}, but the lab file "
        f"still says {table.compression}. If the gauge is set as before, correct this test too."
    )


def _loading_setup(
    lab: Lab, table: FrameTable, procedure: Procedure, max_stress_kpa: float | None
) -> dict[str, Any]:
    if table.loader is None:
        if procedure.swell_hold or max_stress_kpa is not None:
            raise UserError("A swell hold, or a limit of stress, needs a frame with a loader.")
        return {}
    if max_stress_kpa is not None and max(procedure.in_kpa()) > max_stress_kpa:
        raise UserError(
            f"The procedure goes to {max(procedure.in_kpa()):.4g} kPa, over that limit."
        )
    require_loader_free(lab, table.loader)
    require_as_in_lab_file(lab, table)
    used = [snapshot(lab.instruments[name]) for name in (table.loader, table.feedback) if name]
    return {"loading": used} | ({"max_stress_kpa": max_stress_kpa} if max_stress_kpa else {})


def finish(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    logger = lab.logger(reference)
    record, stage = logger.record, logger.record.stage
    if stage is None:
        raise UserError(f"{record.name} has had no load. Use `soildaq abandon` to close it.")
    logger.look_now()
    end_s = _dismantled_s(record, lab.timeline.now())
    short_s = stage.plan.duration_min * 60 - record.elapsed_s(stage, end_s)
    warnings = []
    if record.to_come:
        warnings.append(f"{len(record.to_come)} planned stages were not run.")
    if short_s > 0:
        warnings.append(f"The last stage was {duration_text(short_s)} short of its time.")
    dismantling = [movement for movement in record.unexplained if movement.from_s >= end_s]
    if dismantling:
        explanation = {"movements": [each.id for each in dismantling], "cause": "dismantled"}
        lab.journal.add(record, "movement_explained", explanation)
        warnings.append(f"The record ends where {movement_text(dismantling[0])}: dismantling.")
    lab.close(logger, "finished", end_s, who, request.why)
    return outcome(
        record,
        f"Finished {record.name}. Enter W3 and W4 with `soildaq specimen {record.name}`. "
        f"If this was a slip, `soildaq reopen {record.name}`.",
        warnings,
    )


def abandon(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    record = lab.any_record(reference)
    if record.state == "abandoned":
        raise UserError(f"{record.name} is abandoned already.")
    if not request.why:
        raise UserError("Say why the test is abandoned, with --why.")
    if record.state == "running":
        lab.close(lab.logger(reference), "abandoned", lab.timeline.now(), who, request.why)
    else:
        stage = record.stage if isinstance(record, Record) else None
        data = {"end_s": stage.end_s} if stage else {}
        lab.journal.add(record, "abandoned", data, who=who, why=request.why)
    return outcome(record, f"Abandoned {record.name}. Its observations are kept.")


def reopen(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    record = lab.any_record(reference)
    frame = record.test.frame or ""
    if record.state in ("running", "open"):
        raise UserError(f"{record.name} is {record.state} already.")
    if not isinstance(record, Record):
        lab.journal.add(record, "reopened", who=who, why=request.why)
        return outcome(record, f"{record.name} is open again.")
    if frame not in lab.gauges or lab.store.latest_tests()[frame].id != record.test.id:
        raise UserError(f"{record.name} cannot be reopened: it is not the latest test on a frame.")
    lab.require_free(frame)
    require_loader_as_begun(lab, record)
    lab.journal.add(record, "reopened", who=who, why=request.why)
    # What passed for dismantling was something else, so it needs explaining afresh.
    for movement in {each.onset_s: each for each in record.movements}.values():
        if movement.cause == "dismantled":
            data = {k: v for k, v in asdict(movement).items() if k not in ("id", "cause")}
            lab.journal.add(record, "gauge_moved", data)
    lab.follow(record)
    if record.loading.automatic:
        lab.pilots[frame].hold("The test was reopened", who)
    warnings = [
        f"Earlier, {movement_text(movement)}. See `soildaq status`."
        for movement in record.unexplained[-1:]
    ]
    return outcome(record, f"{record.name} is running again.", warnings)


def _dismantled_s(record: Record, now_s: float) -> float:
    """People often take the specimen out first and press finish afterwards."""
    stage = record.stages[-1]
    since_s = min(record.time_of(stage, stage.plan.duration_min), now_s - _DISMANTLING_S)
    for movement in record.unexplained:
        rebounds = record.sign * (movement.after_mm - movement.before_mm) < 0
        if rebounds and movement.onset_s > max(since_s, stage.t0_s):
            return movement.from_s
    return now_s

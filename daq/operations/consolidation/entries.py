"""Typing in a reading that was taken by eye."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.events import ReadingTyped
from daq.methods.consolidation.record.readings import stage_readings
from daq.methods.consolidation.record.schedule import is_planned
from daq.methods.delivery import Delivery
from daq.operations.consolidation.movements import Dial
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.store.rows import ReadingRow

_SLACK_S = 2.0  # by which a typed time may pass the stage's own length
_FAR_MM = 1.0


class TypedReading(Reason):
    dial_mm: Dial = Field(description="As the dial showed it.")
    at_min: float | None = Field(
        default=None,
        ge=0,
        title="Minutes after loading",
        description="Elapsed time; by default, now.",
    )
    stage: int | None = Field(default=None, ge=1, description="By default, the latest.")


def enter_reading(
    lab: Lab, reference: str, request: TypedReading, who: str, delivery: Delivery | None = None
) -> Outcome:
    record = lab.runners(Frames).record(reference)
    stage = record.stage_numbered(request.stage)
    now_s = lab.timeline.now()
    lasted_min = record.elapsed_s(stage, min(now_s, stage.end_s)) / 60
    if request.at_min is None and stage.end_s < now_s:
        raise UserError(
            Message(
                "reading_needs_time",
                "Stage {stage} is over. Say when the dial was read.",
                terminal="Add --at-min.",
                stage=stage.number,
            )
        )
    # Rounded as it is shown, so that the reading can be named again to correct it.
    at_min = round(lasted_min, 2) if request.at_min is None else request.at_min
    if at_min > lasted_min + _SLACK_S / 60:
        raise UserError(
            Message(
                "reading_after_stage",
                "{option} is {at_min:g}, but stage {stage} ran {lasted_min:.2f} min.",
                option=Term("--at-min", "“Minutes after loading”"),
                at_min=at_min,
                stage=stage.number,
                lasted_min=lasted_min,
            )
        )
    overrun_min = record.procedure.overrun_every_min
    planned = stage.began_by != "import" and is_planned(stage.plan, at_min, overrun_min)
    others = [
        (reading.row.planned_min if planned else reading.elapsed_min, reading.row.dial_mm)
        for reading in stage_readings(lab.store, record)
        if reading.stage is stage and reading.dial_mm is not None
    ]
    for minutes, shown_mm in others:
        if minutes == at_min and not request.why:
            raise UserError(
                Message(
                    "replacing_reading_needs_reason",
                    "The reading at {at_min:g} min is {dial_mm:g} mm.",
                    terminal="To correct it, add --why.",
                    page="To correct it, give a reason.",
                    at_min=at_min,
                    dial_mm=shown_mm,
                )
            )
    row = lab.store.append(
        ReadingRow,
        test_id=record.test.id,
        stage_id=stage.id,
        planned_min=at_min if planned else None,
        dial_mm=request.dial_mm,
        raw=None,
        status="ok",
        source="typed",
        who=who,
        why=request.why,
        **lab.journal.stamp(record.time_of(stage, at_min)),
    )
    typed = ReadingTyped(
        reading=row.id,
        stage=stage.number,
        at_min=at_min,
        dial_mm=request.dial_mm,
        **(delivery.stored() if delivery else {}),
    )
    lab.journal.add(record, typed, who=who, why=request.why)
    message = Message(
        "reading_stored",
        "Stored {dial_mm:g} mm at {at_min:.10g} min of stage {stage}.",
        dial_mm=request.dial_mm,
        at_min=at_min,
        stage=stage.number,
    )
    warnings = []
    if others and min(abs(request.dial_mm - (mm or 0.0)) for _, mm in others) > _FAR_MM:
        warnings.append(
            Message(
                "reading_far_from_others",
                "That is over {far_mm:g} mm from every other reading of the stage.",
                terminal="If it is a mistake, enter it again with --stage {stage} "
                "--at-min {at_min:.10g} and --why.",
                page="If it is a mistake, type it again for {at_min:.10g} min, and give a reason.",
                far_mm=_FAR_MM,
                stage=stage.number,
                at_min=at_min,
            )
        )
    return outcome(record, message, warnings)

"""What an operator writes into a test: notes, and readings taken by eye."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.validation import Checked, Text
from daq.methods.consolidation.record.readings import stage_readings
from daq.methods.consolidation.record.schedule import is_planned
from daq.operations.consolidation.movements import Dial
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome
from daq.store.rows import ReadingRow

_SLACK_S = 2.0
_FAR_MM = 1.0


class Note(Checked):
    text: Text


class TypedReading(Reason):
    dial_mm: Dial = Field(description="As the dial showed it.")
    at_min: float | None = Field(default=None, ge=0, description="Elapsed time; by default, now.")
    stage: int | None = Field(default=None, ge=1, description="By default, the latest.")


def add_note(lab: Lab, reference: str, request: Note, who: str) -> Outcome:
    record = lab.any_record(reference)
    lab.journal.add(record, "note", {"text": request.text}, who=who)
    return outcome(record, f"Noted on {record.name}.")


def enter_reading(lab: Lab, reference: str, request: TypedReading, who: str) -> Outcome:
    record = lab.record(reference)
    stage = record.stage_numbered(request.stage)
    now_s = lab.timeline.now()
    lasted_min = record.elapsed_s(stage, min(now_s, stage.end_s)) / 60
    if request.at_min is None and stage.end_s < now_s:
        raise UserError(f"Stage {stage.number} is over. Say when the dial was read, with --at-min.")
    # Rounded as it is shown, so that the reading can be named again to correct it.
    at_min = round(lasted_min, 2) if request.at_min is None else request.at_min
    if at_min > lasted_min + _SLACK_S / 60:
        raise UserError(
            f"--at-min is {at_min:g}, but stage {stage.number} ran {lasted_min:.2f} min."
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
                f"The reading at {at_min:g} min is {shown_mm:g} mm. To correct it, add --why."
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
    # The row bears the time of the observation; the event, the time at which it was typed.
    typed = {"reading": row.id, "stage": stage.number, "at_min": at_min, "dial_mm": row.dial_mm}
    lab.journal.add(record, "reading_typed", typed, who=who, why=request.why)
    message = f"Stored {request.dial_mm:g} mm at {at_min:.10g} min of stage {stage.number}."
    warnings = []
    if others and min(abs(request.dial_mm - (mm or 0.0)) for _, mm in others) > _FAR_MM:
        warnings.append(
            f"That is over {_FAR_MM:g} mm from every other reading of the stage. If it is a slip, "
            f"enter it again with --stage {stage.number} --at-min {at_min:.10g} and --why."
        )
    return outcome(record, message, warnings)

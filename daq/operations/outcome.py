"""What an operation answers."""

from collections.abc import Iterable

from pydantic import BaseModel

from daq.consolidation.record import Record
from daq.sheets.record import SheetRecord
from daq.validation import Checked, Text


class Reason(Checked):
    why: Text | None = None


class Answer(BaseModel):
    message: str
    warnings: list[str] = []


class Outcome(Answer):
    test: str
    frame: str | None
    sample: str
    state: str
    stage: int | None
    armed: bool


def outcome(
    record: Record | SheetRecord, message: str, warnings: Iterable[str | None] = ()
) -> Outcome:
    stage, armed = (record.stage, record.armed) if isinstance(record, Record) else (None, None)
    return Outcome(
        test=record.name,
        frame=record.test.frame,
        sample=record.test.sample,
        state=record.state,
        stage=stage.number if stage else None,
        armed=armed is not None,
        message=message,
        warnings=[warning for warning in warnings if warning],
    )

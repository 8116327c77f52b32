"""What an operation answers."""

from collections.abc import Iterable

from pydantic import BaseModel

from daq.common.messages import Message
from daq.common.validation import Checked, Text
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.record import Record
from daq.operations import answers


class Reason(Checked):
    why: Text | None = None


class Answer(BaseModel):
    message: str
    warnings: list[str] = []


class Outcome(answers.Answer):
    test: str
    frame: str | None
    sample: str
    state: str
    stage: int | None
    armed: bool


def outcome(
    record: Record | SheetRecord,
    message: Message | str,
    warnings: Iterable[Message | str | None] = (),
) -> Outcome:
    stage, armed = (record.stage, record.armed) if isinstance(record, Record) else (None, None)
    return Outcome(
        test=record.name,
        frame=record.test.frame,
        sample=record.test.sample,
        state=record.state,
        stage=stage.number if stage else None,
        armed=armed is not None,
        **answers.answer_fields(message, warnings),
    )

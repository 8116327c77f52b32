"""What an operation answers."""

from collections.abc import Iterable

from pydantic import BaseModel

from daq.consolidation.record import Record
from daq.validation import Checked, Text


class Reason(Checked):
    why: Text | None = None


class Outcome(BaseModel):
    test: str
    frame: str | None
    sample: str
    state: str
    stage: int | None
    armed: bool
    message: str
    warnings: list[str]


def outcome(record: Record, message: str, warnings: Iterable[str | None] = ()) -> Outcome:
    return Outcome(
        test=record.name,
        frame=record.test.frame,
        sample=record.test.sample,
        state=record.state,
        stage=record.stage.number if record.stage else None,
        armed=record.armed is not None,
        message=message,
        warnings=[warning for warning in warnings if warning],
    )

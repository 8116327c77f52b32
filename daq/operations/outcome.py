"""What an operation on one test answers."""

from collections.abc import Iterable

from daq.common.messages import Message
from daq.common.validation import Checked, Text
from daq.methods.catalogue import kind_of
from daq.methods.record import AnyRecord
from daq.operations.answers import Answer, answer_fields


class Reason(Checked):
    why: Text | None = None


class Outcome(Answer):
    """An answer, with the state in which it leaves the test."""

    test: str
    frame: str | None
    sample: str
    state: str
    stage: int | None
    armed: bool


def outcome(
    record: AnyRecord, message: Message, warnings: Iterable[Message | None] = ()
) -> Outcome:
    kind = kind_of(record.test)
    return Outcome(
        test=record.name,
        frame=record.test.frame,
        sample=record.test.sample,
        state=record.state,
        stage=kind.current_stage(record),
        armed=kind.is_armed(record),
        **answer_fields(message, warnings),
    )

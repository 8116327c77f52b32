"""Abandoning and reopening a test of any kind."""

from typing import Any

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.catalogue import kind_of
from daq.methods.closing import ClosingGroup
from daq.methods.events import Abandoned, Reopened
from daq.methods.record import AnyRecord
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome


def abandon(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    record = lab.any_record(reference)
    if record.state == "abandoned":
        raise UserError(
            Message("abandoned_already", "{test} is abandoned already.", test=record.name)
        )
    if not request.why:
        raise UserError(
            Message(
                "abandoning_needs_reason", "Say why the test is abandoned.", terminal="Add --why."
            )
        )
    if group := _closing_group(lab, record):
        group.abandon(record, who, request.why)
    else:
        lab.journal.add(record, Abandoned(), who=who, why=request.why)
    message = Message(
        "test_abandoned", "Abandoned {test}. Its observations are kept.", test=record.name
    )
    return outcome(record, message)


def reopen(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    record = lab.any_record(reference)
    if record.state in ("running", "open"):
        raise UserError(
            Message(
                "not_closed", "{test} is {state} already.", test=record.name, state=record.state
            )
        )
    warnings = []
    if group := _closing_group(lab, record):
        warnings = group.reopen(record, who, request.why)
    else:
        lab.journal.add(record, Reopened(), who=who, why=request.why)
    if record.state == "running":
        message = Message("running_again", "{test} is running again.", test=record.name)
    else:
        message = Message("open_again", "{test} is open again.", test=record.name)
    return outcome(record, message, warnings)


def _closing_group(lab: Lab, record: AnyRecord) -> ClosingGroup[Any] | None:
    group = kind_of(record.test).runners()
    return lab.runners(group) if group and issubclass(group, ClosingGroup) else None

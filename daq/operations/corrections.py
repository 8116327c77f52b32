"""Correcting what any test has: its sample, its date and its tester.

Each correction is an event, so the original stays in the history.
"""

from dataclasses import dataclass, field

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.common.validation import Label
from daq.methods.catalogue import kind_of
from daq.methods.record import AnyRecord
from daq.operations.lab import Lab
from daq.operations.named_sample import named_sample
from daq.operations.outcome import Outcome, Reason, outcome
from daq.operations.renaming import move_test
from daq.operations.tested import Tested, check_tested, store_testing, testing_message
from daq.store.register import SampleEntry
from daq.store.sample_names import sample_code


class GeneralCorrection(Tested, Reason):
    sample: Label | None = None
    name_checked: bool = Field(default=False, description="Do not warn of a similar sample name.")


@dataclass
class Corrected:
    """What one request has corrected so far, for its answer."""

    messages: list[Message] = field(default_factory=list)
    warnings: list[Message | None] = field(default_factory=list)


def check_correction(lab: Lab, record: AnyRecord, request: GeneralCorrection) -> None:
    """Call this before any part of a correction is stored."""
    if not request.why:
        raise UserError(
            Message("correction_needs_reason", "Say why it is corrected.", terminal="Add --why.")
        )
    if request.sample and sample_code(lab.store, request.sample) == record.test.sample:
        raise UserError(
            Message(
                "test_in_sample_already",
                "{test} belongs to sample {sample} already.",
                test=record.name,
                sample=request.sample,
            )
        )
    check_tested(lab, request)


def store_correction(
    lab: Lab, record: AnyRecord, request: GeneralCorrection, who: str, done: Corrected
) -> Outcome:
    """Store a checked correction. The answer also tells what was `done` before."""
    if request.sample:
        _correct_sample(lab, record, request.sample, request, who, done)
        record = lab.any_record(record.name)  # so that the date is checked against the new sample
    if request.tested_on or request.tested_by:
        done.warnings += store_testing(lab, record, request, who, request.why)
        done.messages.append(testing_message(record))
    return outcome(record, joined(*done.messages), done.warnings)


def _correct_sample(
    lab: Lab, record: AnyRecord, named: str, request: GeneralCorrection, who: str, done: Corrected
) -> None:
    code, name_warning = named_sample(lab.store, named, is_checked=request.name_checked)
    done.warnings.append(name_warning)
    done.messages.append(
        Message(
            "test_moved",
            "Moved {test} from sample {old} to {new}.",
            test=record.name,
            old=record.test.sample,
            new=code,
        )
    )
    if SampleEntry.find(lab.store, code) is None:
        lab.journal.register(
            SampleEntry.kind, code, SampleEntry().stored(), who=who, why=request.why
        )
        done.messages.append(sample_added(code))
    done.warnings += kind_of(record.test).warnings_on_moving(record, code)
    move_test(lab, record, code, "moved", who, request.why)


def sample_added(code: str) -> Message:
    return Message("sample_added", "Added sample {sample}.", sample=code)

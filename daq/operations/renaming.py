"""Correcting a sample's identifier, and moving tests between samples."""

from typing import Any, Literal

from pydantic import Field

from daq.common.errors import UserError
from daq.common.validation import Label
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.consolidation.record.record import Record
from daq.operations.lab import Lab
from daq.operations.outcome import Answer, Reason
from daq.queries.like_names import like_note
from daq.queries.lookup import find_sample
from daq.store.reader import FORMER_CODE, MOVED_TEST, RENAMED_TO, TEST_SAMPLE
from daq.store.rows import Registration
from daq.tables.samples.sample_import import CLIENT_SAMPLE

Move = Literal["moved", "renamed", "joined"]  # how a test came to have another sample


class Renaming(Reason):
    code: Label
    to: Label
    merge: bool = Field(default=False, description="Join it to a sample that has that code.")
    name_checked: bool = Field(default=False, description="Do not warn of a like sample name.")


def rename_sample(lab: Lab, request: Renaming, who: str) -> Answer:
    store, why = lab.store, request.why
    old, other = find_sample(store, request.code), store.registered("sample", request.to)
    if request.to == request.code:
        raise UserError(f"The sample is {request.to} already.")
    if not why:
        raise UserError("Say why the sample is renamed, with --why.")
    details = _merged_details(lab, old, other, request) if other else old.data
    like = None if request.name_checked else like_note(store, request.to, replacing=old.code)
    tests = store.tests(sample=old.code)[::-1]
    lab.journal.register("sample", old.code, {RENAMED_TO: request.to}, who=who, why=why)
    if other is None or details != other.data:
        lab.journal.register("sample", request.to, details, who=who, why=why)
    if other is None:
        lab.journal.register(FORMER_CODE, request.to, {"code": old.code}, who=who, why=why)
    keys_note = _pass_on_client_keys(lab, request, who)
    how: Move = "joined" if other else "renamed"
    for test in tests:
        move_test(lab, lab.any_record(test.name), request.to, how, who, why)
    message = f"{how.capitalize()} sample {old.code} to {request.to}"
    if tests:
        message += f", with {', '.join(test.name for test in tests)}"
    return Answer(message=f"{message}.", warnings=[each for each in (like, keys_note) if each])


def _pass_on_client_keys(lab: Lab, request: Renaming, who: str) -> str | None:
    """AGS4 exports return the keys in the client's list, whatever the sample is called here."""
    sent = lab.store.registered(CLIENT_SAMPLE, request.code)
    if sent is None:
        return None
    why = request.why
    lab.journal.register(CLIENT_SAMPLE, request.code, {RENAMED_TO: request.to}, who=who, why=why)
    if lab.store.registered(CLIENT_SAMPLE, request.to):
        return None
    lab.journal.register(CLIENT_SAMPLE, request.to, sent.data, who=who, why=why)
    return (
        "AGS4 exports still give this sample the name and the depth in the client's list. "
        "If its tests were done on another of the client's samples, move the tests instead."
    )


def _merged_details(
    lab: Lab, old: Registration, other: Registration, request: Renaming
) -> dict[str, Any]:
    if not request.merge:
        raise UserError(
            f"There is already a sample {other.code}. If the two are one sample, use --merge. "
            "To swap their identifiers, first give one of them a spare identifier."
        )
    if lab.store.versions_of_sample("report", old.code, prefix="sample:"):
        raise UserError(
            f"A report was issued on {old.code}, so it must stay a sample of its own. "
            "Move its tests one by one instead."
        )
    for key, value in old.data.items():
        if other.data.get(key, value) != value:
            raise UserError(
                f"The two samples differ: one has {value} where the other has {other.data[key]}. "
                "Correct that first."
            )
    return old.data | other.data


def move_test(
    lab: Lab, record: Record | SheetRecord, code: str, how: Move, who: str, why: str | None
) -> None:
    """The event is for the test's history. The register is how the test is found."""
    change = {"from": record.test.sample, "to": code, "how": how}
    lab.journal.register(TEST_SAMPLE, record.name, {"sample": code}, who=who, why=why)
    lab.journal.register(MOVED_TEST, code, {"test": record.test.id}, who=who, why=why)
    lab.journal.add(record, "sample_changed", change, who=who, why=why)

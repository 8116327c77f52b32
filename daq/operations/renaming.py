"""Correcting a sample's identifier, and moving tests between samples."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.common.validation import Label
from daq.methods.events import Move, SampleChanged
from daq.methods.lookup import find_sample
from daq.methods.record import AnyRecord
from daq.operations.answers import Answer, answer_fields
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.output.issuing.issued import issues_on
from daq.queries.like_names import like_name_warning
from daq.queries.scope import Scope
from daq.queries.shared_names import shared_name_warning, stored_apart_note
from daq.store.reader import Reader
from daq.store.register import FormerCode, MovedTest, PresentSample, RenamedTo, SampleEntry
from daq.store.sample_names import code_for, sample_code
from daq.tables.samples.register_entry import ClientSampleEntry


class Renaming(Reason):
    code: Label
    to: Label
    merge: bool = Field(default=False, description="Join it to a sample that has that code.")
    name_checked: bool = Field(default=False, description="Do not warn of a similar sample name.")


class SampleAnswer(Answer):
    sample: str  # the code under which it is now stored


def rename_sample(lab: Lab, request: Renaming, who: str) -> SampleAnswer:
    """Give a sample another code, or join it to the sample that has that code."""
    store, code = lab.store, sample_code(lab.store, request.code)
    own = SampleEntry.read(find_sample(store, code))
    to, name = _new_code(store, code, own.project, request)
    warnings = [shared_name_warning(store, request.code)]
    if not request.name_checked:
        warnings.append(like_name_warning(store, request.to, replacing=code))
    request = request.model_copy(update={"code": code, "to": to})
    _check_request(request)
    details, other = own.named(name), SampleEntry.find(store, to)
    if other:
        details = _joined_details(lab, own, other, request)
    elif name:
        warnings.append(stored_apart_note(store, name, to))
    tests = [test.name for test in store.tests(sample=code)[::-1]]
    warnings.append(change_code(lab, request, details, who))
    done = _done(request, "joined" if other else "renamed", tests)
    return SampleAnswer(sample=to, **answer_fields(done, warnings))


def change_code(lab: Lab, request: Renaming, details: SampleEntry, who: str) -> Message | None:
    """Store a checked renaming. It may give a warning about the client's keys."""
    code, to, why = request.code, request.to, request.why
    tests, other = lab.store.tests(sample=code)[::-1], SampleEntry.find(lab.store, to)
    register = lab.journal.register
    register(SampleEntry.kind, code, RenamedTo(renamed_to=to).stored(), who=who, why=why)
    if details != other:
        register(SampleEntry.kind, to, details.stored(), who=who, why=why)
    if other is None:
        register(FormerCode.kind, to, FormerCode(code=code).stored(), who=who, why=why)
    keys_warning = _pass_on_client_keys(lab, request, who)
    for test in tests:
        move_test(lab, lab.any_record(test.name), to, "joined" if other else "renamed", who, why)
    return keys_warning


def _new_code(
    store: Reader, code: str, project: str | None, request: Renaming
) -> tuple[str, str | None]:
    """With the name to store. The new identifier is read within the sample's own project."""
    to, name = code_for(store, project, request.to)
    meant = sample_code(store, request.to)
    other = SampleEntry.find(store, meant)
    if other is None or (to != code and store.registered(SampleEntry.kind, to)):
        return to, name
    is_namesake = project and other.project and meant == request.to and not other.name
    return (to, name) if is_namesake and not request.merge else (meant, None)


def move_test(lab: Lab, record: AnyRecord, code: str, how: Move, who: str, why: str | None) -> None:
    """The register is how a sample's tests are found. The event is for the test's history."""
    change = SampleChanged(from_sample=record.test.sample, to=code, how=how)
    present, moved = PresentSample(sample=code), MovedTest(test=record.test.id)
    lab.journal.register(present.kind, record.name, present.stored(), who=who, why=why)
    lab.journal.register(moved.kind, code, moved.stored(), who=who, why=why)
    lab.journal.add(record, change, who=who, why=why)


def _check_request(request: Renaming) -> None:
    if request.to == request.code:
        raise UserError(
            Message("sample_has_that_code", "The sample is {sample} already.", sample=request.to)
        )
    if not request.why:
        raise UserError(
            Message(
                "renaming_needs_reason",
                "Say why the sample is renamed.",
                terminal="Add --why.",
            )
        )


def _joined_details(
    lab: Lab, own: SampleEntry, other: SampleEntry, request: Renaming
) -> SampleEntry:
    """The details of both samples. It refuses if they may not be joined."""
    if not request.merge:
        raise UserError(
            Message(
                "sample_code_in_use",
                "There is already a sample {sample}. To swap the two identifiers, first give one "
                "of the samples a spare identifier.",
                terminal="If the two are one sample, use --merge.",
                page="If the two are one sample, tick “join the two”.",
                sample=request.to,
            )
        )
    if issues_on(lab.store, Scope("sample", request.code)):
        raise UserError(
            Message(
                "reported_sample_cannot_be_joined",
                "A report was issued on {sample}, so it must stay a sample of its own. "
                "Move its tests one by one instead.",
                sample=request.code,
            )
        )
    own_details, other_details = own.named(None).stored(), other.stored()
    if own.name == request.to and other.project and _is_unused(lab.store, request.code):
        del own_details["project"]  # it was added by somebody who meant to move the other
    for key, value in own_details.items():
        if other_details.get(key, value) != value:
            raise UserError(
                Message(
                    "samples_differ",
                    "The two samples differ: one has {one} where the other has {other}. "
                    "Correct that first.",
                    one=value,
                    other=other_details[key],
                )
            )
    return SampleEntry.model_validate(own_details | other_details)


def _is_unused(store: Reader, code: str) -> bool:
    return not store.tests(sample=code) and ClientSampleEntry.find(store, code) is None


def _pass_on_client_keys(lab: Lab, request: Renaming, who: str) -> Message | None:
    """AGS4 exports return the keys in the client's list, whatever the sample is called here."""
    sent = ClientSampleEntry.find(lab.store, request.code)
    if sent is None:
        return None
    ended = RenamedTo(renamed_to=request.to)
    lab.journal.register(sent.kind, request.code, ended.stored(), who=who, why=request.why)
    if ClientSampleEntry.find(lab.store, request.to):
        return None
    lab.journal.register(sent.kind, request.to, sent.stored(), who=who, why=request.why)
    return Message(
        "client_keys_kept",
        "AGS4 exports still give this sample the name and the depth in the client's list. "
        "If its tests were done on another of the client's samples, move the tests instead.",
    )


def _done(request: Renaming, how: Move, tests: list[str]) -> Message:
    old, new = request.code, request.to
    if how == "joined":
        done = Message("samples_joined", "Joined sample {old} to {new}.", old=old, new=new)
    else:
        done = Message("sample_renamed", "Renamed sample {old} to {new}.", old=old, new=new)
    if not tests:
        return done
    return joined(
        done, Message("tests_follow_sample", "Its tests went with it: {tests}.", tests=tests)
    )

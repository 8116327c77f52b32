"""Entering a client's list of samples in the register."""

from collections import Counter

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.operations.answers import Answer, answer_fields
from daq.operations.lab import Lab
from daq.operations.register import enter
from daq.store.register import ProjectEntry, SampleEntry
from daq.tables.samples.register_entry import ClientSampleEntry
from daq.tables.samples.sample_import import (
    PLACE_KEYS,
    CodedSample,
    SampleImport,
    assign_codes,
    differences,
    registered_details,
)

_MOST_WARNINGS = 10
_STATES = {
    "known": "already here",
    "linked": "matched to the register's own",
    "revised": "revised",
}


class SamplesImported(Answer):
    added: list[str]
    samples: list[str]  # the code of each, in the file's order


def import_samples(lab: Lab, request: SampleImport, who: str) -> SamplesImported:
    """Every refusal comes before the first row is written."""
    coded = assign_codes(lab.store, request)
    revised = [each.code for each in coded if each.state == "revised"]
    if revised and not request.why:
        raise UserError(
            Message(
                "revised_samples_need_reason",
                "{samples} came before with the same identifier, but another depth, type or "
                "reference. Nothing was stored.",
                terminal="To take the new ones, add --why.",
                page="To take the new ones, give a reason.",
                samples=revised[:5],
            )
        )
    warnings = list(differences(lab.store, coded))[:_MOST_WARNINGS]
    changing = [each for each in coded if each.state != "known"]
    for code in dict.fromkeys(filter(None, (each.sample.project for each in changing))):
        existing = ProjectEntry.find(lab.store, code)
        details = request.project_details | (existing.stored() if existing else {})
        enter(lab, "project", code, details, who, None)
    for each in changing:
        _store(lab, each, request, who)
    added = [each.code for each in coded if each.state == "new"]
    counts = Counter[str](each.state for each in coded)
    others = "".join(f"; {counts[s]} {words}" for s, words in _STATES.items() if counts[s])
    message = Message(
        "samples_imported",
        "Added {count} {noun} from {file}{others}.",
        count=len(added),
        noun="sample" if len(added) == 1 else "samples",
        file=request.file,
        others=others,
    )
    codes = [each.code for each in coded]
    return SamplesImported(added=added, samples=codes, **answer_fields(message, warnings))


def _store(lab: Lab, coded: CodedSample, request: SampleImport, who: str) -> None:
    """What the laboratory has entered is kept, unless the client has revised the sample's place."""
    sample = coded.sample
    sent = SampleEntry(**sample.details).named(coded.name).stored()
    here = registered_details(lab.store, coded.code)
    details = sent | here
    if coded.state == "revised":
        details |= {key: value for key, value in sent.items() if key in PLACE_KEYS}
    if "depth_m" in here and here["depth_m"] != sent.get("depth_m", here["depth_m"]):
        # A base goes only with its own top.
        details["depth_to_m"] = (sent if coded.state == "revised" else here).get("depth_to_m")
    enter(lab, "sample", coded.code, details, who, request.why)
    entry = ClientSampleEntry(
        keys=dict(sample.keys.items()),
        project=sample.project,
        location_kind=sample.location_kind,
        abbreviations=sample.abbreviations,
        file=request.file,
        sha256=request.sha256,
    )
    lab.journal.register(entry.kind, coded.code, entry.stored(), who=who, why=request.why)

"""Entering a client's list of samples in the register."""

from collections import Counter

from daq.common.errors import UserError
from daq.operations.lab import Lab
from daq.operations.outcome import Answer
from daq.operations.register import enter
from daq.tables.samples.sample_import import (
    CLIENT_SAMPLE,
    PLACE_KEYS,
    Consignment,
    Placed,
    differences,
    place,
)

_MOST_WARNINGS = 10
_STATES = {
    "known": "already here",
    "linked": "matched to the register's own",
    "revised": "revised",
}


class Imported(Answer):
    added: list[str]
    samples: list[str]  # the code of each, in the file's order


def import_samples(lab: Lab, request: Consignment, who: str) -> Imported:
    """Every refusal comes before the first row is written."""
    placed = place(lab.store, request)
    if not request.why and (revised := [each.code for each in placed if each.state == "revised"]):
        raise UserError(
            f"{', '.join(revised[:5])} came before with the same identifier, but another depth, "
            "type or reference. Nothing was stored. To take the new ones, add --why."
        )
    warnings = list(differences(lab.store, placed))[:_MOST_WARNINGS]
    changing = [each for each in placed if each.state != "known"]
    for code in dict.fromkeys(filter(None, (each.sample.project for each in changing))):
        old = lab.store.registered("project", code)
        enter(
            lab,
            "project",
            code,
            {**request.project_details, **(old.data if old else {})},
            who,
            None,
        )
    for each in changing:
        _store(lab, each, request, who)
    added = [each.code for each in placed if each.state == "new"]
    counts = Counter[str](each.state for each in placed)
    others = "".join(f"; {counts[s]} {words}" for s, words in _STATES.items() if counts[s])
    message = f"Added {len(added)} sample{'s' * (len(added) != 1)} from {request.file}{others}."
    return Imported(
        message=message, warnings=warnings, added=added, samples=[each.code for each in placed]
    )


def _store(lab: Lab, placed: Placed, request: Consignment, who: str) -> None:
    """What the laboratory has entered stands, unless the client has revised the sample's place."""
    sample, old = placed.sample, lab.store.registered("sample", placed.code)
    details = sample.details | (old.data if old else {})
    if placed.state == "revised":
        details |= {key: value for key, value in sample.details.items() if key in PLACE_KEYS}
    enter(lab, "sample", placed.code, details, who, request.why)
    sent = sample.model_dump(include={"keys", "project", "location_kind", "abbreviations"})
    sent |= {"file": request.file, "sha256": request.sha256}
    lab.journal.register(CLIENT_SAMPLE, placed.code, sent, who=who, why=request.why)

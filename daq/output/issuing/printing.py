"""A report as a PDF: the issued one, or a draft.

This is slow, so the daemon runs it in its report worker, and only that process loads the layout.
"""

from dataclasses import dataclass, replace
from typing import Literal

from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.catalogue import kind_of
from daq.output.issuing.affected import reported_settings
from daq.output.issuing.issued import (
    GapJson,
    RevisionJson,
    find_report,
    find_revision,
    scope_by_number,
)
from daq.output.issuing.sign_off import signatories
from daq.output.issuing.state import ReportState
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.past import last_rows
from daq.store.reader import Reader
from daq.store.register import Snapshot, StoredGap
from daq.view.stamp import Signatory, Stamp


class AboutIssue(RevisionJson):
    state: Literal["issued"]
    warnings: list[str]


class AboutDraft(TypedDict):
    state: Literal["draft"]
    title: str
    basis: str
    warnings: list[str]
    gaps: list[GapJson]


@dataclass(frozen=True)
class Printed:
    name: str  # for the file, without a suffix
    content: bytes
    about: AboutIssue | AboutDraft


@dataclass(frozen=True)
class PrintedForIssue:
    """A stamped PDF, with all that is stored beside it."""

    content: bytes
    title: str
    basis: str
    snapshot: Snapshot
    gaps: tuple[StoredGap, ...]
    signatories: tuple[Signatory, ...]
    tests: tuple[str, ...]
    warnings: list[str]


def report(
    settings: Settings, scope: Scope, revision: int | None = None, draft: bool = False
) -> Printed:
    """By default the latest issue, unless the report has changed since: then a draft.

    A report that is asked for by its number is the latest issue, even if it has changed.
    """
    from daq.output.pdf import render

    with reading(settings.database) as store:
        is_by_number = scope_by_number(store, scope) is not None
        state = ReportState(settings, store, find_report(store, settings, scope))
        if revision is not None:
            return _stored_pdf(store, state, revision)
        if state.revisions and not draft and (is_by_number or not state.changes):
            return _stored_pdf(store, state, len(state.revisions) - 1)
        document, stamp, about = state.document, _draft_stamp(state), _about_draft(state)
        stamp = replace(stamp, signatories=signatories(store, document, stamp, state.check))
    name = " ".join(filter(None, (state.scope.code, state.scope.variant, "draft")))
    return Printed(name, render(settings, document, stamp), about)


def _stored_pdf(store: Reader, state: ReportState, number: int) -> Printed:
    revision, latest = find_revision(store, state.scope, number), state.revisions[-1]
    warnings = [] if revision == latest else [f"It was replaced by {latest.citation}."]
    if state.changes:
        warnings.append("The records have changed since it was issued.")
        warnings += [change.text for change in state.changes]
    for test in state.scope.tests(store):
        kind = kind_of(test)
        warnings += [
            f"{test.name}: {each}" for each in kind.warnings_on_issued(kind.load(store, test))
        ]
    file = store.file(revision.report.file)
    about: AboutIssue = {**revision.json(), "state": "issued", "warnings": warnings}
    return Printed(file.name, file.content, about)


def _draft_stamp(state: ReportState) -> Stamp:
    if not state.revisions:
        return Stamp(basis=state.draft_basis)
    latest = state.revisions[-1]
    return Stamp(
        number=latest.report.number,
        revision=len(state.revisions),
        replaces=latest.citation,
        basis=state.draft_basis,
    )


def _about_draft(state: ReportState) -> AboutDraft:
    document = state.document
    warnings = [*(gap.with_advice for gap in document.gaps), *document.warnings]
    if state.changes:
        warnings.append(f"The records have changed since {state.revisions[-1].citation}.")
        warnings += [change.text for change in state.changes]
    return {
        "state": "draft",
        "title": document.title,
        "basis": state.draft_basis,
        "warnings": warnings,
        "gaps": state.draft_gaps,
    }


def print_for_issue(
    settings: Settings,
    scope: Scope,
    stamp: Stamp,
    seen_basis: str | None,
    accepted_gaps: list[str] | None = None,
    checked_by: str | None = None,
) -> PrintedForIssue:
    """Refuses a report that is not fit to issue, or is no longer the draft that was checked.

    If accepted_gaps is given, it must have the code of every gap.
    """
    from daq.output.pdf import render

    with reading(settings.database) as store:
        state, snapshot = ReportState(settings, store, scope), _take_snapshot(settings, store)
        document, basis = state.document, state.draft_basis
        state.require_basis(seen_basis)
        check = state.check
        signed = signatories(store, document, stamp, check, checked_by)
    if document.blockers:
        raise UserError(
            Message(
                "report_blocked",
                "This cannot be issued yet:\n{blockers}",
                blockers="\n".join(document.blockers),
            )
        )
    unaccepted = [gap.with_advice for gap in document.gaps if gap.code not in (accepted_gaps or ())]
    if unaccepted and accepted_gaps is not None:
        raise UserError(
            Message(
                "gaps_not_accepted",
                "Accept each of these gaps, or put it right:\n{gaps}",
                gaps="\n".join(unaccepted),
            )
        )
    accepted_by = None if accepted_gaps is None else stamp.approved_by
    stamp = replace(stamp, basis=basis, gaps_accepted_by=accepted_by, signatories=signed)
    warnings = [*unaccepted, *document.warnings]
    if check and check["has_lapsed"] and not checked_by and not state.revisions:
        warnings.append(f"{check['name']} checked an earlier draft, so no checker is printed.")
    return PrintedForIssue(
        content=render(settings, document, stamp),
        title=document.title,
        basis=basis,
        snapshot=snapshot,
        gaps=tuple(
            StoredGap(code=gap.code, text=gap.text, accepted_by=accepted_by)
            for gap in document.gaps
        ),
        signatories=signed,
        tests=document.tests,
        warnings=warnings,
    )


def _take_snapshot(settings: Settings, store: Reader) -> Snapshot:
    """Whatever else a document needs of the lab file is stored with each test."""
    lab = reported_settings(settings.lab)
    return Snapshot.model_validate({"last_rows": last_rows(store), "lab": lab})

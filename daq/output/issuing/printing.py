"""A report as a PDF: the issued one, or a draft. Slow, so the daemon leaves it to the press."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from daq.common.errors import UserError
from daq.methods.consolidation.record.record import KIND, Record
from daq.methods.consolidation.results.corrections import stress_warnings
from daq.output.issuing.issued import citation, describe, revision_numbered, scope_numbered
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.view.stamp import Stamp


@dataclass(frozen=True)
class Printed:
    name: str  # for the file, without a suffix
    content: bytes
    about: dict[str, Any]


def find(store: Reader, settings: Settings, scope: Scope) -> Scope:
    """In place of a test, a report's own number will do."""
    if scope.kind == "lab":
        raise UserError("Name a test, a sample or a project.")
    numbered = scope_numbered(store, scope.code) if scope.kind == "test" else None
    return numbered or scope.resolved(store, settings.frames)


def report(
    settings: Settings, scope: Scope, revision: int | None = None, draft: bool = False
) -> Printed:
    """By default the latest issue, unless the report has changed since: then a draft."""
    from daq.output.issuing.state import ReportState
    from daq.output.pdf import render

    with reading(settings.database) as store:
        is_by_number = scope.kind == "test" and scope_numbered(store, scope.code) is not None
        scope = find(store, settings, scope)
        state = ReportState(settings, store, scope)
        issued, changes = state.revisions, [change.text for change in state.changes]
        if revision is None and not draft and issued and (is_by_number or not changes):
            revision = len(issued) - 1
        if revision is not None:
            kept = revision_numbered(store, scope, revision)
            warnings = [] if kept == issued[-1] else [f"It was replaced by {citation(issued[-1])}."]
            if changes:
                warnings += ["The records have changed since it was issued.", *changes]
            warnings += _doubtful_stresses(store, scope)
            file = store.file(kept.data["file"])
            about = describe(kept) | {"state": "issued", "warnings": warnings}
            return Printed(file.name, file.content, about)
        document, basis = state.document, state.draft_basis
    stamp, warnings = Stamp(basis=basis), [*(gap.text for gap in document.gaps), *document.warnings]
    if issued:
        last = issued[-1]
        stamp = replace(
            stamp, number=last.data["number"], revision=len(issued), replaces=citation(last)
        )
        if changes:
            warnings += [f"The records have changed since {citation(last)}.", *changes]
    about = {"state": "draft", "title": document.title, "basis": basis, "warnings": warnings}
    about["gaps"] = [asdict(gap) for gap in document.gaps]
    return Printed(f"{scope.code} draft", render(settings, document, stamp), about)


def _doubtful_stresses(store: Reader, scope: Scope) -> list[str]:
    """A report of version 0.1.0 does not say this itself."""
    records = [Record.load(store, test) for test in scope.tests(store) if test.kind == KIND]
    return [
        f"{record.name}: {warning}"
        for record in records
        if record.state != "abandoned"
        for warning in stress_warnings(record)
    ]


def for_issue(
    settings: Settings,
    scope: Scope,
    stamp: Stamp,
    seen_basis: str | None,
    accepted_gaps: list[str] | None = None,
) -> Printed:
    """If accepted_gaps is given, it must have the code of every gap."""
    from daq.output.issuing.snapshot import Snapshot
    from daq.output.issuing.state import ReportState
    from daq.output.pdf import render

    with reading(settings.database) as store:
        state, snapshot = ReportState(settings, store, scope), Snapshot.take(settings, store)
        document, basis = state.document, state.draft_basis
        if seen_basis not in (None, basis) and seen_basis != state.basis:
            raise UserError("The records have changed since that draft. Look at it again.")
    if document.blockers:
        raise UserError("\n".join(["This cannot be issued yet:", *document.blockers]))
    warnings = [gap.text for gap in document.gaps if gap.code not in (accepted_gaps or ())]
    if warnings and accepted_gaps is not None:
        raise UserError("\n".join(["Accept each of these gaps, or put it right:", *warnings]))
    accepted_by = None if accepted_gaps is None else stamp.approved_by
    content = render(settings, document, replace(stamp, basis=basis, gaps_accepted_by=accepted_by))
    about = {
        "title": document.title,
        "basis": basis,
        "snapshot": snapshot.model_dump(),
        "gaps": [asdict(gap) | {"accepted_by": accepted_by} for gap in document.gaps],
        "warnings": [*warnings, *document.warnings],
    }
    return Printed(f"{stamp.number} revision {stamp.revision}", content, about)


def standing(settings: Settings, scope: Scope, draft: bool = False) -> dict[str, Any]:
    """The report's state, with the gaps and the blockers of its draft.

    A draft is slow to build. While an issue stands, its own gaps are given, unless `draft` is set.
    """
    from daq.output.issuing.state import ReportState

    with reading(settings.database) as store:
        state = ReportState(settings, store, find(store, settings, scope))
        found = state.json()
        if state.state == "issued" and not draft:
            return found | {"gaps": found["revisions"][-1]["gaps"], "blockers": []}
        gaps = [asdict(gap) for gap in state.document.gaps]
        return found | {"gaps": gaps, "blockers": list(state.document.blockers)}

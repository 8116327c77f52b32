"""A report as a PDF: the issued one, or a draft. Slow, so the daemon leaves it to the press."""

from dataclasses import dataclass, replace
from typing import Any

from daq.errors import UserError
from daq.issuing.basis import basis_of
from daq.issuing.issued import citation, describe, revision_numbered, revisions, scope_numbered
from daq.issuing.issued import standing as standing_of
from daq.queries.scope import Scope
from daq.reports.stamp import Stamp
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader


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
    """By default the latest issue, unless the records have changed since: then a draft."""
    from daq.reports.documents import build_document
    from daq.reports.pdf import render

    with reading(settings.database) as store:
        is_by_number = scope.kind == "test" and scope_numbered(store, scope.code) is not None
        scope = find(store, settings, scope)
        issued, basis = revisions(store, scope), basis_of(store, scope)
        is_current = bool(issued) and issued[-1].data["basis"] == basis
        if revision is None and not draft and (is_current or (issued and is_by_number)):
            revision = len(issued) - 1
        if revision is not None:
            kept = revision_numbered(store, scope, revision)
            warnings = [f"It was replaced by {citation(issued[-1])}."] * (kept != issued[-1])
            warnings += ["The records have changed since it was issued."] * (not is_current)
            file = store.file(kept.data["file"])
            about = describe(kept) | {"state": "issued", "warnings": warnings}
            return Printed(file.name, file.content, about)
        document = build_document(settings, store, scope)
    stamp, warnings = Stamp(basis=basis), list(document.warnings)
    if issued:
        last = issued[-1]
        stamp = replace(
            stamp, number=last.data["number"], revision=len(issued), replaces=citation(last)
        )
        warnings += [f"The records have changed since {citation(last)}."] * (not is_current)
    about = {"state": "draft", "title": document.title, "basis": basis, "warnings": warnings}
    return Printed(f"{scope.code} draft", render(settings, document, stamp), about)


def for_issue(settings: Settings, scope: Scope, stamp: Stamp, seen_basis: str | None) -> Printed:
    from daq.reports.documents import build_document
    from daq.reports.pdf import render

    with reading(settings.database) as store:
        basis, document = basis_of(store, scope), build_document(settings, store, scope)
    if seen_basis not in (None, basis):
        raise UserError("The records have changed since that draft. Look at it again.")
    if document.blockers:
        raise UserError("\n".join(["This cannot be issued yet:", *document.blockers]))
    content = render(settings, document, replace(stamp, basis=basis))
    about = {"title": document.title, "basis": basis, "warnings": list(document.warnings)}
    return Printed(f"{stamp.number} revision {stamp.revision}", content, about)


def standing(settings: Settings, scope: Scope) -> dict[str, Any]:
    with reading(settings.database) as store:
        return standing_of(store, find(store, settings, scope))

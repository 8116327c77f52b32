"""Whether a report is a draft, issued, or changed since its issue."""

from functools import cached_property
from typing import Literal

from typing_extensions import TypedDict

from daq.output.issuing.basis import basis_of
from daq.output.issuing.differences import ReportChange
from daq.output.issuing.issued import GapJson, RevisionJson, find_report, present_scope, revisions
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.register import ReportEntry
from daq.store.rows import Registration
from daq.view.document import Document

State = Literal["draft", "issued", "changed"]


class ReportStateJson(TypedDict):
    state: State
    basis: str
    revisions: list[RevisionJson]
    changes: list[ReportChange]


class ReportStatus(ReportStateJson):
    gaps: list[GapJson]
    blockers: list[str]


class ReportState:
    """Works each thing out when it is first asked for, so the store must still be open."""

    def __init__(self, settings: Settings, store: Reader, scope: Scope) -> None:
        self._settings, self._store, self.scope = settings, store, scope
        self.revisions = revisions(store, scope)

    @cached_property
    def document(self) -> Document:
        """The draft: what the report would say today."""
        from daq.output.documents.build import build_document  # slow to import

        return build_document(self._settings, self._store, self.scope)

    @cached_property
    def draft_basis(self) -> str:
        return basis_of(self.document)

    @property
    def draft_gaps(self) -> list[GapJson]:
        return [{"code": gap.code, "text": gap.text} for gap in self.document.gaps]

    @cached_property
    def changes(self) -> list[ReportChange]:
        from daq.output.issuing.changes import changes_since

        if not self.revisions:
            return []
        return changes_since(
            self._settings, self._store, self.scope, self.revisions[-1], lambda: self.document
        )

    @property
    def state(self) -> State:
        if not self.revisions:
            return "draft"
        return "changed" if self.changes else "issued"

    @property
    def basis(self) -> str:
        """That of the issue until it changes, although a later version's draft may differ."""
        return self.revisions[-1].report.basis if self.state == "issued" else self.draft_basis

    def json(self) -> ReportStateJson:
        return {
            "state": self.state,
            "basis": self.basis,
            "revisions": [revision.json() for revision in self.revisions],
            "changes": self.changes,
        }


def report_status(settings: Settings, scope: Scope, draft: bool = False) -> ReportStatus:
    """A report's state, with the gaps and the blockers of its draft.

    A draft is slow to build. So an unchanged issue gives its own gaps, unless `draft` is set.
    """
    with reading(settings.database) as store:
        state = ReportState(settings, store, find_report(store, settings, scope))
        found = state.json()
        if state.state == "issued" and not draft:
            return {**found, "gaps": found["revisions"][-1]["gaps"], "blockers": []}
        return {**found, "gaps": state.draft_gaps, "blockers": list(state.document.blockers)}


def latest_reports(settings: Settings, store: Reader, count: int) -> list[ReportState]:
    """Last issued first. They are not found by code, since a sample's code can pass to another."""
    scopes: dict[Scope, None] = {}
    for row in store.select(Registration, "WHERE kind = ? ORDER BY id DESC", [ReportEntry.kind]):
        if len(scopes) == count:
            break
        scopes[present_scope(store, ReportEntry.read(row).scope, row.id)] = None
    return [ReportState(settings, store, scope) for scope in scopes]

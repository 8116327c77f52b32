"""Whether a report is a draft, issued, or changed since its issue."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

from daq.output.documents import Document, build_document
from daq.output.issuing.basis import basis_of
from daq.output.issuing.changes import changes_since
from daq.output.issuing.differences import Change
from daq.output.issuing.issued import REPORT, describe, present_scope, revisions
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.reader import Reader
from daq.store.rows import Registration


class ReportState:
    """Works each thing out when it is first asked for, so the store must still be open."""

    def __init__(self, settings: Settings, store: Reader, scope: Scope) -> None:
        self._settings, self._store, self.scope = settings, store, scope
        self.revisions = revisions(store, scope)

    @cached_property
    def document(self) -> Document:
        return build_document(self._settings, self._store, self.scope)

    @cached_property
    def draft_basis(self) -> str:
        return basis_of(self.document)

    @cached_property
    def changes(self) -> list[Change]:
        if not self.revisions:
            return []
        return changes_since(
            self._settings, self._store, self.scope, self.revisions[-1], lambda: self.document
        )

    @property
    def state(self) -> str:
        if not self.revisions:
            return "draft"
        return "changed" if self.changes else "issued"

    @property
    def basis(self) -> str:
        """That of the issue while it stands, although a later version's draft may differ."""
        return self.revisions[-1].data["basis"] if self.state == "issued" else self.draft_basis

    def json(self) -> dict[str, Any]:
        return {
            "state": self.state,
            "basis": self.basis,
            "revisions": [describe(each) for each in self.revisions],
            "changes": [asdict(change) for change in self.changes],
        }


def latest_reports(settings: Settings, store: Reader, count: int) -> list[ReportState]:
    """Last issued first. They are not found by code, since a sample's code can pass to another."""
    scopes: dict[Scope, None] = {}
    for issued in store.select(Registration, "WHERE kind = ? ORDER BY id DESC", [REPORT]):
        if len(scopes) == count:
            break
        scopes[present_scope(store, issued)] = None
    return [ReportState(settings, store, scope) for scope in scopes]

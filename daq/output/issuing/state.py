"""Whether a report is a draft, issued, or changed since its issue."""

from dataclasses import replace
from functools import cached_property
from typing import Literal

from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.output.issuing.basis import basis_of
from daq.output.issuing.differences import ReportChange
from daq.output.issuing.issued import (
    GapJson,
    RevisionJson,
    find_report,
    issues_on,
    revisions,
)
from daq.output.issuing.sign_off import CheckJson, latest_check, require_second_person
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.view.document import Document

State = Literal["draft", "issued", "changed"]

_MAIN_TITLES = {"test": "Full report", "sample": "Sample summary", "project": "Project summary"}


class ReportStateJson(TypedDict):
    state: State
    basis: str
    revisions: list[RevisionJson]
    changes: list[ReportChange]


class ReportStatus(ReportStateJson):
    gaps: list[GapJson]
    blockers: list[str]
    check: CheckJson | None  # the latest check of the draft


class VariantJson(TypedDict):
    variant: str | None  # None for the subject's main report
    title: str
    state: State


class VariantList(TypedDict):
    variants: list[VariantJson]


class ReportState:
    """Works each thing out when it is first asked for, so the store must still be open."""

    def __init__(self, settings: Settings, store: Reader, scope: Scope) -> None:
        self._settings, self._store, self.scope = settings, store, scope
        self.revisions = revisions(store, scope)

    @cached_property
    def document(self) -> Document:
        """The draft: what the report would say today."""
        from daq.output.documents.build import NoSuchVariantError, build_document  # slow to import

        try:
            return build_document(self._settings, self._store, self.scope)
        except NoSuchVariantError:
            if not self.revisions:
                raise
        # Its tests were abandoned or moved. What was issued must still be found, as changed.
        subject = f"{self.scope.kind.capitalize()} {self.scope.code}"
        blocker = f"{subject} no longer has the tests that this report needs."
        return Document(self.revisions[-1].report.title, subject, "", (), blockers=(blocker,))

    @cached_property
    def draft_basis(self) -> str:
        return basis_of(self.document)

    @property
    def draft_gaps(self) -> list[GapJson]:
        return [{"code": gap.code, "text": gap.with_advice} for gap in self.document.gaps]

    @cached_property
    def changes(self) -> list[ReportChange]:
        from daq.output.issuing.changes import changes_since

        if not self.revisions:
            return []
        return changes_since(
            self._settings, self._store, self.scope, self.revisions[-1], lambda: self.document
        )

    def issued_tests(self) -> dict[str, bool]:
        """Of a report that has changed: each test that it gave, and whether its part differs."""
        from daq.output.issuing.changes import tests_changed

        return tests_changed(self._settings, self._store, self.revisions[-1], self.document)

    @property
    def state(self) -> State:
        if not self.revisions:
            return "draft"
        return "changed" if self.changes else "issued"

    @property
    def basis(self) -> str:
        """That of the issue until it changes, although a later version's draft may differ."""
        return self.revisions[-1].report.basis if self.state == "issued" else self.draft_basis

    @property
    def check(self) -> CheckJson | None:
        return latest_check(self._store, self.scope, self.draft_basis)

    def require_basis(self, seen_basis: str | None) -> None:
        """Refuses if the draft is no longer the one that a person looked at."""
        # `self.basis` may be slow, so it is tried last.
        if seen_basis not in (None, self.draft_basis) and seen_basis != self.basis:
            raise UserError(
                Message(
                    "draft_changed", "The records have changed since that draft. Look at it again."
                )
            )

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
            return {**found, "gaps": found["revisions"][-1]["gaps"], "blockers": [], "check": None}
        blockers = list(state.document.blockers)
        return {**found, "gaps": state.draft_gaps, "blockers": blockers, "check": state.check}


def report_variants(settings: Settings, scope: Scope) -> VariantList:
    """The reports that apply to a subject, and any other that was issued on it."""
    from daq.output.documents.build import variants_of

    with reading(settings.database) as store:
        subject = replace(find_report(store, settings, scope), variant=None)
        titles: dict[str | None, str] = {None: _MAIN_TITLES[subject.kind]}
        titles.update(variants_of(store, subject).items())
        for issued, revision in issues_on(store, subject).items():
            titles.setdefault(issued.variant, revision.report.title)
        return {
            "variants": [
                {
                    "variant": name,
                    "title": title,
                    "state": ReportState(settings, store, replace(subject, variant=name)).state,
                }
                for name, title in titles.items()
            ]
        }


def basis_to_check(
    settings: Settings, scope: Scope, seen_basis: str | None, checker: str
) -> tuple[Scope, str]:
    """The report that a person means, and the basis of its draft, if they may check it."""
    with reading(settings.database) as store:
        state = ReportState(settings, store, find_report(store, settings, scope))
        state.require_basis(seen_basis)
        require_second_person(store, state.document, checker)
        return state.scope, state.draft_basis

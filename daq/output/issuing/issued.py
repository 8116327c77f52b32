"""The register of issued reports. Each revision is a version of one entry."""

from dataclasses import dataclass
from typing import NotRequired

from typing_extensions import TypedDict

from daq.common.clock import local_text
from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.reader import Reader
from daq.store.register import NumberEntry, ReportEntry, StoredScope
from daq.store.rows import Registration


class ScopeJson(TypedDict):
    kind: str
    code: str


class GapJson(TypedDict):
    code: str
    text: str
    accepted_by: NotRequired[str | None]  # only in an issued report


class RevisionJson(TypedDict):
    number: str
    revision: int
    ulr: str | None
    title: str
    scope: ScopeJson
    sha256: str
    basis: str
    replaces: str | None
    approved_by: str
    issued_utc: str
    why: str | None
    gaps: list[GapJson]


@dataclass(frozen=True)
class Revision:
    """One issue of a report. Its row says who approved it, when and why."""

    row: Registration
    report: ReportEntry

    @property
    def scope(self) -> Scope:
        """Under the code that it had when it was issued."""
        return Scope(self.report.scope.kind, self.report.scope.code)

    @property
    def citation(self) -> str:
        day = local_text(self.row.utc, "%Y-%m-%d")
        return f"{self.report.number} revision {self.report.revision}, issued {day}"

    def json(self) -> RevisionJson:
        report = self.report
        return {
            "number": report.number,
            "revision": report.revision,
            "ulr": report.ulr,
            "title": report.title,
            "scope": {"kind": report.scope.kind, "code": report.scope.code},
            "sha256": report.sha256,
            "basis": report.basis,
            "replaces": report.replaces,
            "approved_by": self.row.who,
            "issued_utc": self.row.utc,
            "why": self.row.why,
            "gaps": [
                {"code": gap.code, "text": gap.text, "accepted_by": gap.accepted_by}
                for gap in report.gaps
            ],
        }


def report_code(scope: Scope) -> str:
    return f"{scope.kind}:{scope.code}"


def stored_scope(scope: Scope) -> StoredScope:
    return StoredScope(kind=scope.kind, code=scope.code)


def revisions(store: Reader, scope: Scope) -> list[Revision]:
    """Oldest first. A renamed sample keeps its report."""
    if scope.kind == "sample":
        rows = store.versions_of_sample(ReportEntry.kind, scope.code, prefix="sample:")
    else:
        rows = store.versions(ReportEntry.kind, report_code(scope))
    return [Revision(row, ReportEntry.read(row)) for row in rows]


def present_scope(store: Reader, scope: StoredScope, row_id: int) -> Scope:
    """What a row of the register was issued for, under the code that it has today."""
    if scope.kind == "sample":
        return Scope("sample", store.present_code(scope.code, row_id))
    return Scope(scope.kind, scope.code)


def find_report(store: Reader, settings: Settings, scope: Scope) -> Scope:
    """What a person means. In place of a test, they may give a report's own number."""
    if scope.kind == "lab":
        raise UserError(Message("report_needs_subject", "Name a test, a sample or a project."))
    return scope_by_number(store, scope) or scope.resolved(store, settings.frames)


def scope_by_number(store: Reader, wanted: Scope) -> Scope | None:
    """None unless the test's name in `wanted` is really a report's number."""
    row = store.registered(NumberEntry.kind, wanted.code) if wanted.kind == "test" else None
    if row is None:
        return None
    entry = NumberEntry.read(row)
    if entry.lost:
        raise NotFoundError(
            Message(
                "report_lost",
                "Report {number} was lost when a backup was restored.",
                number=row.code,
            )
        )
    return present_scope(store, entry.scope, row.id)


def find_revision(store: Reader, scope: Scope, number: int) -> Revision:
    issued = revisions(store, scope)
    if 0 <= number < len(issued):
        return issued[number]
    if not issued:
        raise NotFoundError(
            Message(
                "report_not_issued",
                "The report on {kind} {code} has not been issued.",
                kind=scope.kind,
                code=scope.code,
            )
        )
    raise NotFoundError(
        Message(
            "no_such_revision",
            "The report on {kind} {code} has revisions 0 to {last}.",
            kind=scope.kind,
            code=scope.code,
            last=len(issued) - 1,
        )
    )

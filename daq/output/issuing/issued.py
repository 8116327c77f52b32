"""The register of issued reports. Each revision is a version of one entry."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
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
    variant: NotRequired[str]


class SignatoryJson(TypedDict):
    duty: str
    name: str
    designation: str
    date: str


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
    signatories: list[SignatoryJson]  # empty for a report that was issued without them


@dataclass(frozen=True)
class Revision:
    """One issue of a report. Its row says who approved it, when and why."""

    row: Registration
    report: ReportEntry

    @property
    def scope(self) -> Scope:
        """Under the code that it had when it was issued."""
        stored = self.report.scope
        return Scope(stored.kind, stored.code, stored.variant)

    def scope_in(self, store: Reader) -> Scope:
        """Under the code that it has today."""
        return present_scope(store, self.report.scope, self.row.id)

    @property
    def citation(self) -> str:
        day = local_text(self.row.utc, "%Y-%m-%d")
        return f"{self.report.number} revision {self.report.revision}, issued {day}"

    @property
    def title(self) -> str:
        """A test's variant is printed under the main report's title, and must be told from it."""
        title, scope = self.report.title, self.report.scope
        is_variant = scope.kind == "test" and scope.variant
        return f"{title}, {scope.variant} version" if is_variant else title

    def json(self) -> RevisionJson:
        report = self.report
        return {
            "number": report.number,
            "revision": report.revision,
            "ulr": report.ulr,
            "title": self.title,
            "scope": scope_json(self.scope),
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
            "signatories": [
                SignatoryJson(
                    duty=each.duty, name=each.name, designation=each.designation, date=each.date
                )
                for each in report.signatories
            ],
        }


def scope_json(scope: Scope) -> ScopeJson:
    found: ScopeJson = {"kind": scope.kind, "code": scope.code}
    if scope.variant:
        found["variant"] = scope.variant
    return found


def report_code(scope: Scope) -> str:
    """Such as "test:T5", or "test/client:T5" for a variant."""
    kind = f"{scope.kind}/{scope.variant}" if scope.variant else scope.kind
    return f"{kind}:{scope.code}"


def stored_scope(scope: Scope) -> StoredScope:
    return StoredScope.model_validate(scope_json(scope))


def revisions(store: Reader, scope: Scope) -> list[Revision]:
    """Oldest first. A renamed sample keeps its report."""
    if scope.kind == "sample":
        prefix = report_code(replace(scope, code=""))
        rows = store.versions_of_sample(ReportEntry.kind, scope.code, prefix=prefix)
    else:
        rows = store.versions(ReportEntry.kind, report_code(scope))
    return [Revision(row, ReportEntry.read(row)) for row in rows]


def has_issues(store: Reader) -> bool:
    return bool(store.select(Registration, "WHERE kind = ? LIMIT 1", [ReportEntry.kind]))


def issues_on(store: Reader, *subjects: Scope) -> dict[Scope, Revision]:
    """The latest issue of each report on these subjects, whatever its variant."""
    variants: dict[str, list[str]] = {}
    for kind in {subject.kind for subject in subjects}:
        codes = store.codes_matching(ReportEntry.kind, f"{kind}/*")
        variants[kind] = sorted({code.partition(":")[0].partition("/")[2] for code in codes})
    scopes = (
        replace(subject, variant=variant)
        for subject in subjects
        for variant in (None, *variants[subject.kind])
    )
    return {scope: issued[-1] for scope in scopes if (issued := revisions(store, scope))}


def all_revisions(store: Reader) -> Iterator[tuple[Scope, Revision]]:
    """Last issued first, each with its subject as it is called today."""
    for row in store.select(Registration, "WHERE kind = ? ORDER BY id DESC", [ReportEntry.kind]):
        revision = Revision(row, ReportEntry.read(row))
        yield revision.scope_in(store), revision


def latest_issues(store: Reader) -> dict[Scope, Revision]:
    """Of every report, last issued first."""
    latest: dict[Scope, Revision] = {}
    for scope, revision in all_revisions(store):
        latest.setdefault(scope, revision)
    return latest


def present_scope(store: Reader, scope: StoredScope, row_id: int) -> Scope:
    """What a row of the register was issued for, under the code that it has today."""
    if scope.kind == "sample":
        return Scope("sample", store.present_code(scope.code, row_id), scope.variant)
    return Scope(scope.kind, scope.code, scope.variant)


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
    found = present_scope(store, entry.scope, row.id)
    return replace(found, variant=wanted.variant or found.variant)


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

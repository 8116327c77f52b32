"""The register of reports, as a list to search: one line for each revision."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Literal

from typing_extensions import TypedDict

from daq.methods.particulars import SampleParticulars, sample_details
from daq.output.issuing.differences import ReportChange
from daq.output.issuing.issued import Revision, RevisionJson, ScopeJson, all_revisions, scope_json
from daq.output.issuing.known_states import changed_reports
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.register import ProjectEntry


class Owner(TypedDict):
    """Whose a report is, as the register says today."""

    sample: str | None
    project: str | None
    client: str | None


class ReportLine(RevisionJson, Owner):
    subject: ScopeJson  # as `scope`, but under the code that it has today
    state: Literal["issued", "changed", "replaced"]
    changes: list[ReportChange]


class ReportRegister(TypedDict):
    reports: list[ReportLine]
    total: int  # how many lines match
    changed: int  # how many reports of the whole laboratory have changed
    unchecked: int  # how many are still to be compared, and so are not counted in `changed`


@dataclass(frozen=True)
class Listed:
    scope: Scope  # under the code that it has today
    revision: Revision
    is_latest: bool


def matching(store: Reader, search: str) -> Iterator[Listed]:
    """Last issued first. Each word of the search must be somewhere in the line."""
    words, seen = search.casefold().split(), set()
    details = cache(partial(sample_details, store))
    for scope, revision in all_revisions(store):
        listed = Listed(scope, revision, is_latest=scope not in seen)
        seen.add(scope)
        text = _searched_text(listed, _owner(store, scope, details)) if words else ""
        if all(word in text for word in words):
            yield listed


def owner_of(store: Reader, scope: Scope) -> Owner:
    return _owner(store, scope, partial(sample_details, store))


def report_register(
    settings: Settings, search: str, only_changed: bool, offset: int, limit: int
) -> ReportRegister:
    with reading(settings.database) as store:
        found = list(matching(store, search))
        needed = [] if only_changed else [each.revision.row.id for each in found[offset:][:limit]]
        known = changed_reports(settings, store, needed=needed)
        changes = {each.revision.row.id: each.changes for each in known.reports}
        if only_changed:
            found = [each for each in found if each.revision.row.id in changes]
        lines = [
            _line(store, each, changes.get(each.revision.row.id, []))
            for each in found[offset:][:limit]
        ]
    return {
        "reports": lines,
        "total": len(found),
        "changed": len(changes),
        "unchecked": known.unchecked,
    }


def _line(store: Reader, listed: Listed, changes: list[ReportChange]) -> ReportLine:
    state: Literal["issued", "changed"] = "changed" if changes else "issued"
    return {
        **listed.revision.json(),
        **owner_of(store, listed.scope),
        "subject": scope_json(listed.scope),
        "state": state if listed.is_latest else "replaced",
        "changes": changes,
    }


def _owner(store: Reader, scope: Scope, details_of: Callable[[str], SampleParticulars]) -> Owner:
    if scope.kind == "project":
        project = ProjectEntry.find(store, scope.code) or ProjectEntry()
        return {"sample": None, "project": scope.code, "client": project.client}
    (code,) = scope.samples(store)
    details = details_of(code)
    client = details["project_details"].get("client")
    return {"sample": code, "project": details.get("project"), "client": client}


def _searched_text(listed: Listed, owner: Owner) -> str:
    report, row = listed.revision.report, listed.revision.row
    parts = (
        *(report.number, report.ulr, report.title, report.scope.code, row.who),
        *(listed.scope.code, listed.scope.variant),
        *(owner["sample"], owner["project"], owner["client"]),
    )
    return " ".join(filter(None, parts)).casefold()

"""The register of issued reports. Each revision is a version of one entry."""

from typing import Any

from daq.common.clock import local_text
from daq.common.errors import NotFoundError
from daq.queries.scope import Scope
from daq.store.reader import Reader
from daq.store.rows import Registration

# In the register: a scope's revisions, and each number and ULR that has been given out.
REPORT, NUMBER, ULR = "report", "report_number", "ulr"


def report_code(scope: Scope) -> str:
    return f"{scope.kind}:{scope.code}"


def revisions(store: Reader, scope: Scope) -> list[Registration]:
    if scope.kind == "sample":  # a renamed sample keeps its report
        return store.versions_of_sample(REPORT, scope.code, prefix="sample:")
    return store.versions(REPORT, report_code(scope))


def present_scope(store: Reader, entry: Registration) -> Scope:
    """What a revision or a number was issued for, under the code that it has today."""
    scope = Scope(**entry.data["scope"])
    if scope.kind == "sample":
        return Scope("sample", store.present_code(scope.code, entry.id))
    return scope


def revision_numbered(store: Reader, scope: Scope, number: int) -> Registration:
    issued = revisions(store, scope)
    if not 0 <= number < len(issued):
        has = f"revisions 0 to {len(issued) - 1}" if issued else "not been issued"
        raise NotFoundError(f"The report on {scope.kind} {scope.code} has {has}.")
    return issued[number]


def scope_numbered(store: Reader, number: str) -> Scope | None:
    found = store.registered(NUMBER, number)
    if found and found.data.get("lost"):
        raise NotFoundError(f"Report {number} was lost when a backup was restored.")
    return present_scope(store, found) if found else None


def citation(issued: Registration) -> str:
    day = local_text(issued.utc, "%Y-%m-%d")
    return f"{issued.data['number']} revision {issued.data['revision']}, issued {day}"


def describe(issued: Registration) -> dict[str, Any]:
    keys = ("number", "revision", "ulr", "title", "scope", "sha256", "basis", "replaces")
    signed = {"approved_by": issued.who, "issued_utc": issued.utc, "why": issued.why}
    return {key: issued.data[key] for key in keys} | signed | {"gaps": issued.data.get("gaps", [])}

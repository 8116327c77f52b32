"""The JSON API for reports and for tracing their figures."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Response

from daq.operations.answers import Answer
from daq.operations.approval import Approval, Draft, Issued, issue, record_check
from daq.output.issuing import printing
from daq.output.issuing.listing import ReportRegister, report_register
from daq.output.issuing.state import ReportStatus, VariantList, report_status, report_variants
from daq.queries import tracing
from daq.queries.scope import Scope
from daq.web.access import Engineer, Operator, ServicesOf
from daq.web.downloads import download
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Reports"], route_class=LightRoute)


async def _scope(
    test: str | None = None,
    sample: str | None = None,
    project: str | None = None,
    variant: str | None = None,
) -> Scope:
    return Scope.of(test, sample, project, variant)


ScopeOf = Annotated[Scope, Depends(_scope)]


@router.get("/reports")
def reports(
    services: ServicesOf,
    search: Annotated[str, Query(max_length=200)] = "",
    changed: bool = False,
    offset: Annotated[int, Query(ge=0, le=10**9)] = 0,
    limit: Annotated[int, Query(ge=1, le=200)] = 25,
) -> ReportRegister:
    """The register of reports: every revision, last issued first; or only those that `changed`.

    `search` looks in the number, ULR, title, subject, sample, project, client and approver.
    """
    return services.report_worker.run(report_register, search, changed, offset, limit)


@router.get("/report")
def status(scope: ScopeOf, services: ServicesOf, draft: bool = False) -> ReportStatus:
    """Whether a report is a `draft`, `issued`, or `changed` since; and its revisions.

    `changes` says what has changed. `gaps` and `blockers` are those of the issue until it changes.
    Otherwise, or with `draft`, they are those of the draft.
    """
    return services.report_worker.run(report_status, scope, draft)


@router.get("/report/variants")
def variants(scope: ScopeOf, services: ServicesOf) -> VariantList:
    """The reports that a test, a sample or a project can have, each with its state."""
    return services.report_worker.run(report_variants, scope)


@router.get("/report.pdf", response_class=Response)
def report(
    scope: ScopeOf, services: ServicesOf, revision: int | None = None, draft: bool = False
) -> Response:
    """The latest issue, or a draft if there is none or the records have changed since."""
    printed = services.report_worker.run(printing.report, scope, revision, draft)
    return download(printed.content, f"{printed.name}.pdf", "application/pdf")


@router.post("/report/check")
def check_draft(request: Draft, services: ServicesOf, who: Operator) -> Answer:
    """Record that you have checked a draft. The check lapses if the draft changes."""
    return record_check(services.engine, services.report_worker, request, who)


@router.post("/report/issue")
def approve(request: Approval, services: ServicesOf, who: Engineer) -> Issued:
    """Approve a report and freeze it. A revision needs `why`. Gaps are accepted, or warned of."""
    return issue(services.engine, services.report_worker, request, who)


@router.get("/tests/{test}/provenance")
def provenance(
    test: str, services: ServicesOf, figure: str | None = None, stage: int | None = None
) -> tracing.ProvenancePage:
    """From a result back to its observations, raw bytes, instruments and amendments."""
    return services.calculator.run(tracing.provenance_with_sections, test, figure, stage)

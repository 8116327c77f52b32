"""The JSON API for a project as a job: its schedule, its grid of tests, and its plots."""

from fastapi import APIRouter

from daq.operations import scheduling
from daq.operations.answers import Answer
from daq.operations.outcome import Outcome
from daq.queries import jobs
from daq.web.access import EngineOf, Operator, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Samples"], route_class=LightRoute)


@router.get("/schedule")
def schedule(
    services: ServicesOf, project: str | None = None, sample: str | None = None
) -> jobs.ScheduleList:
    """The scheduled tests of a sample, a project or the whole lab that have not begun."""
    return jobs.schedule_list(services.settings, project, sample)


@router.post("/schedule")
def schedule_tests(request: scheduling.Scheduling, engine: EngineOf, who: Operator) -> Answer:
    """Schedule tests. `why` is a note for the technician."""
    return engine.change(lambda lab: scheduling.schedule_tests(lab, request, who))


@router.post("/schedule/remove")
def unschedule_tests(request: scheduling.Selection, engine: EngineOf, who: Operator) -> Answer:
    """Take tests that have not begun off the schedule. It needs `why`."""
    return engine.change(lambda lab: scheduling.unschedule_tests(lab, request, who))


@router.post("/schedule/open")
def open_scheduled_sheet(
    request: scheduling.ScheduledSheet, engine: EngineOf, who: Operator
) -> Outcome:
    """Open a scheduled sheet. Asking twice gives the same sheet."""
    return engine.change(lambda lab: scheduling.open_scheduled_sheet(lab, request, who))


@router.get("/project/grid")
def project_grid(code: str, services: ServicesOf) -> jobs.ProjectGrid:
    """A project's samples, each with its tests and what is scheduled. Nothing is calculated."""
    return jobs.project_grid(services.settings, code)


@router.get("/project/results")
def project_results(code: str, services: ServicesOf) -> jobs.ProjectResults:
    """The results of a project's logged tests, and the plots across its samples. It is slow."""
    return services.report_worker.run(jobs.project_results, code)


@router.get("/sample/results")
def sample_results(code: str, services: ServicesOf) -> jobs.LoggedResults:
    """The main results of a sample's logged tests, such as consolidation."""
    return services.calculator.run(jobs.sample_results, code)

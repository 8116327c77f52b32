"""A project as a job: what is scheduled, which tests each sample has, and what they found."""

from collections.abc import Sequence

from typing_extensions import TypedDict

from daq.methods.catalogue import PROPERTIES, all_kinds
from daq.methods.lookup import find_project, find_sample
from daq.queries.contributions import (
    ResultLine,
    SampleSummary,
    kind_tables,
    other_contributions,
    result_lines,
)
from daq.queries.places import samples_in_order
from daq.queries.project_plots import depth_figures, overlay_figures
from daq.queries.samples import ListedProject, ListedSample, listed_project, listed_sample
from daq.queries.schedule import Schedule, ScheduledTest, live_tests, waiting_tests
from daq.settings.lab import Settings
from daq.settings.tables import LabTable
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.sample_names import sample_code
from daq.view.document import Part
from daq.view.figures.description import Figure
from daq.view.table import Table


class ListedKind(TypedDict):
    kind: str
    title: str
    is_logged: bool


class ScheduleList(TypedDict):
    kinds: list[ListedKind]  # all that can be scheduled
    scheduled: list[ScheduledTest]
    taken_off: list[ScheduledTest]  # not given for the whole lab


class GridTest(TypedDict):
    test: str
    kind: str


class GridSample(ListedSample):
    tests: list[GridTest]  # oldest first, without abandoned ones
    scheduled: list[ScheduledTest]


class ProjectGrid(ListedProject):
    kinds: list[ListedKind]
    samples: list[GridSample]


class LoggedResults(TypedDict):
    logged_results: list[ResultLine]


class ProjectResults(LoggedResults):
    depth_figures: Sequence[Figure]
    overlay_figures: Sequence[Figure]


def schedule_list(settings: Settings, project: str | None, sample: str | None) -> ScheduleList:
    with reading(settings.database) as store:
        if sample is not None:
            codes = [find_sample(store, sample_code(store, sample)).code]
        elif project is not None:
            codes = [row.code for row in samples_in_order(store, find_project(store, project).code)]
        else:
            return {"kinds": _kinds(), "scheduled": waiting_tests(store), "taken_off": []}
        schedule = Schedule(store)
        return {
            "kinds": _kinds(),
            "scheduled": [each for code in codes for each in schedule.waiting(code)],
            "taken_off": [each for code in codes for each in schedule.taken_off(code)],
        }


def project_grid(settings: Settings, code: str) -> ProjectGrid:
    with reading(settings.database) as store:
        project, schedule = listed_project(find_project(store, code)), Schedule(store)
        samples: list[GridSample] = [
            {
                **listed_sample(row),
                "tests": [{"test": t.name, "kind": t.kind} for t in live_tests(store, row.code)],
                "scheduled": schedule.waiting(row.code),
            }
            for row in samples_in_order(store, code)
        ]
    return {**project, "kinds": _kinds(), "samples": samples}


def project_summaries(
    lab: LabTable, store: Reader, code: str
) -> tuple[list[SampleSummary], tuple[Part, ...]]:
    """Each of its samples, and the tables of their properties."""
    properties = PROPERTIES.of_project(store, [row.code for row in samples_in_order(store, code)])
    return [SampleSummary.load(lab, store, each) for each in properties.samples], properties.tables


def project_results(settings: Settings, code: str) -> ProjectResults:
    with reading(settings.database) as store:
        samples, _ = project_summaries(settings.lab, store, find_project(store, code).code)
    return {
        "logged_results": result_lines([each for sample in samples for each in sample.others]),
        "depth_figures": depth_figures(samples),
        "overlay_figures": overlay_figures(samples),
    }


def project_tables(settings: Settings, code: str) -> tuple[list[Table], list[Figure]]:
    """The tables of results and the plots that its summary prints."""
    with reading(settings.database) as store:
        samples, parts = project_summaries(settings.lab, store, find_project(store, code).code)
        logged = list(kind_tables(store, [each for sample in samples for each in sample.others]))
    tables = [part for part in (*parts, *logged) if isinstance(part, Table) and part.rows]
    return tables, [*depth_figures(samples), *overlay_figures(samples)]


def sample_results(settings: Settings, reference: str) -> LoggedResults:
    with reading(settings.database) as store:
        code = find_sample(store, sample_code(store, reference)).code
        contributions = list(other_contributions(settings.lab, store, code))
    return {"logged_results": result_lines(contributions)}


def _kinds() -> list[ListedKind]:
    return [{"kind": k.name, "title": k.title, "is_logged": k.is_logged} for k in all_kinds()]

"""Projects, samples and their sheets, as the terminal and the pages show them.

A sample's properties and its class come from the bench sheets, so this is the one query that
knows about them.
"""

from collections.abc import Sequence

from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python
from typing_extensions import TypedDict

from daq.methods.bench.form import SheetForm, sheet_form
from daq.methods.bench.report.project import SampleInBrief, sample_in_brief
from daq.methods.bench.report.properties import properties_table
from daq.methods.bench.report.sample import SampleJson, sample_json, sample_sections
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.catalogue import load_record
from daq.methods.lookup import find_project, find_sample
from daq.methods.particulars import sample_details
from daq.methods.presentation import Presentation
from daq.methods.record import RecordSummary, summary_of
from daq.queries.contributions import kind_tables, other_contributions, result_lines
from daq.queries.lookup import find_test
from daq.queries.places import samples_in_order
from daq.queries.schedule import Schedule, schedule_table
from daq.queries.shared_names import other_meanings
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.register import ProjectDetails, SampleDetails
from daq.store.rows import Registration
from daq.store.sample_names import sample_code
from daq.view.figures.description import Figure
from daq.view.table import Notes, Section, Table, has_content


class ListedSample(SampleDetails):
    sample: str


class ListedProject(ProjectDetails):
    project: str


class SampleList(TypedDict):
    samples: list[ListedSample]


class ProjectList(TypedDict):
    projects: list[ListedProject]


class ProjectSample(ListedSample, SampleInBrief):
    pass


class ProjectPage(ListedProject):
    sample_count: int
    samples: list[ProjectSample]


class SamplePage(SampleJson):
    namesakes: list[str]  # the other samples that the name which was asked for could mean
    tests: list[RecordSummary]
    properties_table: Table
    sections: Sequence[Section]  # of the classification, as are the figures
    figures: Sequence[Figure]


_LISTED_SAMPLE, _LISTED_PROJECT = TypeAdapter(ListedSample), TypeAdapter(ListedProject)


def search_samples(settings: Settings, text: str, limit: int) -> SampleList:
    return {"samples": [listed_sample(row) for row in _search(settings, "sample", text, limit)]}


def search_projects(settings: Settings, text: str, limit: int) -> ProjectList:
    return {"projects": [listed_project(row) for row in _search(settings, "project", text, limit)]}


def _search(settings: Settings, kind: str, text: str, limit: int) -> list[Registration]:
    """Last changed first, but a code that is typed in full always leads."""
    with reading(settings.database) as store:
        exact, found = store.registered(kind, text), store.register(kind, text, limit)
    if exact:
        found = [exact, *(row for row in found if row.code != exact.code)]
    return found[:limit]


def listed_sample(row: Registration) -> ListedSample:
    return _LISTED_SAMPLE.validate_python({"sample": row.code, **row.data})


def listed_project(row: Registration) -> ListedProject:
    return _LISTED_PROJECT.validate_python({"project": row.code, **row.data})


def project_page(settings: Settings, code: str, offset: int, limit: int) -> ProjectPage:
    with reading(settings.database) as store:
        project = listed_project(find_project(store, code))
        rows = samples_in_order(store, code)
        samples: list[ProjectSample] = [
            {**listed_sample(row), **sample_in_brief(SampleResults.load(store, row.code))}
            for row in rows[offset : offset + limit]
        ]
    return {**project, "sample_count": len(rows), "samples": samples}


def sample_page(settings: Settings, reference: str) -> SamplePage:
    with reading(settings.database) as store:
        code = find_sample(store, sample_code(store, reference)).code
        namesakes = other_meanings(store, reference)
        details, results = sample_details(store, code), SampleResults.load(store, code)
        tests = _tests_of(store, code)
    findings = results.classification.findings
    return {
        **sample_json(details, results),
        "tests": tests,
        "namesakes": namesakes,
        "properties_table": properties_table(results),
        "sections": (*findings.sections, *findings.typical),
        "figures": findings.figures,
    }


def present_sample(settings: Settings, code: str) -> Presentation:
    with reading(settings.database) as store:
        code = find_sample(store, sample_code(store, code)).code
        details, results = sample_details(store, code), SampleResults.load(store, code)
        tests = _tests_of(store, code)
        logged = list(other_contributions(settings.lab, store, code))
        tables, scheduled = list(kind_tables(store, logged)), Schedule(store).waiting(code)
    warnings = tuple(words for each in logged for words in (*each.blockers, *each.warnings))
    more: list[Section] = [
        Notes("Warnings on its logged tests", warnings, warning=True),
        schedule_table(scheduled),
    ]
    return Presentation(
        f"Sample {details['name']}",
        {
            **sample_json(details, results),
            "tests": tests,
            "logged_results": to_jsonable_python(result_lines(logged)),
            "scheduled": to_jsonable_python(scheduled),
        },
        [*sample_sections(details, results, tables), *filter(has_content, more)],
        lambda: list(results.classification.findings.figures),
    )


def _tests_of(store: Reader, code: str) -> list[RecordSummary]:
    return [summary_of(load_record(store, test)) for test in store.tests(sample=code)]


def sheet_page(settings: Settings, reference: str) -> SheetForm:
    with reading(settings.database) as store:
        return sheet_form(store, find_test(store, reference, settings.frames))

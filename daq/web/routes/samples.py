"""The JSON API for the register of projects and samples, and for sheets."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel
from typing_extensions import TypedDict

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.form import SheetForm
from daq.operations import many_samples, register, renaming
from daq.operations.answers import Answer
from daq.operations.bench import sheets
from daq.operations.outcome import Outcome, Reason
from daq.operations.renaming import SampleAnswer
from daq.operations.search import Found, search
from daq.queries import samples as queries
from daq.queries.like_names import like_codes
from daq.queries.shared_names import SampleChoice, same_name_choices, shared_labels
from daq.store.connect import reading
from daq.web.access import EngineOf, Operator, ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Samples"], route_class=LightRoute)

_CLASS_SEARCH_S = 1.0  # other pages wait for the same calculator

Search = Annotated[str, Query(max_length=200, description="Text in the code or in any detail.")]
Limit = Annotated[int, Query(ge=1, le=10_000)]


class LikeNames(BaseModel):
    like: list[str]
    same_name: list[SampleChoice]  # the samples of several projects that have this very name


class SampleRows(BaseModel):
    rows: list[many_samples.TypedSample]


class SharedNames(BaseModel):
    labels: dict[str, str]


class ListedSheetKind(TypedDict):
    kind: str
    title: str
    standard: str


class SheetKinds(TypedDict):
    kinds: list[ListedSheetKind]


@router.get("/samples")
def samples(services: ServicesOf, search: Search = "", limit: Limit = 50) -> queries.SampleList:
    """Samples with their details: an exact match, then the last changed first."""
    return services.calculator.run(queries.search_samples, search.strip(), limit)


@router.get("/projects")
def projects(services: ServicesOf, search: Search = "", limit: Limit = 50) -> queries.ProjectList:
    """Projects with their details: an exact match, then the last changed first."""
    return services.calculator.run(queries.search_projects, search.strip(), limit)


@router.get("/search")
def search_lab(
    text: Annotated[str, Query(max_length=200)],
    services: ServicesOf,
    limit: Annotated[int, Query(ge=1, le=200, description="Of each kind of hit.")] = 20,
    older_than: Annotated[int | None, Query(ge=1, le=10**12)] = None,
) -> Found:
    """Samples, projects, tests, tins, classes and report numbers that match the text."""
    return services.calculator.run(search, text, limit, older_than, _CLASS_SEARCH_S)


@router.get("/like-names")
def like_names(
    code: Search,
    services: ServicesOf,
    kind: Literal["sample", "project"] = "sample",
    replacing: Search = "",
    project: Search = "",
) -> LikeNames:
    """Existing identifiers that a new one resembles. Ask about them before creating it."""
    with reading(services.settings.database) as store:
        like = like_codes(store, kind, code.strip(), replacing, project.strip() or None)
        is_open = kind == "sample" and not (replacing or project)
        same_name = same_name_choices(store, code.strip()) if is_open else []
    return LikeNames(like=like, same_name=same_name)


@router.get("/shared-names")
def shared_names(services: ServicesOf) -> SharedNames:
    """PROJECT/NAME for each sample whose bare code is also the name of another project's."""
    with reading(services.settings.database) as store:
        return SharedNames(labels=shared_labels(store))


@router.get("/project")
def project(
    code: str,
    services: ServicesOf,
    offset: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int, Query(ge=1, le=200)] = 100,
) -> queries.ProjectPage:
    """A project, and its samples by location and depth with their class and key properties."""
    return services.calculator.run(queries.project_page, code, offset, limit)


@router.get("/sample")
def sample(code: str, services: ServicesOf) -> queries.SamplePage:
    """As `soildaq sample show --json`, with its tables and the plasticity chart."""
    return services.calculator.run(queries.sample_page, code)


@router.get("/sheet-kinds")
def sheet_kinds() -> SheetKinds:
    """The kinds of sheet that can be opened. A standard is given if it covers every such test."""
    return {
        "kinds": [
            {"kind": s.kind, "title": s.title, "standard": "" if s.standard_covers else s.standard}
            for s in BENCH_SHEETS.values()
        ]
    }


@router.get("/sheets/{test}")
def sheet(test: str, services: ServicesOf) -> SheetForm:
    """A sheet as a form: its boxes as text, where each value came from, and what they give."""
    return services.calculator.run(queries.sheet_page, test)


@router.post("/projects")
def enter_project(request: register.Project, engine: EngineOf, who: Operator) -> Answer:
    """Add a project, or add to one."""
    return engine.change(lambda lab: register.enter_project(lab, request, who))


@router.post("/samples")
def enter_sample(request: register.Sample, engine: EngineOf, who: Operator) -> SampleAnswer:
    """Add a sample, or add to one."""
    return engine.change(lambda lab: register.enter_sample(lab, request, who))


@router.post("/samples/series")
def series(request: many_samples.Series) -> SampleRows:
    """The rows for samples at a regular interval. Nothing is stored."""
    return SampleRows(rows=many_samples.series_rows(request))


@router.post("/samples/many/preview")
def preview_samples(
    request: many_samples.ManySamples, services: ServicesOf
) -> many_samples.RowsPreview:
    """The code that each row would get, with its errors and warnings. Nothing is stored."""
    return services.calculator.run(many_samples.preview_rows, request)


@router.post("/samples/many")
def add_samples(
    request: many_samples.ManySamples, engine: EngineOf, who: Operator
) -> many_samples.SamplesAdded:
    """Add new samples. If any row has an error, none is stored."""
    return engine.change(lambda lab: many_samples.add_samples(lab, request, who))


@router.post("/samples/rename")
def rename_sample(request: renaming.Renaming, engine: EngineOf, who: Operator) -> SampleAnswer:
    """Give a sample another identifier. Its tests go with it."""
    return engine.change(lambda lab: renaming.rename_sample(lab, request, who))


@router.post("/sheets")
def open_sheet(request: sheets.NewSheet, engine: EngineOf, who: Operator) -> Outcome:
    """Open a sheet for a sample."""
    return engine.change(lambda lab: sheets.open_sheet(lab, request, who))


@router.post("/sheets/{test}/values")
def fill(test: str, request: sheets.SheetValues, engine: EngineOf, who: Operator) -> Outcome:
    """Type values. Null or empty text empties a box; changing one needs `why`."""
    return engine.change(lambda lab: sheets.fill(lab, test, request, who))


@router.post("/sheets/{test}/undo")
def undo_entry(test: str, request: Reason, engine: EngineOf, who: Operator) -> Outcome:
    """Take back the last entry."""
    return engine.change(lambda lab: sheets.undo_entry(lab, test, request, who))

"""The JSON API behind the samples pages."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Depends, Query
from pydantic import ValidationError

from daq import browsing
from daq.calculator import Calculator
from daq.errors import UserError
from daq.operations.specimen import Height
from daq.services import Services
from daq.sheets.catalogue import BENCH_SHEETS
from daq.tables.options import TableOptions
from daq.validation import Label, problem
from daq.web.access import ServicesOf

router = APIRouter(prefix="/api", tags=["Samples"])

Search = Annotated[str, Query(max_length=200, description="Text in the code or in any detail.")]
Limit = Annotated[int, Query(ge=1, le=10_000)]
File = Annotated[bytes, Body(media_type="application/octet-stream")]

_QUICK_BYTES = 200_000
_OPTIONS = f"A JSON object with any of {', '.join(TableOptions.model_fields)}."


@router.get("/samples")
def samples(services: ServicesOf, search: Search = "", limit: Limit = 50) -> dict[str, Any]:
    """Samples with their details: an exact match, then the last changed first."""
    return services.calculator.run(browsing.search, "sample", search.strip(), limit)


@router.get("/projects")
def projects(services: ServicesOf, search: Search = "", limit: Limit = 50) -> dict[str, Any]:
    """Projects with their details: an exact match, then the last changed first."""
    return services.calculator.run(browsing.search, "project", search.strip(), limit)


@router.get("/project")
def project(
    code: str,
    services: ServicesOf,
    offset: Annotated[int, Query(ge=0)] = 0,
    limit: Annotated[int, Query(ge=1, le=200)] = 100,
) -> dict[str, Any]:
    """A project, and its samples by location and depth with their class and key properties."""
    return services.calculator.run(browsing.project, code, offset, limit)


@router.get("/sample")
def sample(code: str, services: ServicesOf) -> dict[str, Any]:
    """As `soildaq sample show --json`, with its tables and the plasticity chart."""
    return services.calculator.run(browsing.sample, code)


@router.get("/sheet-kinds")
def sheet_kinds() -> dict[str, Any]:
    """The kinds of sheet that can be opened."""
    kinds = BENCH_SHEETS.values()
    return {"kinds": [{"kind": s.kind, "title": s.title, "standard": s.standard} for s in kinds]}


@router.get("/sheets/{test}")
def sheet(test: str, services: ServicesOf) -> dict[str, Any]:
    """A sheet as a form: its boxes as text, where each value came from, and what they give."""
    return services.calculator.run(browsing.sheet, test)


def _table_options(options: Annotated[str, Query(description=_OPTIONS)] = "{}") -> TableOptions:
    try:
        return TableOptions.model_validate_json(options)
    except ValidationError as error:
        key, text = problem(error.errors()[0], TableOptions.model_fields)
        raise UserError(f"{key or 'options'} {text}") from None


Options = Annotated[TableOptions, Depends(_table_options)]


def _reader(services: Services, content: bytes) -> Calculator:
    """A large file must not hold up everybody's pages."""
    return services.calculator if len(content) <= _QUICK_BYTES else services.press


@router.post("/imports/tables/sheet")
def read_sheet_table(
    kind: Label, name: Label, options: Options, services: ServicesOf, content: File = b""
) -> dict[str, Any]:
    """Read a CSV, TSV or xlsx file as the head and rows of a sheet. Nothing is stored."""
    return _reader(services, content).run(browsing.sheet_table, kind, content, name, options)


@router.post("/imports/tables/consolidation")
def read_consolidation_table(
    *,
    name: Label,
    height_mm: Height,
    compression: Literal["rises", "falls"] | None = None,
    seating: bool = False,
    options: Options,
    services: ServicesOf,
    content: File = b"",
) -> dict[str, Any]:
    """Read a file of dial readings as a body for /api/imports/consolidation. Nothing is stored."""
    specimen = {"height_mm": height_mm, "compression": compression, "seating": seating}
    read = browsing.consolidation_table
    return _reader(services, content).run(read, content, name, options, **specimen)

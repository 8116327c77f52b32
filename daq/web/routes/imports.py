"""The JSON API for importing files: one request reads a file, and a second stores it."""

from typing import Annotated

from fastapi import APIRouter, Body, Depends, Query
from pydantic import ValidationError

from analysis.consolidation.inputs import Compression
from daq.common.errors import UserError
from daq.common.field_errors import invalid_fields
from daq.common.messages import Audience
from daq.common.validation import Label
from daq.methods.bench.files import upload
from daq.methods.bench.kinds.consolidation_specimen import Height
from daq.methods.consolidation.files import from_table
from daq.operations import sample_imports
from daq.operations.calculator import Calculator
from daq.operations.consolidation import importing
from daq.operations.outcome import Outcome
from daq.queries import table_files
from daq.tables.options import TableOptions
from daq.tables.preview import TablePreview
from daq.tables.samples.sample_import import SampleImport
from daq.web.access import EngineOf, Operator, ServicesOf
from daq.web.responses import LightRoute
from daq.web.services import Services

router = APIRouter(prefix="/api/imports", tags=["Imports"], route_class=LightRoute)
File = Annotated[bytes, Body(media_type="application/octet-stream")]
OwnSample = Annotated[Label | None, Query(description="Of several, the one with this name.")]
_QUICK_BYTES = 200_000
_OPTIONS = f"A JSON object with any of {', '.join(TableOptions.model_fields)}."


def _table_options(options: Annotated[str, Query(description=_OPTIONS)] = "{}") -> TableOptions:
    try:
        return TableOptions.model_validate_json(options)
    except ValidationError as error:
        raise UserError(invalid_fields(error.errors(), TableOptions)) from None


Options = Annotated[TableOptions, Depends(_table_options)]


def _reader(services: Services, content: bytes) -> Calculator:
    """A large file must not hold up everybody's pages."""
    return services.calculator if len(content) <= _QUICK_BYTES else services.report_worker


@router.post("/tables/sheet")
def read_sheet_table(
    *,
    kind: Label,
    name: Label,
    sample: OwnSample = None,
    options: Options,
    services: ServicesOf,
    content: File = b"",
) -> upload.UploadedSheet:
    """Read a CSV, TSV or xlsx file as the head and rows of a sheet. Nothing is stored."""
    return _reader(services, content).run(upload.read_upload, kind, content, name, options, sample)


@router.post("/tables/view")
def view_table(
    kind: Annotated[Label, Query(description="samples, consolidation or a kind of sheet.")],
    name: Label,
    options: Options,
    services: ServicesOf,
    content: File = b"",
) -> TablePreview:
    """A file's first cells, the columns found in it, and its samples. Nothing is stored."""
    return _reader(services, content).run(table_files.table_preview, kind, content, name, options)


@router.post("/tables/consolidation")
def read_consolidation_table(
    *,
    name: Label,
    height_mm: Height,
    compression: Compression | None = None,
    seating: bool = False,
    audience: Annotated[Audience, Query(description="For whom the notes are worded.")] = "terminal",
    sample: OwnSample = None,
    options: Options,
    services: ServicesOf,
    content: File = b"",
) -> from_table.ConsolidationFromFile:
    """Read a file of dial readings as a body for /api/imports/consolidation. Nothing is stored."""
    return _reader(services, content).run(
        from_table.read_upload,
        content,
        name,
        options,
        height_mm=height_mm,
        compression=compression,
        seating=seating,
        sample=sample,
        audience=audience,
    )


@router.post("/consolidation")
def import_test(request: importing.ImportedTest, engine: EngineOf, who: Operator) -> Outcome:
    """Store a test that was read by hand or by another logger."""
    return engine.change(lambda lab: importing.import_test(lab, request, who))


@router.post("/tables/samples")
def read_samples(
    *,
    name: Label,
    project: Label | None = None,
    options: Options,
    services: ServicesOf,
    content: File = b"",
) -> table_files.SamplesPreview:
    """Read an AGS4 file or a table. Nothing is stored until `request` goes to ../samples."""
    return services.report_worker.run(table_files.preview_samples, content, name, project, options)


@router.post("/samples")
def import_samples(
    request: SampleImport, engine: EngineOf, who: Operator
) -> sample_imports.SamplesImported:
    """Add a client's samples, all or none. Those that are here already are left as they are."""
    return engine.change(lambda lab: sample_imports.import_samples(lab, request, who))

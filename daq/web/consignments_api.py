"""The JSON API for importing a client's samples."""

from typing import Any

from fastapi import APIRouter

from daq.exchange.consignment import Consignment
from daq.operations import consignments
from daq.settings.lab import Settings
from daq.tables.options import TableOptions
from daq.validation import Label
from daq.web.access import EngineOf, Operator, ServicesOf
from daq.web.samples_api import File, Options

router = APIRouter(prefix="/api/imports", tags=["Samples"])


def _preview(
    settings: Settings, content: bytes, name: str, project: str | None, options: TableOptions
) -> dict[str, Any]:
    from daq.exchange.sample_list import preview  # not in the daemon's own process

    return preview(settings, content, name, project, options)


@router.post("/tables/samples")
def read_samples(
    *,
    name: Label,
    project: Label | None = None,
    options: Options,
    services: ServicesOf,
    content: File = b"",
) -> dict[str, Any]:
    """Read an AGS4 file or a table. Nothing is stored until `request` goes to ../samples."""
    return services.press.run(_preview, content, name, project, options)


@router.post("/samples")
def import_samples(request: Consignment, engine: EngineOf, who: Operator) -> consignments.Imported:
    """Add a client's samples, all or none. Those that are here already are left as they are."""
    return engine.change(lambda lab: consignments.import_samples(lab, request, who))

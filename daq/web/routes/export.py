"""Exports as downloads. The report worker makes them."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import FileResponse
from starlette.background import BackgroundTask

from daq.output.export.export import Format, export, file_name
from daq.queries.scope import Scope
from daq.web.access import ServicesOf
from daq.web.responses import LightRoute

router = APIRouter(prefix="/api", tags=["Records"], route_class=LightRoute)

_TYPES = {
    "ags4": "text/plain",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "application/zip",
}
_LONGEST_HEADER = 3000  # proxies refuse a response whose headers pass 4 kB


@router.get("/export", response_class=FileResponse)
def download(
    services: ServicesOf,
    file_format: Annotated[Format, Query(alias="format")],
    project: str | None = None,
    sample: str | None = None,
    test: str | None = None,
) -> FileResponse:
    """The whole lab, or one project, sample or test. CSV comes as a zip of its tables.

    The header `Soildaq-Warnings` is a JSON list of the export's first warnings.
    """
    scope = Scope.of(test or None, sample or None, project or None)
    folder = TemporaryDirectory(prefix="soildaq-export-", ignore_cleanup_errors=True)
    path = Path(folder.name) / file_name(scope, file_format)
    try:
        done = services.report_worker.run(export, scope, file_format, path)
    except BaseException:
        folder.cleanup()
        raise
    return FileResponse(
        path,
        media_type=_TYPES[file_format],
        filename=path.name,
        headers={"Cache-Control": "no-store", "Soildaq-Warnings": _header(done.warnings)},
        background=BackgroundTask(folder.cleanup),
    )


def _header(warnings: list[str]) -> str:
    kept: list[str] = []
    for warning in warnings:
        if len(json.dumps([*kept, warning])) > _LONGEST_HEADER:
            return json.dumps([*kept, f"And {len(warnings) - len(kept)} more."])
        kept.append(warning)
    return json.dumps(kept)

"""A sheet's table as the upload page receives it."""

from typing_extensions import TypedDict

from daq.common.messages import MessageJson
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Value
from daq.settings.lab import Settings, named
from daq.tables.options import TableOptions


class UploadedSheet(TypedDict):
    rows: list[dict[str, Value]]  # by the keys of the sheet's boxes, as is the head
    head: dict[str, Value]
    notes: list[str]
    warnings: list[str]
    note_details: list[MessageJson]
    warning_details: list[MessageJson]


def read_upload(
    settings: Settings,
    kind: str,
    content: bytes,
    name: str,
    options: TableOptions,
    sample: str | None,
) -> UploadedSheet:
    """It runs in the calculator process, not in the daemon."""
    from daq.methods.bench.files.from_table import read_rows  # the daemon does not need it

    sheet = named("kind of sheet", kind, BENCH_SHEETS)
    table = read_rows(sheet, content, name, options, sample=sample)
    return {
        "rows": table.rows,
        "head": table.head,
        "notes": list(map(str, table.notes)),
        "warnings": list(map(str, table.warnings)),
        "note_details": [note.json() for note in table.notes],
        "warning_details": [warning.json() for warning in table.warnings],
    }

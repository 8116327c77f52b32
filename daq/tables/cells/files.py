"""From a file to its grids of cells, whatever its format."""

from pathlib import Path

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.tables.cells.delimited import read_text
from daq.tables.cells.grid import Grid
from daq.tables.cells.workbook import read_workbook
from daq.tables.options import MAX_BYTES, TableOptions

XLSX_START = b"PK\x03\x04"
XLS_START = b"\xd0\xcf\x11\xe0"  # an xlsx file with a password starts like this too


def read_file(path: Path) -> bytes:
    if path.is_dir():
        raise UserError(Message("table_is_a_folder", "{file} is a folder, not a table.", file=path))
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise UserError(
            Message("table_file_missing", "There is no file {file}.", file=path)
        ) from None
    except OSError as error:
        raise UserError(
            Message(
                "table_file_unreadable",
                "Cannot read {file}: {cause}.",
                file=path,
                cause=error.strerror,
            )
        ) from None
    check_size(content, str(path))
    return content


def check_size(content: bytes, name: str) -> None:
    if len(content) > MAX_BYTES:
        raise UserError(
            Message(
                "table_file_too_large",
                "{file} is over {limit_mb} MB, the limit for a table.",
                file=name,
                limit_mb=MAX_BYTES // 10**6,
            )
        )


def read_grids(
    content: bytes, name: str, options: TableOptions, notes: list[Message]
) -> list[Grid]:
    """One grid for a text file, or one for each sheet of a workbook. May add to `notes`."""
    check_size(content, name)
    if content.startswith(XLS_START):
        raise UserError(
            Message(
                "workbook_is_xls",
                "{file} is an old xls workbook, or has a password. Save it as xlsx or CSV.",
                file=name,
            )
        )
    if content.startswith(XLSX_START):
        grids = read_workbook(content, name, options.sheet)
    else:
        grids = [read_text(content, name, options.encoding, notes)]
    if not any(cells for grid in grids for cells in grid.rows):
        raise UserError(Message("table_empty", "{file} is empty.", file=name))
    return grids

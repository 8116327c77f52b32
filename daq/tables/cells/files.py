"""A table's file, as bytes."""

from pathlib import Path

from daq.common.errors import UserError
from daq.tables.options import MAX_BYTES


def read_file(path: Path) -> bytes:
    if path.is_dir():
        raise UserError(f"{path} is a folder, not a table.")
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise UserError(f"There is no file {path}.") from None
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise UserError(f"{path} is over {MAX_BYTES // 10**6} MB, the limit for a table.")
    return content

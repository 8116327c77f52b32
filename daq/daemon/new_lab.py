"""Writing the lab file of a new laboratory, without ever hiding one that exists."""

import json
import os
import re
import socket
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from daq.common.errors import UserError
from daq.common.files import cannot_write, write_private
from daq.common.messages import Message
from daq.settings.lab import Settings
from daq.settings.tables import LabTable, split_address

_PORTS_TRIED = 20
_SQLITE_HEADER = b"SQLite format 3\0"
_LAB_HEADING = re.compile(rb"^\s*\[(lab\]|instruments\.|frames\.)", re.M)
_START_BYTES = 65536
_LAB_FILE = """\
# A soildaq laboratory. Change it on the Settings page, or here: changes apply within seconds.

[lab]
name = {name}
database = "lab.db"  # relative to this file; keep it on a local disk
listen = "{listen}"

[backup]
folder = "backups"  # better on another disk, such as 'E:\\soildaq' or "/media/usb/soildaq"
"""


def refuse_if_a_lab_was_here(path: Path) -> None:
    """A new, empty laboratory in its place would look as if all the records were lost."""
    if sign := next(_signs_of_a_lab(path), None):
        raise UserError(
            Message(
                "lab_file_lost",
                "There is no lab file at {path}, but {sign} seems to belong to a laboratory.",
                terminal="Put its lab file back, or name it with --lab. "
                "To write a new lab file here all the same, add --new.",
                path=path,
                sign=sign,
            )
        )


def write_new_lab_file(path: Path) -> None:
    """With a port that is free now. Only its owner can read it, since it will hold secrets."""
    text = _new_text(_free_address(LabTable().listen))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_private(path, text.replace("\n", os.linesep).encode())
    except OSError as error:
        raise UserError(cannot_write(path, error)) from None


def is_as_written(settings: Settings) -> bool:
    """Nobody has set anything up, so no phone or bookmark relies on its address."""
    with suppress(OSError, UnicodeError):
        return settings.path.read_text("utf-8") == _new_text(settings.lab.listen)
    return False


def _new_text(listen: str) -> str:
    return _LAB_FILE.format(name=json.dumps(LabTable().name), listen=listen)


def _free_address(usual: str) -> str:
    """The usual one, or else the next that is free."""
    host, first = split_address(usual)
    for port in range(first, min(first + _PORTS_TRIED, 65536)):
        with suppress(OSError), socket.create_server((host, port)):
            return f"{host}:{port}"
    with socket.create_server((host, 0)) as chosen:
        return f"{host}:{chosen.getsockname()[1]}"


def _signs_of_a_lab(path: Path) -> Iterator[Path]:
    folder = path.parent
    # Notepad saves lab.toml as lab.toml.txt. A key lies beside a database of any name.
    for pattern in (f"{path.name}?*", "lab.db*", "*.db.key", "backups/*.db"):
        yield from sorted(folder.glob(pattern))
    for pattern in ("*.db", "*.sqlite*"):
        yield from (each for each in folder.glob(pattern) if _SQLITE_HEADER in _start_of(each))
    yield from (each for each in folder.glob("*.toml") if _LAB_HEADING.search(_start_of(each)))


def _start_of(path: Path) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.read(_START_BYTES)
    return b""

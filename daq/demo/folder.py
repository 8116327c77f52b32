"""The folder in which the demo leaves its laboratory."""

import errno
import shutil
import socket
from collections.abc import Mapping
from pathlib import Path

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.daemon.last_good import last_good_path
from daq.settings.lab import Settings, load_settings
from daq.settings.writing import toml_text
from daq.store.connect import writing

LabTables = dict[str, Mapping[str, object]]  # of a lab file, by heading

_HEADER = "# Written by `soildaq demo`, which replaces this simulated laboratory when run again."
_DATABASE = "demo.db"
_HOST = "127.0.0.1"
_PORT_FAULTS: dict[int | None, str] = {
    errno.EADDRINUSE: "another program is using it",
    errno.EACCES: "this user is not allowed to open it",
}
_OWN_METHODS = ("water-content", "specific-gravity", "sieve", "free-swell", "compaction")


def clear(folder: Path) -> None:
    """Make room, removing only what an earlier demo wrote."""
    lab_file, database = folder / "lab.toml", folder / _DATABASE
    reports = folder / "reports"
    try:
        if lab_file.exists() and lab_file.read_bytes().startswith(_HEADER.encode()):
            with writing(database):  # refuses while that demo is still being served
                pass
            for path in folder.glob(f"{_DATABASE}*"):
                if path.is_dir():
                    shutil.rmtree(path)
                else:
                    path.unlink()
            shutil.rmtree(reports, ignore_errors=True)
            last_good_path(lab_file).unlink(missing_ok=True)
        elif any(path.exists() for path in (lab_file, database, reports)):
            raise UserError(
                Message(
                    "demo_folder_in_use",
                    "{folder} holds another laboratory.",
                    terminal="Name an empty folder with --out.",
                    folder=folder,
                )
            )
        reports.mkdir(parents=True)
    except OSError as error:
        raise UserError(
            Message(
                "demo_folder_unusable",
                "Cannot use {folder} for the demo: {reason}",
                folder=folder,
                reason=error.strerror,
            )
        ) from None


def reserve_port(port: int | None) -> socket.socket:
    """Hold this port, or any free one, so that no simulated instrument is given it."""
    try:
        return socket.create_server((_HOST, port or 0))
    except OSError as error:
        raise UserError(
            Message(
                "demo_port_unusable",
                "The demo cannot use port {port}: {reason}.",
                terminal="Choose another with --port, or leave that out to get a free one.",
                port=str(port or 0),
                reason=_PORT_FAULTS.get(error.errno, error.strerror),
            )
        ) from None


def write_lab(folder: Path, port: int, tables: LabTables) -> Settings:
    listen = f"{_HOST}:{port}"
    lab = {"name": "Demo soils laboratory", "database": _DATABASE, "listen": listen}
    path = folder / "lab.toml"
    own: LabTables = {
        "lab": lab,
        "lab.methods": {
            kind: f"Demo procedure {number}, issue 1" for number, kind in enumerate(_OWN_METHODS, 1)
        },
        "report": {"address": ["Simulated instruments and simulated soil"]},
        "issuing": {"qr": "{number} revision {revision}"},
    }
    path.write_text(f"{_HEADER}\n{toml_text(own | tables)}", encoding="utf-8")
    return load_settings(path)

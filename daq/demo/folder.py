"""The folder in which the demo leaves its laboratory."""

import shutil
import socket
from collections.abc import Mapping
from pathlib import Path

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.settings.lab import Settings, load_settings
from daq.settings.writing import toml_text
from daq.store.connect import writing

LabTables = dict[str, Mapping[str, object]]  # of a lab file, by heading

_HEADER = "# Written by `soildaq demo`, which replaces this simulated laboratory when run again."
_DATABASE = "demo.db"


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


def write_lab(folder: Path, tables: LabTables) -> Settings:
    with socket.create_server(("127.0.0.1", 0)) as free:
        listen = f"127.0.0.1:{free.getsockname()[1]}"
    lab = {"name": "Demo soils laboratory", "database": _DATABASE, "listen": listen}
    path = folder / "lab.toml"
    own: LabTables = {
        "lab": lab,
        "report": {"address": ["Simulated instruments and simulated soil"]},
        "issuing": {"qr": "{number} revision {revision}"},
    }
    path.write_text(f"{_HEADER}\n{toml_text(own | tables)}", encoding="utf-8")
    return load_settings(path)

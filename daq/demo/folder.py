"""The folder in which the demo leaves its laboratory."""

import shutil
import socket
from pathlib import Path
from typing import Any

from daq.common.errors import UserError
from daq.settings.lab import Settings, load_settings
from daq.settings.writing import toml_text
from daq.store.connect import writing

_HEADER = "# Written by `soildaq demo`, which replaces this simulated laboratory when run again."
_DATABASE = "demo.db"
_FOLDERS = ("reports",)


def clear(folder: Path) -> None:
    """Make room, removing only what an earlier demo wrote."""
    lab_file, database = folder / "lab.toml", folder / _DATABASE
    own = [folder / name for name in _FOLDERS]
    try:
        if lab_file.exists() and lab_file.read_bytes().startswith(_HEADER.encode()):
            with writing(database):  # refuses while that demo is still being served
                pass
            for path in folder.glob(f"{_DATABASE}*"):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
            for path in own:
                shutil.rmtree(path, ignore_errors=True)
        elif any(path.exists() for path in (lab_file, database, *own)):
            raise UserError(f"{folder} holds another laboratory. Name an empty folder with --out.")
        for path in own:
            path.mkdir(parents=True)
    except OSError as error:
        raise UserError(f"Cannot use {folder} for the demo: {error.strerror}") from None


def write_lab(folder: Path, tables: dict[str, dict[str, Any]]) -> Settings:
    with socket.create_server(("127.0.0.1", 0)) as free:
        listen = f"127.0.0.1:{free.getsockname()[1]}"
    lab = {"name": "Demo soils laboratory", "database": _DATABASE, "listen": listen}
    path = folder / "lab.toml"
    own: dict[str, dict[str, Any]] = {
        "lab": lab,
        "report": {"address": ["Simulated instruments and simulated soil"]},
        "issuing": {"qr": "{number} revision {revision}"},
    }
    path.write_text(f"{_HEADER}\n{toml_text(own | tables)}", encoding="utf-8")
    return load_settings(path)

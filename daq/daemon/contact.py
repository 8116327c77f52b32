"""How a command finds its laboratory's daemon: two small files beside the database."""

import secrets
from pathlib import Path

from daq.common.errors import UserError
from daq.common.files import beside, cannot_write, write_private
from daq.common.messages import Message


def key_path(database: Path) -> Path:
    return beside(database, ".key")


def address_path(database: Path) -> Path:
    return beside(database, ".address")


def publish(path: Path, text: str) -> None:
    """Write one line for another process of the same user to read."""
    try:
        write_private(path, f"{text}\n".encode())
    except OSError as error:
        raise UserError(cannot_write(path, error)) from None


def published(path: Path) -> str | None:
    """What `publish` wrote there, if anything."""
    try:
        return path.read_text(encoding="utf-8", errors="replace").strip() or None
    except FileNotFoundError:
        return None
    except OSError as error:
        raise UserError(
            Message(
                "daemon_file_unreadable",
                "Cannot read {path}: {reason}.",
                terminal="Run this as the user that runs soildaq.",
                path=path,
                reason=error.strerror,
            )
        ) from None


def ensure_key(database: Path) -> str:
    """The secret by which commands on this computer act as an engineer. It is made if missing."""
    key = published(key_path(database))
    if key is None or len(key) < 32 or not key.isascii():
        key = secrets.token_urlsafe(32)
        publish(key_path(database), key)
    return key

"""The daemon's log, on the terminal and beside the database. Logging never waits or fails."""

import logging
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue

from daq.common.errors import UserError
from daq.common.files import beside
from daq.settings.alerts import revealed
from daq.settings.lab import Settings

log = logging.getLogger("daq")

FILE_BYTES = 2_000_000
OLD_FILES = 4
_MOST_WAITING = 1000
_LONGEST_ENTRY = 10_000
_CLOSING_S = 1.0
_CREDENTIALS = re.compile(r"(?<=://)[^\s/@]{1,500}(?=@)|(?<=Bearer )\S+|(?<=[?&]pass=)[^\s&]+")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FILE_ONLY = "file_only"


@contextmanager
def logging_to_file(settings: Settings) -> Iterator[None]:
    """Also logs whatever ends the block, or another thread."""
    path = beside(settings.database, ".log")
    terminal, file = _BackgroundHandler(_show), _BackgroundHandler(partial(append, path))
    terminal.addFilter(lambda record: not hasattr(record, _FILE_ONLY))
    root, hook = logging.getLogger(), threading.excepthook
    for handler in (terminal, file):
        handler.setFormatter(_SafeFormatter(_secrets(settings)))
        root.addHandler(handler)
    log.setLevel(logging.INFO)
    threading.excepthook = _log_thread_error
    try:
        yield
    except Exception as error:
        is_unexpected = not isinstance(error, UserError)
        log.critical("Stopped: %s", error, exc_info=is_unexpected, extra={_FILE_ONLY: True})
        raise
    finally:
        threading.excepthook = hook
        for handler in (terminal, file):
            root.removeHandler(handler)
            handler.finish()


def hide_secrets(settings: Settings) -> None:
    """From now on, as well as those that are hidden already."""
    for handler in logging.getLogger().handlers:
        if isinstance(handler.formatter, _SafeFormatter):
            handler.formatter.hide(_secrets(settings))


def append(path: Path, text: str) -> None:
    """Opened for each entry, so the file may be deleted at any time."""
    if path.exists() and path.stat().st_size >= FILE_BYTES:
        try:
            _rotate(path)
        except OSError:  # Windows cannot rename a file that somebody is reading
            if path.stat().st_size >= 2 * FILE_BYTES:
                raise
    with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
        file.write(text)


def _rotate(path: Path) -> None:
    # The present file goes first: if it is held open, no older one is pushed out for nothing.
    names = [beside(path, f".{age}") for age in range(OLD_FILES + 1)]
    path.replace(names[0])
    for age in reversed(range(OLD_FILES)):
        with suppress(FileNotFoundError):
            names[age].replace(names[age + 1])


def _show(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)


class _BackgroundHandler(logging.Handler):
    """Writes on its own thread: a disk can hang, and a click freezes a Windows console."""

    def __init__(self, write: Callable[[str], None]) -> None:
        super().__init__()
        self._write = write
        self._waiting: SimpleQueue[str | None] = SimpleQueue()
        self._dropped = 0
        self._thread = threading.Thread(target=self._run, name="log", daemon=True)
        self._thread.start()

    def emit(self, record: logging.LogRecord) -> None:
        if self._waiting.qsize() >= _MOST_WAITING:
            self._dropped += 1
            return
        try:
            self._waiting.put(self.format(record) + "\n")
        except Exception:
            self._dropped += 1

    def finish(self) -> None:
        self._waiting.put(None)
        self._thread.join(_CLOSING_S)

    def _run(self) -> None:
        failed = reported = 0
        while (text := self._waiting.get()) is not None:
            lost = self._dropped + failed - reported
            try:
                self._write(f"(log entries lost here: {lost})\n{text}" if lost else text)
                reported += lost
            except (OSError, ValueError):
                failed += 1


class _SafeFormatter(logging.Formatter):
    """Hides secrets, and keeps users' text from steering a terminal or posing as an entry."""

    def __init__(self, secrets: list[str]) -> None:
        super().__init__("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S%z")
        self._secrets: list[str] = []
        self.hide(secrets)

    def hide(self, secrets: list[str]) -> None:
        self._secrets = sorted({*self._secrets, *secrets}, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        for secret in self._secrets:
            text = text.replace(secret, "***")
        text = _CREDENTIALS.sub("***", text)
        if len(text) > _LONGEST_ENTRY:
            text = f"{text[: _LONGEST_ENTRY // 2]} … {text[-_LONGEST_ENTRY // 2 :]}"
        return _CONTROL.sub("?", text).replace("\n", "\n    ")


def _secrets(settings: Settings) -> list[str]:
    urls = []
    for secret in filter(None, (*settings.alerts.to.values(), settings.alerts.heartbeat_url)):
        with suppress(UserError):
            urls.append(revealed(secret))
    return urls


def _log_thread_error(caught: threading.ExceptHookArgs) -> None:
    name = caught.thread.name if caught.thread else "unknown"
    log.critical("The %s thread failed", name, exc_info=caught.exc_value)

"""Noticing that an editor has changed the lab file, and has finished writing it."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from daq.common.errors import UserError
from daq.daemon.lab_file import LiveLabFile

log = logging.getLogger(__name__)

LOOK_S = 0.25
# A file that is broken, or has lost a key, may be only half written. So it must stay so for longer.
DOUBTFUL_S = 3.0
_RETRY_ADDRESS_S = 30.0
_COARSEST_STAMP_S = 4.0  # a FAT disk gives one time to all the changes within two seconds
_FINISH_S = 2.0


@contextmanager
def watching_lab_file(lab_file: LiveLabFile) -> Iterator[None]:
    lab_file.begin()
    stopping = threading.Event()
    thread = threading.Thread(target=_run, args=[lab_file, stopping], name="lab file", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(_FINISH_S)


def _run(lab_file: LiveLabFile, stopping: threading.Event) -> None:
    watcher, last_fault = LabFileWatcher(lab_file), None
    while not stopping.wait(LOOK_S):
        try:
            with lab_file.held(), suppress(UserError):  # the status shows a refusal
                watcher.look(time.monotonic())
        except Exception as error:
            if repr(error) != last_fault:
                log.exception("Cannot follow the lab file")
            last_fault = repr(error)


class LabFileWatcher:
    def __init__(self, lab_file: LiveLabFile) -> None:
        self._lab_file = lab_file
        self._stamp: object = None
        self._content: bytes | None = None  # None if it cannot be read
        self._changed_s = self._tried_s = time.monotonic()

    def look(self, now_s: float) -> None:
        """Apply the file if it is new, and has not changed since the last look."""
        lab_file = self._lab_file
        if self._has_changed(now_s):
            return
        content = self._content
        is_retry_due = lab_file.waits_for_address and now_s - self._tried_s > _RETRY_ADDRESS_S
        if content == lab_file.last_content and not is_retry_due:
            return
        if now_s - self._changed_s < DOUBTFUL_S and lab_file.may_be_cut_short(content):
            return
        self._tried_s = now_s
        if content is None:
            lab_file.apply(None)  # which says why it cannot be read
        else:
            lab_file.apply_content(content, None)

    def _has_changed(self, now_s: float) -> bool:
        """The file is opened only when it may have changed: on Windows that hinders an editor."""
        path = self._lab_file.path
        stamp = _stamp(path)
        is_old = now_s - self._changed_s > _COARSEST_STAMP_S
        if stamp == self._stamp and is_old and self._content is not None:
            return False
        try:
            content = path.read_bytes()
        except OSError:
            content = None
        if (stamp, content) == (self._stamp, self._content):
            return False
        self._stamp, self._content, self._changed_s = stamp, content, now_s
        return True


def _stamp(path: Path) -> object:
    """Differs once the file has been written or replaced."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino

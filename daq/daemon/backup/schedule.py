"""The daemon's backups, made on time in a process of their own, and its orders to restore."""

import logging
import multiprocessing
import os
import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Concatenate, ParamSpec, Self, TypeVar

from daq.common.attention import Attention, attention
from daq.common.clock import Clock, duration_text, utc_text
from daq.common.errors import UnavailableError, UserError
from daq.common.messages import Message
from daq.daemon.backup.backing_up import BackupMade, back_up
from daq.daemon.backup.folder import backups_in, origin_of
from daq.daemon.backup.restoring import RestoreOrder
from daq.operations.calculator import Calculator
from daq.settings.lab import Settings

log = logging.getLogger(__name__)

_TICK_S = 0.5
_FIRST_S = 60.0  # no backup so soon after a start, when the gauges need the computer
_LOOK_S = 60.0
_RETRY_S = 600.0
_OVERDUE_S = 3600.0
_LAST_COPY_FAULTY = Message(
    "last_backup_faulty",
    "The last copy has faults.",
    terminal="Run `soildaq verify`.",
    page="On the Records page, press “Verify the database”.",
)

P = ParamSpec("P")
T = TypeVar("T")


class BackupScheduler:
    """Also runs what the Records page asks for, one job at a time."""

    def __init__(self, settings: Callable[[], Settings], clock: Clock) -> None:
        self._settings, self._clock = settings, clock
        self._table, self._is_changed = settings().backup, threading.Event()
        self._stopping, self._one_job = threading.Event(), threading.Lock()
        self._worker = Calculator(settings, idle_s=30)
        self._worker_id: int | None = None
        self._failure: Message | None = None
        self._due_since_s: float | None = None
        self._orders: SimpleQueue[RestoreOrder] = SimpleQueue()
        self.started_utc = utc_text(clock.utc_s())
        self.can_restore = False  # whether anything is waiting to carry an order out
        self.restore_failure: Message | None = None

    def __enter__(self) -> Self:
        # Never joined: a disk that does not answer must not hold up shutdown.
        first_s = self._clock.uptime_s() + _FIRST_S
        threading.Thread(target=self._run, args=[first_s], name="backups", daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        for child in multiprocessing.active_children():
            if child.pid == self._worker_id:
                child.terminate()  # it only reads the database; the next backup clears its draft
        self._worker.close()

    def follow_settings(self) -> None:
        """A new folder is tried at once, and the old one's failure is forgotten."""
        if (table := self._settings().backup) != self._table:
            if table.folder != self._table.folder:
                self._failure = None
            self._table = table
            self._is_changed.set()

    def attention(self) -> list[Attention]:
        messages, due_s = [], self._due_since_s
        late_s = 0 if due_s is None else self._clock.uptime_s() - due_s
        if failure := self._failure:
            messages.append(Message("backup_failed", "The backup failed. {reason}", reason=failure))
        elif late_s > _OVERDUE_S:
            messages.append(
                Message(
                    "backup_overdue",
                    "The backup is {late} overdue. Check its disk.",
                    late=duration_text(late_s),
                )
            )
        if self.restore_failure:
            messages.append(
                Message(
                    "restore_failed", "The restore failed. {reason}", reason=self.restore_failure
                )
            )
        return [attention(message) for message in messages]

    def run(
        self, work: Callable[Concatenate[Settings, P], T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Like `Calculator.run`, in a process that a shutdown ends, since work may take minutes."""
        with self._one_job:
            self._worker_id = self._worker.run(_process_id)
            if self._stopping.is_set():
                raise UnavailableError(Message("stopping", "soildaq is stopping."))
            return self._worker.run(work, *args, **kwargs)

    def back_up(self) -> BackupMade:
        try:
            made = self.run(back_up, self._clock.utc_s())
        except UserError as error:
            if self._table.folder:
                self._failure = error.message
            raise
        self._failure = self._due_since_s = None
        return made

    def order_restore(self, order: RestoreOrder) -> None:
        self._orders.put(order)

    def await_order(self) -> RestoreOrder:
        """Wait until somebody orders a restore. The caller must then carry it out."""
        self.can_restore = True
        while True:
            try:
                return self._orders.get(timeout=_TICK_S)  # on Windows, Ctrl+C needs the timeout
            except Empty:
                continue

    def _run(self, next_s: float) -> None:
        while not self._stopping.wait(_TICK_S):
            now_s = self._clock.uptime_s()
            if not self._table.folder or (now_s < next_s and not self._is_changed.is_set()):
                continue
            self._is_changed.clear()
            next_s = now_s + _LOOK_S
            self._due_since_s = now_s  # from here, so that a disk that hangs shows as overdue
            try:
                self._back_up_if_due()
            except Exception as error:
                if not self._stopping.is_set():
                    is_unexpected = not isinstance(error, UserError)
                    log.warning("The backup failed. %s", error, exc_info=is_unexpected)
                self._failure, next_s = reason_of(error), now_s + _RETRY_S
            self._due_since_s = None

    def _back_up_if_due(self) -> None:
        settings = self._settings()
        backups = backups_in(settings.backup_folder, settings, origin_of(settings.database))
        age_s = self._clock.utc_s() - backups[0].made_s if backups else None
        # One from the future was made under a wrong clock, and says nothing of its age.
        is_recent = age_s is not None and -_LOOK_S < age_s < settings.backup.every_hours * 3600
        if is_recent and not backups[0].is_sound:
            self._failure = self._failure or _LAST_COPY_FAULTY
        elif not is_recent or self._failure:
            self.back_up()


def reason_of(error: Exception) -> Message:
    """Why a backup or a restore failed."""
    if isinstance(error, UserError):
        return error.message
    return Message("unexpected_failure", "{reason}", reason=str(error))


def _process_id(settings: Settings) -> int:
    return os.getpid()

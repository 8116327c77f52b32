"""A process of its own for fitting, plotting and reports, so that they make no reading late."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from functools import lru_cache
from typing import Any, Concatenate, ParamSpec, TypeVar

from daq.common.errors import UnavailableError
from daq.common.imports import import_lightly
from daq.common.messages import Message
from daq.settings.lab import Settings

P = ParamSpec("P")
T = TypeVar("T")


class Calculator:
    """Starts when first needed, and gives its memory back after idle_s."""

    def __init__(self, settings: Callable[[], Settings], idle_s: float) -> None:
        self._settings = settings
        self._packed: tuple[Settings, bytes] | None = None
        self._idle_s = idle_s
        self._lock = threading.Lock()
        self._pool: ProcessPoolExecutor | None = None
        self._retiring: threading.Timer | None = None
        self._busy = 0
        self._closed = False

    def run(
        self, work: Callable[Concatenate[Settings, P], T], *args: P.args, **kwargs: P.kwargs
    ) -> T:
        """Call work(settings, ...) there and wait. It must be a module's own function."""
        pool = self._take()
        try:
            result: T = pool.submit(_call, self._packed_settings(), work, args, kwargs).result()
        except (BrokenExecutor, CancelledError):
            self._retire(pool)
            raise UnavailableError(
                Message("calculation_cut_short", "The calculation was cut short. Try again.")
            ) from None
        finally:
            self._give_back()
        return result

    def close(self) -> None:
        with self._lock:
            self._closed = True
            pool = self._pool
            if self._retiring:
                self._retiring.cancel()
        if pool:
            self._retire(pool)

    def _packed_settings(self) -> bytes:
        """They go with every job, but are packed only when they change."""
        settings, packed = self._settings(), self._packed
        if packed is None or packed[0] is not settings:
            packed = self._packed = settings, pickle.dumps(settings)
        return packed[1]

    def _take(self) -> ProcessPoolExecutor:
        with self._lock:
            if self._closed:
                raise UnavailableError(Message("stopping", "soildaq is stopping."))
            if self._retiring:
                self._retiring.cancel()
            if self._pool is None:
                context = multiprocessing.get_context("spawn")
                self._pool = ProcessPoolExecutor(1, context, _prepare_process)
            self._busy += 1
            return self._pool

    def _give_back(self) -> None:
        with self._lock:
            self._busy -= 1
            if self._pool and not self._busy and not self._closed:
                self._retiring = threading.Timer(self._idle_s, self._retire, [self._pool, True])
                self._retiring.daemon = True
                self._retiring.start()

    def _retire(self, pool: ProcessPoolExecutor, if_idle: bool = False) -> None:
        with self._lock:
            if if_idle and self._busy:
                return
            if self._pool is pool:
                self._pool = None
        pool.shutdown(cancel_futures=True)


def _prepare_process() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the daemon's to handle
    if sys.platform != "win32":
        os.nice(10)
    import_lightly()
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


@lru_cache(maxsize=1)
def _unpacked(settings: bytes) -> Settings:
    unpacked: Settings = pickle.loads(settings)
    return unpacked


def _call(
    settings: bytes, work: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Any:
    return work(_unpacked(settings), *args, **kwargs)

"""`soildaq serve`."""

import gc
import logging
import signal
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import urlsplit

import typer

from daq.commands.common import LabOption
from daq.common.clock import Clock, SimulatedClock, SystemClock
from daq.common.errors import UserError
from daq.common.imports import import_lightly
from daq.common.messages import Message
from daq.daemon.logs import logging_to_file
from daq.daemon.supervision import Supervisor
from daq.daemon.tuning import favour_ports
from daq.settings.lab import Settings, load_settings

if TYPE_CHECKING:
    from daq.daemon.backup.restoring import RestoreOrder

log = logging.getLogger("daq")


def serve(
    lab: LabOption = None,
    simulated_clock: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Take the readings. Leave this running; it resumes every test when it starts.

    Example: soildaq serve --lab lab.toml
    """
    settings = load_settings(lab)
    clock = SimulatedClock(simulated_clock) if simulated_clock else SystemClock()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with logging_to_file(settings), Supervisor(settings.database) as supervisor:
        with suppress(KeyboardInterrupt):
            _serve(settings, clock, supervisor)
        log.info("Stopped on request.")


def _serve(settings: Settings, clock: Clock, supervisor: Supervisor) -> None:
    """Until interrupted. Only a restore ordered in the web app breaks off the readings."""
    import_lightly()
    favour_ports()
    from daq.daemon.daemon import running

    failure = None
    while True:
        with running(settings, clock) as daemon, supervisor.watching(daemon.engine):
            gc.freeze()  # or each full collection would hold every thread up for all the imports
            log.info("Serving %s at %s. Ctrl+C stops it.", settings.lab.name, daemon.url)
            daemon.backups.restore_failure = failure
            order = daemon.backups.await_order()
        failure = _restore(settings, order, clock)
        # Even where the lab file leaves the port to chance, the browser must find it again.
        listen = f"{settings.lab.listen.rpartition(':')[0]}:{urlsplit(daemon.url).port}"
        settings = replace(settings, lab=settings.lab.model_copy(update={"listen": listen}))


def _restore(settings: Settings, order: "RestoreOrder", clock: Clock) -> Message | None:
    """The reason, if it fails. Whatever that is, the readings must go on."""
    from daq.daemon.backup.restoring import restore
    from daq.daemon.backup.schedule import reason_of

    try:
        done = restore(settings, order, clock.utc_s())
    except Exception as error:
        log.error("The restore failed. %s", error, exc_info=not isinstance(error, UserError))
        return reason_of(error)
    log.warning("%s", " ".join([done["message"], *done["warnings"]]))
    return None

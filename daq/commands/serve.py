"""`soildaq serve`."""

import gc
import ipaddress
import logging
import os
import secrets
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
from daq.daemon.last_good import last_good_path, settings_to_start_with
from daq.daemon.logs import logging_to_file
from daq.daemon.new_lab import is_as_written, refuse_if_a_lab_was_here, write_new_lab_file
from daq.daemon.supervision import Supervisor
from daq.daemon.tuning import favour_ports
from daq.settings.lab import Settings, lab_path
from daq.settings.tables import LabTable

if TYPE_CHECKING:
    from fastapi import FastAPI

    from daq.daemon.backup.restoring import RestoreOrder

log = logging.getLogger("daq")

_MOST_MOVES = 5


def serve(
    lab: LabOption = None,
    new: Annotated[
        bool, typer.Option("--new", help="Write the lab file if it is missing, wherever it is.")
    ] = False,
    simulated_clock: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Take the readings. Leave this running; it resumes every test when it starts.

    In a folder with no laboratory, it makes one and prints the address at which to set it up.

    Example: soildaq serve --lab lab.toml
    """
    settings = _starting_settings(lab, is_new=new)
    clock = SimulatedClock(simulated_clock) if simulated_clock else SystemClock()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with logging_to_file(settings), Supervisor(settings.database) as supervisor:
        with suppress(KeyboardInterrupt):
            _serve_on_a_free_port(settings, clock, supervisor)
        log.info("Stopped on request.")


def _starting_settings(option: Path | None, *, is_new: bool) -> Settings:
    path = lab_path(option)
    if not os.path.lexists(path):
        if not is_new:
            with suppress(UserError):  # running tests go on with the last good settings
                return settings_to_start_with(option)
            _refuse_if_a_slip(path, option)
        write_new_lab_file(path)
        _print(f"Wrote a new lab file, {path.absolute()}.")
    return settings_to_start_with(option)


def _refuse_if_a_slip(path: Path, option: Path | None) -> None:
    if last_good_path(path).exists():
        raise UserError(
            Message(
                "lab_file_has_copy",
                "There is no lab file at {path}, but soildaq kept a copy of it.",
                terminal="Copy {copy} to {path}, and start again.",
                path=path,
                copy=last_good_path(path),
            )
        )
    if option or os.environ.get("SOILDAQ_LAB"):
        raise UserError(
            Message(
                "named_lab_file_missing",
                "There is no lab file at {path}.",
                terminal="Check the path in {source}. To make a new laboratory there, add --new.",
                path=path,
                source="--lab" if option else "SOILDAQ_LAB",
            )
        )
    refuse_if_a_lab_was_here(path)


def _serve_on_a_free_port(settings: Settings, clock: Clock, supervisor: Supervisor) -> None:
    """A new laboratory moves if its port has been taken since its file was written."""
    for _ in range(_MOST_MOVES):
        try:
            return _serve(settings, clock, supervisor)
        except UserError as error:
            if error.message.code != "cannot_listen" or not is_as_written(settings):
                raise
        write_new_lab_file(settings.path)
        settings = settings_to_start_with(settings.path)
    return _serve(settings, clock, supervisor)


def _serve(settings: Settings, clock: Clock, supervisor: Supervisor) -> None:
    """Until interrupted. Only a restore ordered in the web app breaks off the readings."""
    import_lightly()
    favour_ports()
    from daq.daemon.daemon import running
    from daq.operations.accounts import has_accounts

    secret = secrets.token_hex(12)

    def allow_claim(app: "FastAPI") -> None:
        app.state.claim_secret = secret

    failure = None
    while True:
        with running(settings, clock, allow_claim) as daemon, supervisor.watching(daemon):
            gc.freeze()  # or each full collection would hold every thread up for all the imports
            log.info("Serving %s at %s. Ctrl+C stops it.", settings.lab.name, daemon.url)
            daemon.backups.restore_failure = failure
            if is_as_written(settings) and settings.lab.listen != (usual := LabTable().listen):
                _print(f"Another program had {usual}, so this laboratory is at {daemon.url}")
            if not daemon.engine.ask(has_accounts):
                _invite(daemon.url, secret)
            order = daemon.backups.await_order()
        settings = daemon.services.settings
        failure = _restore(settings, order, clock)
        # Even where the lab file leaves the port to chance, the browser must find it again.
        listen = f"{settings.lab.listen.rpartition(':')[0]}:{urlsplit(daemon.url).port}"
        settings = replace(settings, lab=settings.lab.model_copy(update={"listen": listen}))


def _invite(url: str, secret: str) -> None:
    """Printed and never logged, since people send the log to others."""
    if ipaddress.ip_address(urlsplit(url).hostname or "").is_loopback:
        # What follows the # reaches no server's log.
        words = (
            "To set this laboratory up, open this address in a browser on this computer:\n\n"
            f"    {url}/welcome#{secret}\n\nIt works once. Leave this window open."
        )
    else:
        words = "There is no account yet. Make one with `soildaq user set NAME --role engineer`."
    _print(f"\n{words}\n")


def _print(words: str) -> None:
    with suppress(OSError, UnicodeError):  # the readings must go on without a terminal
        print(words, flush=True)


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

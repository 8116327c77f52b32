"""`soildaq serve`."""

import gc
import logging
import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from daq.cli.common import LabOption
from daq.clock import SimulatedClock, SystemClock
from daq.settings.lab import load_settings


def serve(
    lab: LabOption = None,
    simulated_clock: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Take the readings. Leave this running; it resumes every test when it starts.

    Example: soildaq serve --lab lab.toml
    """
    from daq.daemon import running

    settings = load_settings(lab)
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(message)s")
    log = logging.getLogger("daq")
    log.setLevel(logging.INFO)
    clock = SimulatedClock(simulated_clock) if simulated_clock else SystemClock()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), running(settings, clock) as daemon:
        gc.freeze()  # or each full collection would hold every thread up for all that was imported
        log.info("Serving %s at %s. Ctrl+C stops it.", settings.lab.name, daemon.url)
        while True:
            time.sleep(3600)

"""Running the real `soildaq` command."""

import json
import subprocess
import sys
from contextlib import contextmanager

from daq.common.errors import UserError
from daq.daemon.client import Client
from daq.settings.lab import database_of
from tests.support.waiting import wait_for

SOILDAQ = [sys.executable, "-m", "daq"]


def run(*arguments, ok=True, **options):
    command = [*SOILDAQ, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=110, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    return done


def run_json(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


@contextmanager
def serving(lab, *arguments):
    """The daemon as a process of its own."""
    process = subprocess.Popen([*SOILDAQ, "serve", "--lab", lab, *arguments])

    def answers():
        assert process.poll() is None, "the daemon exited"
        try:
            return Client(database_of(lab)).get("status")
        except UserError:
            return None

    try:
        wait_for(answers, "the daemon", timeout_s=60)
        yield process
    finally:
        process.kill()
        process.wait()

"""Running the real `soildaq` command."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from daq.commands import main
from daq.common.errors import UserError
from daq.daemon.client import Client
from daq.settings.lab import database_of
from tests.support import warm
from tests.support.waiting import wait_for

SOILDAQ = [sys.executable, "-m", "daq"]
_TIMEOUT_S = 110


def run(*arguments, ok=True, **options):
    """In a process of its own. With any option of `subprocess.run`, that is a fresh Python."""
    words = [str(argument) for argument in arguments]
    if warm.IS_AVAILABLE and not options:
        done = _run_warm(words)
    else:
        done = subprocess.run(
            [*SOILDAQ, *words], capture_output=True, encoding="utf-8", timeout=_TIMEOUT_S, **options
        )
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    return done


def _run_warm(words):
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder, "stdout"), Path(folder, "stderr")]
        process = warm.process(_main_writing_to, outputs, words)
        process.start()
        process.join(_TIMEOUT_S)
        if process.is_alive():
            process.kill()
            process.join()
            raise subprocess.TimeoutExpired(words, _TIMEOUT_S)
        stdout, stderr = (path.read_text("utf-8") for path in outputs)
    return subprocess.CompletedProcess(words, process.exitcode, stdout, stderr)


def _main_writing_to(outputs, words):
    for stream, path in zip((sys.stdout, sys.stderr), outputs, strict=True):
        with path.open("wb") as file:
            os.dup2(file.fileno(), stream.fileno())
    sys.argv = ["soildaq", *words]
    main()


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

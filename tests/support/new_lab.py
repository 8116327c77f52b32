"""`soildaq serve` as a new user starts it: in a folder, with no arguments."""

import os
import re
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.support.commands import SOILDAQ

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Started:
    process: subprocess.Popen
    printed: str
    url: str
    secret: str

    @property
    def address(self):
        return f"{self.url}/welcome#{self.secret}"


@contextmanager
def serving_unclaimed(folder, usb, *arguments):
    """Its only serial ports are the links in the folder `usb`."""
    paths = os.pathsep.join(map(str, (_HERE / "simulated_computer", _HERE.parents[1])))
    variables = os.environ | {"PYTHONPATH": paths, "SIMULATED_USB": str(usb), "SOILDAQ_LAB": ""}
    with subprocess.Popen(
        [*SOILDAQ, "serve", *arguments],
        cwd=folder,
        env=variables,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    ) as process:
        try:
            printed = ""
            while not (address := re.search(r"(http://\S+)/welcome#(\w+)\n", printed)):
                line = process.stdout.readline()
                assert line, f"soildaq ended after printing {printed!r}"
                printed += line
            yield Started(process, printed, *address.groups())
        finally:
            process.terminate()

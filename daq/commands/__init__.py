"""The `soildaq` command."""

import gc
import io
import sys

from analysis.errors import DataError
from daq.common.errors import UserError


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe cannot take every symbol
    from daq.commands.app import app

    gc.freeze()  # or every full collection, and the exit, would search all that is imported
    try:
        app(prog_name="soildaq")
    except (UserError, DataError) as error:
        print(error, file=sys.stderr)
        sys.exit(1)

"""The `soildaq` command."""

import gc
import io
import sys

from analysis.errors import DataError
from daq.common.errors import UserError


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a pipe or a file its old code page, which has no Greek or Devanagari.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="replace")
    from daq.commands.app import app

    gc.freeze()  # or every full collection, and the exit, would search all that is imported
    try:
        app(prog_name="soildaq")
    except (UserError, DataError) as error:
        print(error, file=sys.stderr)
        sys.exit(1)

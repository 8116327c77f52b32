"""Measure acquisition against its targets. Prints the table of docs/development/performance.md.

python -m benchmarks.acquisition [--only NAME] [--qcodes PYTHON]
"""

import argparse
import os
import platform
import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from benchmarks.acquisition import ageing, durability, footprint, lateness, restart, ten_days, web
from benchmarks.acquisition.figure import Figure


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed soildaq is compiled once
    with tempfile.TemporaryDirectory() as folder:
        history = cache(lambda: ten_days.log_test(Path(folder) / "ten-days.db"))
        benchmarks: dict[str, Callable[[], Iterator[Figure]]] = {
            "lateness": lambda: lateness.of_64_frames(history()),
            "durability": lambda: durability.measure(options.qcodes),
            "footprint": footprint.measure,
            "restart": restart.measure,
            "ageing": lambda: ageing.measure(history()),
            "ten-days": lambda: ten_days.measure(history()),
            "web": web.measure,
            "256": lambda: lateness.of_256_frames(history()),
        }
        parser = argparse.ArgumentParser(description="Measure acquisition against its targets.")
        parser.add_argument("--only", choices=benchmarks, action="append")
        parser.add_argument("--qcodes", default=sys.executable, help="a Python that has QCoDeS")
        options = parser.parse_args()
        print(
            f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
            f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}; "
            f"load average {os.getloadavg()[0]:.1f} at the start.\n\n"
            "| What | Measured | Target |\n|---|---|---|"
        )
        for name in options.only or benchmarks:
            for figure in benchmarks[name]():
                print(figure.row(), flush=True)


if __name__ == "__main__":
    main()

"""Store a laboratory as this version does, for every later version to open.

Run `python -m tests.releases.freeze NAME` for each release that stores anything new.
"""

import json
import lzma
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from daq.methods.consolidation.record.record import KIND
from daq.store.connect import reading
from tests.support.bench import HOUR, Bench
from tests.support.calibrating import certify
from tests.support.commands import run
from tests.support.loaders import fit_loader

HERE = Path(__file__).parent


def laboratory(folder):
    bench = Bench(folder, frames=2, serve=False)
    fit_loader(bench, feedback=True)
    bench.write()
    return bench


def observed(bench):
    """What was observed and not calculated, which no later version may change."""
    with reading(bench.settings.database) as store:
        tests = store.tests()
    return {
        test.name: {
            "readings": bench.readings(test.name),
            "specimen": bench.record(test.name).specimen,
        }
        if test.kind == KIND
        else {"boxes": bench.shown(test.name)["boxes"]}
        for test in tests
    }


def add_unfinished_work(bench):
    bench.token("engineer")
    certify(bench, "dial-2", due_days=60)
    tin = {"tin_g": 10, "tin_wet_g": 135, "tin_dry_g": 101}
    water = bench.sheet("water-content", "काली मिट्टी", new_rows=[tin])
    bench.fill(water, rows={1: {"tin_dry_g": 110}}, why="Miscopied")
    bench.start("F1")
    bench.do("load", "F1")
    bench.reach(2, "F2")
    bench.wait(600)
    bench.do("gauge-reset", "F2", before_mm=6.5, after_mm=6.5)
    bench.do("enter", "F2", dial_mm=6.4, at_min=2)
    bench.do("note", "F2", text="Cell topped up")
    bench.do("hold", "F1")
    bench.wait(HOUR / 4)


def freeze(name):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        run("demo", "--no-serve", "--out", folder / "demo")
        with closing(laboratory(folder)) as bench:
            (folder / "demo" / "demo.db").rename(bench.settings.database)
            bench.serve()
            add_unfinished_work(bench)
            bench.stop()
            expected = json.dumps(observed(bench)).encode()
        with closing(sqlite3.connect(bench.settings.database)) as db:
            db.execute("VACUUM INTO ?", [str(folder / "whole.db")])
        (HERE / f"{name}.db.xz").write_bytes(lzma.compress((folder / "whole.db").read_bytes()))
    (HERE / f"{name}.json.xz").write_bytes(lzma.compress(expected))


if __name__ == "__main__":
    freeze(sys.argv[1])

"""Damages valid frames, tables, AGS files and lab files, and feeds them to their readers.

python -m benchmarks.fuzz --seconds 120 --seed 1
"""

import argparse
import faulthandler
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

from tests.trials.fuzz_targets import targets
from tests.trials.fuzzing import Outcome, fuzz

SLOW_S = 1.0
HUNG_S = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="frame, csv, xlsx, ags or lab")
    options = parser.parse_args()
    outcome = Outcome()
    with tempfile.TemporaryDirectory() as folder:
        chosen = [each for each in targets(Path(folder)) if each.name.startswith(options.only)]
        if not chosen:
            parser.error(f"no reader is named {options.only}")
        for target in chosen:
            target.read(target.sample)  # it must be valid, and imports are not timed
        deadline = time.monotonic() + options.seconds
        for turn in count():
            faulthandler.dump_traceback_later(HUNG_S, exit=True)
            fuzz(chosen, options.seed, turn, outcome, SLOW_S)
            if time.monotonic() > deadline:
                break
    print(f"{outcome.tried.total()} inputs {dict(outcome.tried)}; {outcome.refused} files refused")
    if outcome.findings:
        kept = Path(tempfile.mkdtemp(prefix="fuzz-"))
        for number, (finding, data) in enumerate(outcome.findings.items()):
            (kept / str(number)).write_bytes(data)
            print(f"{finding}; input in {kept / str(number)}")
        sys.exit(1)


if __name__ == "__main__":
    main()

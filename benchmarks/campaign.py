"""python -m benchmarks.campaign [--seed N] [--days D] [--out DIR]"""

import argparse
import json
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

from tests.trials.campaign.audit import Kept, audit, early_and_late, gather
from tests.trials.campaign.judge import Verdict
from tests.trials.campaign.month import Month


def _listed(counts: Counter[str]) -> Iterator[str]:
    return (f"  {count:5} {what}" for what, count in counts.most_common())


def _figures(month: Month, kept: Kept, verdict: Verdict) -> Iterator[str]:
    world, counts = month.world, verdict.counts
    yield f"{world.faults.total()} faults:"
    yield from _listed(world.faults)
    yield f"{len(kept.tests)} tests:"
    yield from _listed(world.notes + Counter({"automatic loads": counts["automatic steps"]}))
    yield (
        f"{counts['planned']} planned readings: {counts['ok']} on time, {counts['late']} late, "
        f"{counts['missed']} missed; {counts['flagged']} flagged."
    )
    missed, available = verdict.avoidable.total(), counts["available"]
    yield (
        f"Missed while the gauge and the daemon were available: {missed} of {available}, "
        f"or {missed / max(available, 1):.2%}."
    )
    yield from _listed(verdict.avoidable)
    yield f"{len(kept.captures)} of {len(month.offered)} masses and penetrations were stored."
    yield (
        f"{len(kept.alerts)} alerts; {counts['repeated alerts']} came twice because of a kill, "
        f"and {counts['unsaved alerts']} mails were sent while nothing could be saved."
    )
    yield f"{len(world.computer.seen)} rows were seen committed."
    early, late = early_and_late(max(world.computer.lives, key=len))
    changes = zip(early._fields, early, late, strict=True)
    yield "In the longest life: " + ", ".join(f"{n} {a:.4g} to {b:.4g}" for n, a, b in changes)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.campaign")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--out", type=Path, help="a new folder for the database, log and diary")
    options = parser.parse_args()
    if options.days < 1 or (options.out and options.out.exists()):
        parser.error("give at least one day, and a folder that does not exist yet")
    folder = (options.out or Path(tempfile.mkdtemp(prefix="soildaq-campaign-"))).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    print(f"Seed {options.seed}, {options.days} days. Follow {folder / 'diary.txt'}", flush=True)
    began = time.monotonic()
    with ExitStack() as stack:
        month = Month(folder, options.seed, options.days, stack)
        month.live()
    kept = gather(month)
    verdict = audit(month, kept)
    (folder / "missed.txt").write_text("".join(f"{m}\n" for m in verdict.missed), encoding="utf-8")
    (folder / "usage.json").write_text(json.dumps(month.world.computer.lives), encoding="utf-8")
    print(*_figures(month, kept, verdict), *verdict.violations, sep="\n")
    print(f"{len(verdict.violations)} violations, in {time.monotonic() - began:.0f} s.")
    if verdict.violations:
        print(f"To repeat it: {parser.prog} --seed {options.seed} --days {options.days}")
    return 1 if verdict.violations else 0


if __name__ == "__main__":
    sys.exit(main())

"""Learns made-up instruments, and holds each accepted table against the truth.

python -m benchmarks.learning --seed 0 --count 500
"""

import argparse
import sys
from collections import Counter

from tests.trials.learning import modbus, text
from tests.trials.learning.states import Result

TRIALS = {"text": text.trial, "modbus": modbus.trial}
LEAST_LEARNT = 0.95


def report(name: str, results: list[Result]) -> bool:
    """Print the figures, and say whether they pass."""
    learnt = [result for result in results if result.table]
    wrong = [result for result in results if result.wrong]
    sound = sum((result.sound for result in learnt), Counter())
    refused = sum((result.refused for result in learnt), Counter())
    positions = Counter(result.positions for result in learnt)
    print(f"{name}: {len(learnt)} of {len(results)} learnt; {len(wrong)} gave a wrong value")
    print(f"  positions shown: {dict(sorted(positions.items()))}")
    print(f"  not learnt: {dict(Counter(each.problem for each in results if not each.table))}")
    print(f"  sound states refused: {refused.total()} of {sound.total()}")
    for state, times in sound.items():
        print(f"    {state}: {refused[state] / times:.1%}")
    return len(learnt) >= LEAST_LEARNT * len(results) and not wrong


def describe(result: Result) -> None:
    what = "WRONG" if result.wrong else result.problem or f"refuses {dict(+result.refused)}"
    print(f"seed {result.seed}: {what} ({', '.join(result.traits)})")
    if result.wrong:
        print(f"    {result.wrong[0]}\n    {result.table}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--only", choices=list(TRIALS))
    parser.add_argument("--refusals", action="store_true", help="list the seeds with refusals too")
    parser.add_argument(
        "--no-hints", action="store_true", help="show any new value, whatever is asked"
    )
    options = parser.parse_args()
    habits = {"obeys": False} if options.no_hints else {}
    passed = []
    for name in [options.only] if options.only else TRIALS:
        results = []
        for seed in range(options.seed, options.seed + options.count):
            results.append(result := TRIALS[name](seed, **habits))
            if result.wrong or not result.table or (options.refusals and result.refused.total()):
                describe(result)
        passed.append(report(name, results))
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()

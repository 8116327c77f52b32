"""Damages valid frames, tables, AGS files and lab files, and feeds them to their readers.

python -m benchmarks.fuzz --seconds 120 --seed 1
"""

import argparse
import faulthandler
import io
import json
import random
import re
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from analysis.errors import DataError
from benchmarks.fuzz_targets import Target, targets
from daq.common.errors import UserError

SLOW_S = 1.0
HUNG_S = 60
_WORDS = [
    *b"""0 -0 -1 1e308 1e-320 1e999 nan inf -inf 1/0 0/0 1,234 1.2.3 99999999999999999999 2147483648
    0001-01-01 9999-12-31T23:59:59-23:00 31/02/2026 24:61:61 1:30 % [] {} [[1]] [1,1] true "" " '
    \\ ( [ (?P<value>.*) a{99999999999} = , ; : . - + & &#0; &#xD800; \\u0000 XFD1048576 A0 Total
    Seating Increment kPa mm GROUP HEADING DATA socket://[ socket://a:99999""".split(),
    *(text.encode() for text in ("²", "½", "٣", "①", "İ", "ß", "µ", "−", "\u2028", "\ufeff")),
    *(b"", b" ", b"\t", b"\0", b"\r", b"\n", b"\r\n", b"\xff", b"\xb2", b"\xff\xfe", b"\x1b"),
]
_TOKENS = [re.compile(each) for each in (rb"[-+]?[\d.]+", rb"\w+", rb'"[^"\n]*"', rb"[^,\n]+")]


def mutate(data: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.choice((1, 1, 1, 2, 3, 6))):
        start = rng.randint(0, len(data))
        end = start + rng.choice((0, 1, 1, 2, 8))
        if rng.random() < 0.6 and (tokens := list(rng.choice(_TOKENS).finditer(data))):
            start, end = rng.choice(tokens).span()
        elif rng.random() < 0.25 and (lines := list(re.finditer(rb".*\n", data))):
            start, end = rng.choice(lines).span()
        old, word, elsewhere = data[start:end], rng.choice(_WORDS), rng.randint(0, len(data))
        new = rng.choice(
            (
                *(word, word, word, b'"' + word + b'"', old + word, b"", old * 2),
                (rng.choice((old[:1], old, word)) * rng.choice((30, 400, 5000)))[:5000],
                bytes(byte ^ 1 << rng.randrange(8) for byte in old[:1]) + old[1:],
                rng.randbytes(1),
                data[elsewhere : elsewhere + rng.randrange(40)],
            )
        )
        data = data[:start] + new + (data[end:] if rng.random() < 0.97 else b"")
    return data


def mutate_lab_file(data: bytes, rng: random.Random) -> bytes:
    """Mostly whole values, which leave the syntax sound and so reach the checks."""
    if rng.random() < 0.3:
        return mutate(data, rng)
    value = rng.choice(list(re.finditer(rb"(?<== ).*", data)))
    word = rng.choice(_WORDS)
    text = json.dumps(mutate(value[0].strip(b"'\""), rng).decode("latin-1")).encode()
    new = rng.choice((word, b"[%s]" % word, b'"%s"' % word, b"{ a = %s }" % word, text, text))
    return data[: value.start()] + new + data[value.end() :]


def mutate_workbook(data: bytes, rng: random.Random) -> bytes:
    """Mostly inside the archive, whose checksums would stop anything else at the door."""
    if rng.random() < 0.1:
        return mutate(data, rng)
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        names = old.namelist()
        victim = rng.choice(names + [name for name in names if "sheet1" in name] * 15)
        for name in names:
            part = old.read(name)
            new.writestr(zipfile.ZipInfo(name), mutate(part, rng) if name == victim else part)
    return packed.getvalue()


@dataclass
class Outcome:
    tried: Counter[str] = field(default_factory=Counter)
    refused: int = 0
    findings: dict[str, bytes] = field(default_factory=dict)  # the shortest input for each

    def attempt(self, target: Target, data: bytes, slow_s: float) -> None:
        self.tried[target.family] += 1
        began_s = time.thread_time()
        try:
            target.read(data)
        except (UserError, DataError):
            self.refused += 1
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            self._found(f"{type(error).__name__} at {place.filename}:{place.lineno}", target, data)
        if time.thread_time() - began_s > slow_s:
            self._found("slow", target, data)

    def _found(self, what: str, target: Target, data: bytes) -> None:
        key = f"{target.name}: {what}"
        self.findings[key] = min(self.findings.get(key, data), data, key=len)


def fuzz(chosen: list[Target], seed: int, turn: int, outcome: Outcome, slow_s: float) -> None:
    """One damaged input for each target; the same ones for the same seed and turn."""
    for target in chosen:
        rng = random.Random(f"{seed} {turn} {target.name}")
        damage = {"xlsx": mutate_workbook, "lab": mutate_lab_file}.get(target.family, mutate)
        for _ in range(target.weight):
            outcome.attempt(target, damage(target.sample, rng), slow_s)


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

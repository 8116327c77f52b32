"""Damaging valid inputs, and noting each that a reader does not refuse plainly."""

import io
import json
import random
import re
import time
import traceback
import zipfile
from collections import Counter
from dataclasses import dataclass, field

from analysis.errors import DataError
from daq.common.errors import UserError
from tests.trials.fuzz_targets import Target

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

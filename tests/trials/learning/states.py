"""The states that a learnt table is held against, and the account of how it did."""

import math
from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Result:
    """`sound` and `refused` count, by state, the times that the display showed a value."""

    seed: int
    traits: tuple
    table: dict | None = None
    problem: str | None = None
    positions: int = 0
    wrong: list = field(default_factory=list)
    sound: Counter = field(default_factory=Counter)
    refused: Counter = field(default_factory=Counter)

    def check(self, state, display, readings, truth, tolerance=0.0):
        for reading in readings:
            is_right = truth is not None and math.isclose(
                reading.value, truth, rel_tol=1e-7, abs_tol=tolerance + 1e-9
            )
            if not is_right or (display.moving and reading.stable):
                self.wrong.append(
                    f"{state}: {reading.raw!r} read as {reading.value} {reading.unit}, "
                    f"stable {reading.stable}; the truth is {truth}"
                )

    def count(self, state, readings):
        self.sound[state] += 1
        self.refused[state] += not readings


def states(display, chance, points=12):
    """Puts the display into each state in turn, and yields its name."""
    top = display.top
    edges = [10**power + change for power in range(8) for change in (-1, 0)]
    edges += [2**power + change for power in (8, 15, 16, 17) for change in (-1, 0, 5)]
    amounts = [top, *(each for each in edges if each < top)]
    amounts += [chance.randrange(top) for _ in range(points)]
    amounts.sort()

    def tare_at(counts):
        display.put(counts)
        display.tare()

    tare_at(0)
    for counts in amounts:
        display.put(counts)
        yield "range"
    tare_at(top)
    for counts in amounts:
        display.put(top - counts)
        yield "negative"
    for _ in range(points // 2):
        tare_at(chance.randrange(top // 2))
        display.put(chance.randrange(display.gross, top))
        yield "tared"
    for tare in (0, top // 3):
        tare_at(tare)
        display.moving = True
        for _ in range(points // 4):
            display.put(chance.randrange(top))
            yield "moving"
        display.moving = False
        for counts in (top + 10, top * 21 // 20, -top // 30):
            display.put(counts)
            yield "out of range"
        display.put(chance.randrange(top))
        yield "after an overload"
    tare_at(0)

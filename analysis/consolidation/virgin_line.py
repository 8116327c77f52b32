"""The straight portion of the first loading (6.2.2.1), and whether the curve bends before it.

`step` is always the least count of the void ratios: no smaller difference means anything.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from statistics import fmean

from analysis.consolidation.stress_curve import IndexLine, StressPoint
from analysis.errors import DataError

BEND = 1.5  # the least ratio of slopes that counts as a bend
LEAST_INDEX = 1e-4
# A stretch whose slope is in this range of the line beside it is part of that line.
FLATTEST, STEEPEST = 0.92, 1.15
_LEAST_SPAN_CYCLES = 0.17  # half as much load again; over less, a slope is mostly reading error
_STRESS_ERROR_CYCLES = 0.009  # of two loads, each known to 1 % (3.5.2)
_STEEPEST_RECOMPRESSION = 0.08  # strain to a log cycle; even peat recompresses less


def stretches(loading: Sequence[StressPoint]) -> list[IndexLine]:
    """From each point, the shortest stretch of the curve that is long enough to have a slope."""
    spans = []
    for first, start in enumerate(loading):
        for last in range(first + 1, len(loading)):
            if loading[last].log_stress - start.log_stress >= _LEAST_SPAN_CYCLES:
                spans.append(loading[first : last + 1])
                break
    if len(loading) > 1:
        # The last stretch takes in any loads that are too close to make one of their own.
        spans[-1:] = [loading[max(len(spans) - 1, 0) :]]
    return [IndexLine.through(span) for span in spans]


def straight_within_rounding(points: Sequence[StressPoint], step: float) -> bool:
    """Whether these could be the rounded values of points on one straight line."""
    slack = step + abs(IndexLine.through(points).index) * _STRESS_ERROR_CYCLES
    # Each two points allow a range of slopes. One line serves all if the ranges overlap.
    least, most = -float("inf"), float("inf")
    for start, end in combinations(points, 2):
        cycles, fall = end.log_stress - start.log_stress, start.void_ratio - end.void_ratio
        least, most = max(least, (fall - slack) / cycles), min(most, (fall + slack) / cycles)
        if least > most:
            return False
    return True


def find(loading: Sequence[StressPoint], step: float) -> IndexLine:
    """The steepest two stretches that agree, extended both ways while the curve stays straight."""
    parts = stretches(loading)
    if not parts:
        raise DataError("fewer than two loads above zero were applied in rising order")
    if _ends_steepening(loading, parts, step):
        line = parts[-1]
    else:
        first, last = _straight_run([part.index for part in parts], *steepest_pair(parts))
        line = _extended_within_rounding(loading, first, last + len(parts[last].points), step)
    if line.index < LEAST_INDEX:
        raise DataError("the void ratio does not fall as the stress rises")
    return line


def steepest_pair(parts: Sequence[IndexLine]) -> tuple[int, int]:
    """The places of two stretches, end to end. One steep stretch alone cannot win."""

    def merit(pair: tuple[int, int]) -> float:
        flatter, steeper = sorted(parts[place].index for place in pair)
        return flatter - (steeper - flatter) / 4

    ends = ((first, first + len(part.points) - 1) for first, part in enumerate(parts))
    pairs = [(first, second) for first, second in ends if second < len(parts)]
    return max(pairs, key=merit, default=(0, len(parts) - 1))


def _ends_steepening(
    loading: Sequence[StressPoint], parts: Sequence[IndexLine], step: float
) -> bool:
    """Whether the last stretch is the steepest because the soil is only then yielding."""
    final = parts[-1]
    before = stretches(loading[: len(parts)])
    if not before:
        return False
    previous = before[-1]
    level = max(previous.index, min(parts[place].index for place in steepest_pair(parts)))
    if FLATTEST * final.index <= level:
        return False
    if straight_within_rounding([*previous.points, *final.points[1:]], step):
        return False
    earlier = [part.index for part in stretches(loading[: len(before)])]
    if earlier and max(earlier) < FLATTEST * previous.index:
        return True
    # The curve had stopped steepening. If that was on the virgin line, the last stretch is off it.
    had_yielded = final.index < 2.5 * level and min(earlier, default=level) < level / 2
    too_steep = level / (1 + previous.points[0].void_ratio) > _STEEPEST_RECOMPRESSION
    return final.index >= BEND * level and not had_yielded and not too_steep


def _straight_run(slopes: Sequence[float], first: int, last: int) -> tuple[int, int]:
    while True:
        level = fmean(slopes[first : last + 1])
        # One point off the line flattens one stretch and steepens the next, so try two together.
        for back, on in ((0, 1), (1, 0), (0, 2), (2, 0)):
            if first - back < 0 or last + on >= len(slopes):
                continue
            added = [*slopes[first - back : first], *slopes[last + 1 : last + 1 + on]]
            if FLATTEST * level <= fmean(added) <= STEEPEST * level and max(added) < BEND * level:
                first, last = first - back, last + on
                break
        else:
            return first, last


def _extended_within_rounding(
    loading: Sequence[StressPoint], start: int, stop: int, step: float
) -> IndexLine:
    """Coarsely rounded void ratios give uneven slopes even where the curve is straight."""
    while stop < len(loading) and straight_within_rounding(loading[start : stop + 1], step):
        stop += 1
    while start > 0 and straight_within_rounding(loading[start - 1 : stop], step):
        start -= 1
    return IndexLine.through(loading[start:stop])


def why_no_bend(loading: Sequence[StressPoint], virgin: IndexLine, step: float) -> str | None:
    """None if the curve is clearly flatter somewhere ahead of its virgin line."""
    if len(loading) < 4:
        return "four rising loads at least are needed to show a bend"
    upto_virgin = loading[: loading.index(virgin.points[-1]) + 1]
    flattest = min(part.index for part in stretches(upto_virgin))
    if virgin.index >= BEND * flattest and straight_within_rounding(upto_virgin, step):
        return (
            f"the loading curve bends by no more than the rounding of its void ratios, {step:.2g}"
        )
    earlier = stretches(loading[: loading.index(virgin.points[0]) + 1])
    if all(virgin.index < BEND * part.index for part in earlier):
        return "the loading curve has no clear bend within the stresses applied"
    return None


def warnings(loading: Sequence[StressPoint], virgin: IndexLine, step: float) -> Iterator[str]:
    parts = stretches(loading)
    if parts[-1].points == virgin.points:
        yield (
            "C_c rests on the last increment alone, and no other confirms it. Check its readings. "
            "If the curve is still steepening, C_c and the preconsolidation pressure are too low "
            "(6.2.2.1)."
        )
        return
    slopes = [part.index for part in stretches(virgin.points)]
    if FLATTEST * max(slopes) > STEEPEST * min(slopes) and not straight_within_rounding(
        virgin.points, step
    ):
        yield (
            f"C_c is uncertain: from {_loads(virgin)} the curve is not straight, and its slope "
            f"lies between {min(slopes):.3f} and {max(slopes):.3f} (6.2.2.1)."
        )
    steepest = max(parts, key=lambda part: part.index)
    if steepest.index > STEEPEST * virgin.index and not set(steepest.points) <= set(virgin.points):
        rising = " If they are right, the curve is still steepening and C_c is too low."
        yield (
            f"From {_loads(steepest)} the slope is {steepest.index:.3f}, steeper than the straight "
            "portion that gives C_c. Check the load and the readings of that increment."
            f"{rising if steepest is parts[-1] else ''}"
        )


def _loads(line: IndexLine) -> str:
    return f"{line.points[0].stress_kpa:.4g} to {line.points[-1].stress_kpa:.4g} kPa"

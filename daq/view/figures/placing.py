"""Where a figure's labels go, so that no line, marker or other label crosses them.

Lengths are in points, and y runs down. plot-labels.js does the same for the pages.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from daq.view.figures.description import Side

Point = tuple[float, float]

_GAPS = (3.5, 5.5, 9, 13, 18, 25, 34, 46, 62, 85)  # from a label to what it names, nearest first
_NEAR = 6.0  # a label that is further from its point is joined to it by a line
_SHIFTS = (2, 4, 6, 9, 12, 16)  # by which the name of a zone may move inside the zone
_DIRECTIONS = 16
_STEP = 5  # between the places that are tried last of all
_ANGLES: dict[Side, float] = {
    "lower right": 45,
    "lower left": 135,
    "upper left": 225,
    "upper right": 315,
}


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def nearest_to(self, point: Point) -> Point:
        x, y = point
        return min(max(x, self.left), self.right), min(max(y, self.top), self.bottom)

    def overlaps(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def holds(self, other: "Box") -> bool:
        across = self.left <= other.left and other.right <= self.right
        return across and self.top <= other.top and other.bottom <= self.bottom


class Stroke(NamedTuple):
    """A straight line, or a marker if its ends are the same."""

    start: Point
    end: Point
    radius: float

    def crosses(self, box: Box) -> bool:
        """By Liang and Barsky's clipping."""
        first, last = 0.0, 1.0
        for axis in (0, 1):
            least = box[axis] - self.radius - self.start[axis]
            most = box[axis + 2] + self.radius - self.start[axis]
            run = self.end[axis] - self.start[axis]
            if run:
                first = max(first, min(least / run, most / run))
                last = min(last, max(least / run, most / run))
            if first > last or (not run and not least <= 0 <= most):
                return False
        return True


class Wanted(NamedTuple):
    """A label, with the place that it names."""

    at: Point
    width: float
    height: float
    side: Side | None = None  # None for the name of a zone, which is centred on the place


class Placed(NamedTuple):
    box: Box
    leader: Stroke | None = None  # joins it to the place that it names


def line_strokes(points: Iterable[Point], radius: float) -> list[Stroke]:
    return [Stroke(start, end, radius) for start, end in pairwise(points) if start != end]


def marker_strokes(points: Iterable[Point], radius: float) -> list[Stroke]:
    return [Stroke(point, point, radius) for point in points]


def place_labels(labels: Sequence[Wanted], drawn: Sequence[Stroke], frame: Box) -> list[Placed]:
    """Each in turn takes the nearest clear place, or if there is none, the least crossed."""
    strokes, placed = list(drawn), list[Placed]()
    for label in labels:
        others = [other.at for other in labels if other.side and other.at != label.at]
        found = _best(_candidates(label, others, drawn, frame), strokes, placed, frame)
        placed.append(found)
        if found.leader:
            strokes.append(found.leader)
    return placed


def band_lines(name: str, room: float, width_of: Callable[[str], float]) -> list[str]:
    """A band's name in one line or two, shortened if it must be. Empty if nothing fits."""
    words = name.split()
    splits = [[" ".join(words[:n]), " ".join(words[n:])] for n in range(1, len(words))]
    shortened = [[f"{first[0]}.", rest] for first, rest in splits[:1]]
    initials = "".join(word[0] for word in words).upper()
    for lines in ([name], *splits, *shortened, [initials]):
        if max(map(width_of, lines)) <= room:
            return lines
    return []


def _best(
    candidates: Iterable[Placed], strokes: Sequence[Stroke], placed: Sequence[Placed], frame: Box
) -> Placed:
    def covers_label(one: Placed) -> bool:
        return any(
            one.box.overlaps(other.box) or (one.leader and one.leader.crosses(other.box))
            for other in placed
        )

    tried = []
    for one in candidates:
        is_possible = frame.holds(one.box.grown(0.5)) and not covers_label(one)
        if is_possible and not any(stroke.crosses(one.box) for stroke in strokes):
            return one
        tried.append((is_possible, one))
    near = [one for is_possible, one in tried if is_possible][: 3 * _DIRECTIONS] or [tried[0][1]]
    return min(near, key=lambda one: sum(stroke.crosses(one.box) for stroke in strokes))


def _candidates(
    label: Wanted, other_marks: Sequence[Point], drawn: Sequence[Stroke], frame: Box
) -> Iterator[Placed]:
    """The best first."""
    turns = sorted(range(1 - _DIRECTIONS // 2, 1 + _DIRECTIONS // 2), key=abs)
    preferred = _ANGLES[label.side or "upper left"]
    angles = [math.radians(preferred + turn * 360 / _DIRECTIONS) for turn in turns]
    if label.side is None:
        yield from _within_zone(label, angles, drawn)
    for gap in _GAPS:
        if label.side is None and gap <= _NEAR:
            continue
        for angle in angles:
            box = _beside(label, angle, gap)
            leader = Stroke(label.at, box.nearest_to(label.at), 0.4) if gap > _NEAR else None
            if not any(_seems_to_name(at, Placed(box, leader), gap) for at in other_marks):
                yield Placed(box, leader)
    yield from _anywhere(label, frame)


def _seems_to_name(other: Point, placed: Placed, gap: float) -> bool:
    """By lying nearer to that other mark than to its own, or by a line that passes through it."""
    if placed.leader is None:
        return math.dist(other, placed.box.nearest_to(other)) < gap
    is_apart = math.dist(other, placed.leader.start) > _NEAR
    return is_apart and placed.leader.crosses(Box(*other, *other).grown(2.5))


def _anywhere(label: Wanted, frame: Box) -> list[Placed]:
    """Places all over the plot, the nearest first."""
    boxes = (
        _centred(label, x, y)
        for x in range(int(frame.left), int(frame.right), _STEP)
        for y in range(int(frame.top), int(frame.bottom), _STEP)
    )
    found = (Placed(box, Stroke(label.at, box.nearest_to(label.at), 0.4)) for box in boxes)
    return sorted(found, key=lambda one: math.dist(label.at, one.box.nearest_to(label.at)))


def _within_zone(
    label: Wanted, angles: Sequence[float], drawn: Sequence[Stroke]
) -> Iterator[Placed]:
    """A name that moved over a line would name the wrong zone."""
    x, y = label.at
    yield Placed(_centred(label, x, y))
    for shift in _SHIFTS:
        for angle in angles:
            to = x + shift * math.cos(angle), y + shift * math.sin(angle)
            if not any(_separates(stroke, label.at, to) for stroke in drawn):
                yield Placed(_centred(label, *to))


def _separates(stroke: Stroke, a: Point, b: Point) -> bool:
    def side(p: Point, q: Point, r: Point) -> float:
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    c, d = stroke.start, stroke.end
    return side(c, d, a) * side(c, d, b) < 0 and side(a, b, c) * side(a, b, d) <= 0


def _centred(label: Wanted, x: float, y: float) -> Box:
    return Box(x - label.width / 2, y - label.height / 2, x + label.width / 2, y + label.height / 2)


def _beside(label: Wanted, angle: float, gap: float) -> Box:
    """The box whose nearest corner or edge is so far from the label's place, in this direction."""
    across, down = round(math.cos(angle), 6), round(math.sin(angle), 6)
    x = label.at[0] + gap * across + (math.copysign(label.width / 2, across) if across else 0)
    y = label.at[1] + gap * down + (math.copysign(label.height / 2, down) if down else 0)
    return _centred(label, x, y)

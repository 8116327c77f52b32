"""Choosing how tightly a document is set, so that its last page is never nearly empty.

Lengths are in points.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

_SPACINGS = (0.85, 0.7)  # tighter than the usual 1, the loosest first
_LEAST_FILL = 0.25  # of the last page, before the sign-off
_WORTH_SAVING = 0.5  # a short report is tightened to save a last page that holds less
_SHORT_PAGES = 3
_FOOT_ROOMS = (1.05, 1.5, 2.2, 3.3, 5.0)  # multiples of what would be enough if all were text
_MOST_FOOT_ROOM = 0.45  # of a page
_LEAST_CHART, _LARGE_CHART, _MOST_CHART = 150.0, 250.0, 380.0  # heights, in a brief report
_BRIEF_PAGES = 2


@dataclass(frozen=True)
class Fit:
    """How a document is set. The size of its type never changes."""

    spacing: float = 1.0
    foot_room: float = 0.0  # left empty at the foot of each page since the last forced break
    chart_height: float = _LEAST_CHART  # in a brief report

    @property
    def plots(self) -> float:
        """The height of its plots, as a share of the usual."""
        return (1 + 2 * self.spacing) / 3


class Place(NamedTuple):
    page: int
    used: float  # of that page, above the place
    room: float  # below it


class Paging(NamedTuple):
    """Where things fall when a document has been laid out."""

    last_break: Place  # the start of the last appendix, or of the document
    signed: Place  # the end of the sign-off
    closing: Place  # the end of the content

    @property
    def pages(self) -> int:
        return self.closing.page

    @property
    def fill(self) -> float:
        """The share of the last page that the content takes."""
        return self.closing.used / (self.closing.used + self.closing.room)


def best_fit(lay_out: Callable[[Fit], Paging], *, has_large_chart: bool) -> Fit:
    paging = cache(lay_out)
    if has_large_chart:
        return _balanced(paging, _with_largest_chart(paging))
    return _balanced(paging, _tightened(paging))


def _tightened(paging: Callable[[Fit], Paging]) -> Fit:
    """The loosest that saves a last page with little on it, or else the usual."""
    usual = paging(Fit())
    least = _WORTH_SAVING if usual.pages <= _SHORT_PAGES else _LEAST_FILL
    if usual.pages == 1 or usual.fill >= least or paging(Fit(_SPACINGS[-1])).pages >= usual.pages:
        return Fit()
    return next(fit for fit in map(Fit, _SPACINGS) if paging(fit).pages < usual.pages)


def _balanced(paging: Callable[[Fit], Paging], fit: Fit) -> Fit:
    """With the pages before the last made shorter, until the last holds enough."""
    found = paging(fit)
    earlier = found.pages - found.last_break.page
    if not earlier or found.fill >= _LEAST_FILL:
        return fit
    height = found.closing.used + found.closing.room
    enough = max(_LEAST_FILL * height - found.closing.used, 20.0) / earlier
    tried = [fit]
    for times in _FOOT_ROOMS:
        tried.append(replace(fit, foot_room=min(times * enough, _MOST_FOOT_ROOM * height)))
        shorter = paging(tried[-1])
        if found.signed.page == 1 and shorter.signed.page > 1:
            tried.pop()  # a brief report's sign-off stays under its results
            break
        if shorter.closing.used >= _LEAST_FILL * height:
            break
    return max(tried, key=lambda each: paging(each).closing.used)


def _with_largest_chart(paging: Callable[[Fit], Paging]) -> Fit:
    """The chart takes all the room that the sign-off leaves on the first page."""
    fits = []
    for fit in map(Fit, (1.0, *_SPACINGS)):
        signed = paging(fit).signed
        spare = max(0.0, signed.room - 8) if signed.page == 1 else 0.0
        fits.append(replace(fit, chart_height=min(_LEAST_CHART + spare, _MOST_CHART)))
        if fits[-1].chart_height >= _LARGE_CHART and paging(fits[-1]).pages <= _BRIEF_PAGES:
            break
    if paging(fits[-1]).pages <= _BRIEF_PAGES:
        return fits[-1]
    smallest = Fit(_SPACINGS[-1])
    return smallest if paging(smallest).pages <= _BRIEF_PAGES else fits[-1]

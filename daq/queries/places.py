"""Where samples came from, and the order in which a project lists them."""

import math
import re

from daq.store.reader import Reader
from daq.store.register import SampleEntry
from daq.store.rows import Registration


def samples_in_order(store: Reader, project: str) -> list[Registration]:
    """By location and depth. A sample with no location, or no depth, comes after the others."""
    return sorted(store.samples_of(project), key=_place_in_ground)


def _place_in_ground(row: Registration) -> tuple[bool, str, float, str]:
    sample = SampleEntry.read(row)
    depth_m = math.inf if sample.depth_m is None else sample.depth_m
    location, name = _padded(sample.location or ""), _padded(sample.name or row.code)
    return not sample.location, location, depth_m, name


def _padded(name: str) -> str:
    """So that BH2 comes before BH10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name)

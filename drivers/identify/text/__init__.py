"""Learns how an instrument that sends text writes its value. Opens no port and asks nobody."""

from drivers.identify.text.learning import Candidate, Learning, Need, Problem, judge, learn
from drivers.identify.text.observations import Observation, Shown, parse_shown

__all__ = [
    "Candidate",
    "Learning",
    "Need",
    "Observation",
    "Problem",
    "Shown",
    "judge",
    "learn",
    "parse_shown",
]

"""Deriving a format from observations, and accepting it once it has predicted a new one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from drivers.identify.text.observations import Observation
from drivers.text import Mode

Need = Literal["other_digits", "show_negative", "show_positive", "tare_then_load", "show_moving"]
Problem = Literal["nothing_heard", "not_text", "no_frames", "never_changes", "value_not_found"]


@dataclass(frozen=True)
class Candidate:
    """A table for the `pattern` driver that lacks only the port and the line settings."""

    table: Mapping[str, Any]


@dataclass(frozen=True)
class Learning:
    """What is known so far. `accepted` is set only by `judge`."""

    mode: Mode
    request: bytes
    observations: tuple[Observation, ...]
    candidates: tuple[Candidate, ...] = ()
    needs: tuple[Need, ...] = ()
    problem: Problem | None = None
    accepted: Candidate | None = None


def learn(observations: Sequence[Observation], mode: Mode, request: bytes = b"") -> Learning:
    """Every format that explains the observations."""
    return Learning(mode, request, tuple(observations), problem="value_not_found")


def judge(learning: Learning, observation: Observation) -> Learning:
    """Test the candidates on a new observation, and learn from it too."""
    return learn([*learning.observations, observation], learning.mode, learning.request)

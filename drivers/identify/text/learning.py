"""Deriving a format from observations, and accepting it once it has predicted a new one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from typing import Any, Literal

from drivers.identify.text.checking import readings, reads_rightly
from drivers.identify.text.observations import Observation, Shown
from drivers.identify.text.places import delivered
from drivers.identify.text.search import Found, search
from drivers.text import Mode

Need = Literal[
    "other_digits",
    "last_digit",
    "show_negative",
    "show_positive",
    "other_length",
    "tare_then_load",
    "show_moving",
]
Problem = Literal["nothing_heard", "not_text", "no_frames", "never_changes", "value_not_found"]

_LEAST_VALUES = 2


@dataclass(frozen=True)
class Candidate:
    """A table for the `pattern` driver that lacks only the port and the line settings.

    `guesses_last_digit` if it reads a column that was always 0, and that nobody typed.
    """

    table: Mapping[str, Any]
    may_have_more_digits: bool = field(default=False, compare=False)
    guesses_last_digit: bool = field(default=False, compare=False)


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
    """Every format that explains the observations, and what would teach more."""
    learning = Learning(mode, request, tuple(observations))
    used = [one for one in observations if any(one.heard)]
    shown = [one.shown for one in used if one.shown]
    if not shown:
        return replace(learning, problem="nothing_heard")
    if not any(one.value for one in shown):
        return replace(learning, needs=("other_digits",), problem="value_not_found")
    found = search(used, mode, request)
    if not found.layouts and not found.lacks_sign:
        found = _without_a_slip(used, mode, request) or found
    return replace(
        learning,
        candidates=tuple(
            Candidate(one.table, one.may_have_more_digits, one.may_have_fewer_digits)
            for one in found.layouts
        ),
        needs=_needs(found, shown, mode),
        problem=None if found.layouts else _problem(used, found),
    )


def judge(learning: Learning, observation: Observation) -> Learning:
    """Test the candidates on a new observation, and learn from it too.

    A format is accepted when it has read a value that it had not seen, and no other format still
    explains the observations. It stays accepted for as long as it reads each new one.
    """
    after = learn([*learning.observations, observation], learning.mode, learning.request)
    if len(after.candidates) != 1:
        return after
    if observation.shown is None or not any(observation.heard):
        is_proved = learning.accepted is not None
    else:
        sizes = {_size(one.shown) for one in learning.observations if one.shown}
        is_new = _size(observation.shown) not in sizes | {0} and len(sizes) >= _LEAST_VALUES
        is_proved = (is_new or learning.accepted is not None) and any(
            reads_rightly(candidate.table, observation) for candidate in learning.candidates
        )
    if not is_proved:
        return after
    (only,) = after.candidates
    needs = [need for need in after.needs if need != "other_digits" or only.may_have_more_digits]
    return replace(after, accepted=only, needs=tuple(needs))


def _size(shown: Shown) -> float:
    return round(delivered(shown, abs(float(shown.value))), 9)


def _without_a_slip(
    observations: Sequence[Observation], mode: Mode, request: bytes
) -> Found | None:
    """What is found if one display was mistyped. The last never is: nothing has confirmed that."""
    shown = [one for one in observations if one.shown]
    for slip in shown[:-1] if len(shown) > 3 else ():
        others = [one for one in observations if one is not slip]
        if not any(one.shown and one.shown.value for one in others):
            continue
        found = search(others, mode, request)
        if len(found.layouts) == 1 and _is_slip(found.layouts[0].table, slip):
            return found
    return None


def _is_slip(table: Mapping[str, Any], observation: Observation) -> bool:
    """False for a lost sign or an unlike number, which show that the wrong field is being read."""
    assert observation.shown
    if not (pieces := readings(table, observation)):
        return True
    read = pieces[-1][-1].value / delivered(observation.shown, 1.0)
    typed = float(observation.shown.value)
    first, second = (f"{abs(value):.9f}".replace(".", "").strip("0") for value in (read, typed))
    is_alike = sorted(first) == sorted(second) or SequenceMatcher(a=first, b=second).ratio() > 0.6
    return is_alike and (read < 0) == (typed < 0)


def _needs(found: Found, shown: Sequence[Shown], mode: Mode) -> tuple[Need, ...]:
    has_negative = any(one.value < 0 for one in shown)
    has_positive = any(one.value > 0 for one in shown)
    if not found.layouts:
        if found.lacks_sign:
            return ("show_positive",) if shown[-1].value < 0 else ("show_negative",)
        return ("other_digits",)
    layout, *rivals = found.layouts
    is_turned = any(one.table.get("reversed") != layout.table.get("reversed") for one in rivals)
    is_net_unknown = "must_agree" in layout.table or (bool(rivals) and not is_turned)
    types_zeros = any(re.search(r"\.\d*0$", f"{one.value:f}") for one in shown)
    wanted: dict[Need, bool] = {
        "tare_then_load": is_net_unknown or layout.is_sign_doubtful,
        "show_negative": not has_negative,
        "show_positive": not has_positive,
        "last_digit": layout.may_have_fewer_digits
        or (layout.may_have_more_digits and not types_zeros),
        "other_length": not layout.is_width_known,
        "other_digits": True,
        "show_moving": mode != "print-key" and not layout.knows_unstable,
    }
    return tuple(need for need, is_wanted in wanted.items() if is_wanted)


def _problem(observations: Sequence[Observation], found: Found) -> Problem:
    heard = [b"".join(one.heard) for one in observations if one.shown]
    everything = b"".join(heard)
    if sum(32 <= byte < 127 or byte in b"\r\n" for byte in everything) < 0.6 * len(everything):
        return "not_text"
    if len(heard) > 1 and len({frozenset(one) for one in heard}) == 1:
        return "never_changes"
    return "value_not_found" if found.has_frames else "no_frames"

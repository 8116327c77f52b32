"""From the positions so far to a learnt text format, or to the next question."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from drivers.identify.hearing import as_text
from drivers.identify.person import Question
from drivers.identify.positions import Proposal, Verdict, is_new
from drivers.identify.text import Learning, Need, Observation, judge, learn
from drivers.text import Mode

if TYPE_CHECKING:
    from drivers.identify.matching import Evidence

_FIRST_QUESTIONS: tuple[Question, ...] = ("first", "larger", "negative")
_MOST_UNEXPLAINED = 7
_END_PIECES = 3
_END_BYTES = 600
_QUESTION_FOR: dict[Need, Question] = {
    "show_negative": "negative",
    "show_positive": "larger",
    "last_digit": "last_digit",
    "other_length": "near_zero",
    "tare_then_load": "tared",
}


def match_text(evidence: "Evidence") -> Verdict:
    if len(evidence.positions) < len(_FIRST_QUESTIONS):
        return Verdict(question=_FIRST_QUESTIONS[len(evidence.positions)])
    verdicts = [_learn(evidence, request) for request in evidence.contact.requests]
    return max(
        verdicts,
        key=lambda each: (
            bool(each.proposals),
            each.question not in (None, "another"),
            bool(each.question),
        ),
    )


def _learn(evidence: "Evidence", request: bytes) -> Verdict:
    mode = evidence.contact.mode
    observations = tuple(_observations(evidence, request))
    after = _learning(observations, mode, request)
    if not after.candidates and len(evidence.positions) >= _MOST_UNEXPLAINED:
        return Verdict()
    *earlier, last = (position.shown for position in evidence.positions)
    proposals = []
    # The last position may have changed the table, and then the table has foretold nothing.
    if (
        after.accepted
        and is_new(last, earlier)
        and not (after.accepted.guesses_last_digit and "last_digit" not in evidence.asked)
        and after.accepted in _learning(observations[:-1], mode, request).candidates
    ):
        proposals.append(Proposal(dict(after.accepted.table), is_learnt=True, request=request))
    wish = _wish(after, evidence.asked)
    if not proposals:
        wish = wish or ("last" if after.candidates else "another")
    can_move = evidence.kind == "balance" and mode != "print-key"
    return Verdict(proposals, wish, wants_movement=can_move and "show_moving" in after.needs)


@lru_cache(maxsize=32)
def _learning(observations: tuple[Observation, ...], mode: Mode, request: bytes) -> Learning:
    """Remembered, because each new position would otherwise repeat the work of the earlier ones."""
    if sum(each.shown is not None for each in observations) <= len(_FIRST_QUESTIONS):
        return learn(observations, mode, request)
    return judge(_learning(observations[:-1], mode, request), observations[-1])


def _observations(evidence: "Evidence", request: bytes) -> Iterator[Observation]:
    def as_heard(pieces: Sequence[bytes]) -> tuple[bytes, ...]:
        """The first pieces may be unsettled, and the last are what the display showed."""
        kept = [*pieces[:-_END_PIECES][:_END_PIECES], *pieces[-_END_PIECES:]]
        return tuple(as_text(piece[-_END_BYTES:], evidence.contact.line) for piece in kept)

    if evidence.moving:
        yield Observation(as_heard(evidence.moving), None)
    for position in evidence.positions:
        yield Observation(as_heard(position.heard.get(request, ())), position.shown)


def _wish(learning: Learning, asked: Sequence[Question]) -> Question | None:
    """Whoever was asked for something special, and did not give it, probably cannot."""
    most_times = 1 if len(learning.candidates) == 1 else 2
    wishes = (_QUESTION_FOR[need] for need in learning.needs if need in _QUESTION_FOR)
    return next((wish for wish in wishes if asked.count(wish) < most_times), None)

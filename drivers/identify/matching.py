"""From the positions so far to a table, or to the next question. Opens nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache

from drivers.identify import modbus_derive
from drivers.identify.hearing import as_text
from drivers.identify.known import match_known
from drivers.identify.person import Kind, Question
from drivers.identify.positions import (
    Contact,
    Position,
    Proposal,
    Verdict,
    decimals_of,
    is_new,
    value_of,
)
from drivers.identify.text import Learning, Observation, Shown, judge, learn
from drivers.text import Mode

_FIRST_QUESTIONS: tuple[Question, ...] = ("first", "larger", "negative")
_MOST_UNEXPLAINED = 7
_END_PIECES = 3
_END_BYTES = 600
_QUESTION_FOR: dict[str, Question] = {
    "show_negative": "negative",
    "show_positive": "larger",
    "other_length": "near_zero",
    "tare_then_load": "tared",
    "another": "another",
    "lower": "smaller",
    "negative": "negative",
    "large": "larger",
}


@dataclass
class Evidence:
    """`moving` is what was heard while the reading was kept moving."""

    kind: Kind
    make: str | None
    contact: Contact
    positions: list[Position] = field(default_factory=list)
    moving: list[bytes] = field(default_factory=list)
    asked: Sequence[Question] = ()


def match(evidence: Evidence) -> Verdict:
    """A verdict with neither proposals nor a question means that more positions cannot help."""
    if evidence.contact.modbus_addresses:
        return _match_modbus(evidence)
    known = match_known(evidence.kind, evidence.make, evidence.contact, evidence.positions)
    return known or _match_text(evidence)


def _match_text(evidence: Evidence) -> Verdict:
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


def _learn(evidence: Evidence, request: bytes) -> Verdict:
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


def _observations(evidence: Evidence, request: bytes) -> Iterator[Observation]:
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


def _match_modbus(evidence: Evidence) -> Verdict:
    question: Question | None = None
    for address in evidence.contact.modbus_addresses:
        positions = [
            modbus_derive.Position(
                float(each.shown.value), decimals_of(each.shown), each.shown.unit, snapshots
            )
            for each in evidence.positions
            if (snapshots := each.registers.get(address))
        ]
        if not positions:
            continue
        outcome = modbus_derive.derive(positions, evidence.kind, address)
        if outcome.need == "negative" and len(positions) > len(_FIRST_QUESTIONS):
            # That has been asked for already. Limits in the table may do in its place.
            final = modbus_derive.derive(positions, evidence.kind, address, is_final=True)
            outcome = (
                final if final.keys and min(each.value for each in positions) >= 0 else outcome
            )
        if outcome.keys is not None and outcome.predicted is not None:
            shown = evidence.positions[-1].shown
            slack = abs(value_of(Shown(Decimal(outcome.predicted), shown.unit)) - value_of(shown))
            table = {**outcome.keys, "address": address}
            if evidence.contact.is_ascii:
                table["framing"] = "ascii"
            return Verdict([Proposal(table, is_learnt="preset" not in table, slack=slack)])
        if outcome.need:
            question = question or _QUESTION_FOR[outcome.need]
    if question == "another" and len(evidence.positions) < len(_FIRST_QUESTIONS):
        question = _FIRST_QUESTIONS[len(evidence.positions)]
    return Verdict(question=question)

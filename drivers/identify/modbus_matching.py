"""From the positions so far to a learnt Modbus register, or to the next question."""

from decimal import Decimal
from typing import TYPE_CHECKING

from drivers.identify.modbus_derive import Need, Outcome, Position, derive
from drivers.identify.person import Question
from drivers.identify.positions import Proposal, Verdict, decimals_of, value_of
from drivers.identify.text import Shown

if TYPE_CHECKING:
    from drivers.identify.matching import Evidence

_FIRST_QUESTIONS: tuple[Question, ...] = ("first", "larger", "negative")
# Whoever was asked so often for a negative value, and gave none, probably cannot.
_MOST_NEGATIVE_QUESTIONS = 2
_QUESTION_FOR: dict[Need, Question] = {
    "another": "another",
    "lower": "smaller",
    "negative": "negative",
    "tared": "tared",
    "large": "larger",
    "uneven": "last_digit",
}


def match_modbus(evidence: "Evidence") -> Verdict:
    question: Question | None = None
    for address in evidence.contact.modbus_addresses:
        positions = [
            Position(float(each.shown.value), decimals_of(each.shown), each.shown.unit, snapshots)
            for each in evidence.positions
            if (snapshots := each.registers.get(address))
        ]
        if not positions:
            continue
        outcome = derive(positions, evidence.kind, address)
        wish: Question | None = None
        if min(each.value for each in positions) >= 0 and (outcome.need or outcome.keys):
            # A table that refuses more can do without a negative value, which is asked for again.
            final = derive(positions, evidence.kind, address, is_final=True)
            can_ask = evidence.asked.count("negative") < _MOST_NEGATIVE_QUESTIONS
            if final.keys:
                outcome, wish = final, "negative" if outcome.need and can_ask else None
        if outcome.keys:
            return Verdict(_proposals(outcome, evidence, address), wish)
        if outcome.need:
            question = question or _QUESTION_FOR[outcome.need]
    if question == "another" and len(evidence.positions) < len(_FIRST_QUESTIONS):
        question = _FIRST_QUESTIONS[len(evidence.positions)]
    return Verdict(question=question)


def _proposals(outcome: Outcome, evidence: "Evidence", address: int) -> list[Proposal]:
    assert outcome.predicted is not None
    shown = evidence.positions[-1].shown
    slack = abs(value_of(Shown(Decimal(outcome.predicted), shown.unit)) - value_of(shown))
    bus_keys = {"address": address} | ({"framing": "ascii"} if evidence.contact.is_ascii else {})
    return [
        Proposal(keys | bus_keys, is_learnt="preset" not in keys, slack=slack)
        for keys in outcome.tables
    ]

"""Which of several sheets of one kind gives the sample its result."""

from collections.abc import Sequence
from dataclasses import dataclass

from daq.methods.bench.sheets.choice import choice_of
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord


@dataclass(frozen=True)
class Candidate:
    record: SheetRecord
    evaluation: Evaluation


def one_for_each_condition(sheets: Sequence[Candidate]) -> list[Candidate]:
    """Those that stand, oldest first. An abandoned sheet, or one with no result, never does."""
    by_condition: dict[str, list[Candidate]] = {}
    for sheet in sheets:
        if sheet.record.state == "open" and sheet.evaluation.has_result:
            by_condition.setdefault(sheet.evaluation.condition.identity, []).append(sheet)
    found = (max(repeats, key=_claim) for repeats in by_condition.values())
    return sorted(found, key=lambda sheet: sheet.record.test.id)


def soils_own(standing: Sequence[Candidate]) -> Candidate | None:
    """Of those that stand, the one whose results go under the sample's plain keys."""
    possible = [sheet for sheet in standing if sheet.evaluation.condition.can_be_own]

    def claim(sheet: Candidate) -> tuple[int, bool, int, int]:
        evaluation = sheet.evaluation
        order = evaluation.condition.order
        return _chosen_at(sheet), evaluation.is_complete, -order, sheet.record.test.id

    return max(possible, key=claim, default=None)


def _claim(sheet: Candidate) -> tuple[int, bool, int, int]:
    """The engineer's choice; else the latest complete sheet; else the one with most on it."""
    amount = _amount_done(sheet.evaluation)
    # An empty classification sheet has a class, from the other sheets, but adds nothing to it.
    is_complete = sheet.evaluation.is_complete and bool(amount or sheet.evaluation.given.head)
    return _chosen_at(sheet), is_complete, 0 if is_complete else amount, sheet.record.test.id


def _chosen_at(sheet: Candidate) -> int:
    choice = choice_of(sheet.record)
    return choice.id if choice else 0


def _amount_done(evaluation: Evaluation) -> int:
    """The rows that count; on a sheet without rows, the boxes that are filled."""
    if not evaluation.sheet.columns:
        return len(evaluation.given.head)
    return sum(
        bool(evaluation.findings.rows.get(number)) and not row.get("discarded")
        for number, row in evaluation.filled.rows.items()
    )

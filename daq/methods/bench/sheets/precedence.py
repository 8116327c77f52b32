"""Which of several sheets of one kind gives the sample its result."""

from collections.abc import Sequence
from dataclasses import dataclass

from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.events import ResultChoiceWithdrawn, ResultChosen
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.events import SampleChanged
from daq.store.forms import event_reader
from daq.store.rows import Event

_read_event = event_reader(ResultChosen, ResultChoiceWithdrawn, SampleChanged)


@dataclass(frozen=True)
class Candidate:
    record: SheetRecord
    evaluation: Evaluation


def choice_of(record: SheetRecord) -> Event | None:
    """The event by which an engineer chose this sheet, unless the choice was taken back.

    A choice is among one sample's sheets, so it does not hold while the sheet is in another.
    """
    choice, moved_from = None, None
    for event in record.events:
        match _read_event(event):
            case ResultChosen():
                choice, moved_from = event, None
            case ResultChoiceWithdrawn():
                choice = None
            case SampleChanged(how="moved") as move if moved_from is None:
                moved_from = move.from_sample
            case SampleChanged(how="moved") as move if move.to == moved_from:
                moved_from = None
    return choice if moved_from is None else None


def one_for_each_condition(sheets: Sequence[Candidate]) -> list[Candidate]:
    """Those that stand, oldest first. An abandoned sheet, or one with no result, never does."""
    by_condition: dict[str, list[Candidate]] = {}
    for sheet in sheets:
        if sheet.record.state == "open" and sheet.evaluation.has_result:
            by_condition.setdefault(sheet.evaluation.condition.identity, []).append(sheet)
    found = (max(repeats, key=_rank) for repeats in by_condition.values())
    return sorted(found, key=lambda sheet: sheet.record.test.id)


def soils_own(standing: Sequence[Candidate]) -> Candidate | None:
    """Of those that stand, the one whose results go under the sample's plain keys."""
    possible = [sheet for sheet in standing if sheet.evaluation.condition.can_be_own]

    def rank(sheet: Candidate) -> tuple[int, bool, int, int]:
        evaluation = sheet.evaluation
        order = evaluation.condition.order
        return _choice_id(sheet), evaluation.is_complete, -order, sheet.record.test.id

    return max(possible, key=rank, default=None)


def _rank(sheet: Candidate) -> tuple[int, bool, int, int]:
    """The engineer's choice; else the latest complete sheet; else the one with most on it."""
    amount = _amount_done(sheet.evaluation)
    # An empty classification sheet has a class, from the other sheets, but adds nothing to it.
    is_complete = sheet.evaluation.is_complete and bool(amount or sheet.evaluation.given.head)
    return _choice_id(sheet), is_complete, 0 if is_complete else amount, sheet.record.test.id


def _choice_id(sheet: Candidate) -> int:
    """A later choice has a higher id. 0 if the sheet is not chosen."""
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

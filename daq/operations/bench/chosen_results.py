"""An engineer's choice of the sheet that stands for its sample."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.common.validation import Checked, Text
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.report.precedence import why_left_out
from daq.methods.bench.sheets.events import ResultChoiceWithdrawn, ResultChosen
from daq.methods.bench.sheets.precedence import choice_of
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome
from daq.queries.lookup import find_test


class ResultChoice(Checked):
    why: Text
    automatic: bool = Field(default=False, description="Take the choice of this sheet back.")


def choose_result(lab: Lab, reference: str, request: ResultChoice, who: str) -> Outcome:
    test = find_test(lab.store, reference, lab.frame_names)
    if test.kind not in BENCH_SHEETS:
        raise UserError(
            Message(
                "nothing_to_choose",
                "{test} is a {kind} test. A sample's summary gives every finished one, so "
                "there is nothing to choose. To leave one out, abandon it.",
                test=test.name,
                kind=test.kind,
            )
        )
    results = SampleResults.load(lab.store, test.sample)
    record = next(each for each in results.records if each.test.id == test.id)
    if request.automatic:
        return _take_back(lab, results, record, request.why, who)
    return _choose(lab, results, record, request.why, who)


def _choose(lab: Lab, results: SampleResults, record: SheetRecord, why: str, who: str) -> Outcome:
    record.require_open()
    evaluation = results.evaluation_of(record)
    if not evaluation.has_result:
        raise UserError(
            Message(
                "sheet_cannot_stand",
                "{test} cannot stand: {reason}.",
                test=record.name,
                reason=why_left_out(results, record),
            )
        )
    _withdraw(lab, results.repeats_of(record), f"{record.name} was chosen: {why}", who)
    lab.journal.add(record, ResultChosen(), who=who, why=why)
    warnings = []
    if not evaluation.is_complete:
        warnings.append(
            Message(
                "chosen_sheet_incomplete",
                "{test} is not complete. Every summary will say so.",
                test=record.name,
            )
        )
    if not evaluation.condition.can_be_own:
        warnings.append(
            Message(
                "chosen_for_condition_only",
                "It stands for this condition only, not as the soil's own property.",
            )
        )
    message = Message(
        "result_chosen",
        "{test} stands for sample {sample}: {title}.",
        test=record.name,
        sample=results.code,
        title=", ".join(filter(None, (record.sheet.title.lower(), evaluation.condition.label))),
    )
    return outcome(record, message, warnings)


def _take_back(
    lab: Lab, results: SampleResults, record: SheetRecord, why: str, who: str
) -> Outcome:
    if choice_of(record) is None:
        refusal = Message(
            "sheet_not_chosen",
            "{test} is not chosen, so there is no choice to take back.",
            test=record.name,
        )
        if chosen := next(filter(choice_of, results.repeats_of(record)), None):
            hint = Message("other_sheet_chosen", "The chosen test is {test}.", test=chosen.name)
            refusal = joined(refusal, hint)
        raise UserError(refusal)
    _withdraw(lab, [record], why, who)
    after = SampleResults.load(lab.store, results.code)
    if standing := record if after.stands(record) else after.instead_of(record):
        now = Message("sheet_stands", "{test} stands.", test=standing.name)
    else:
        now = Message("no_sheet_stands", "No test of this property has a result.")
    done = Message("result_choice_withdrawn", "Took back the choice of {test}.", test=record.name)
    return outcome(record, joined(done, now))


def _withdraw(lab: Lab, records: list[SheetRecord], why: str, who: str) -> None:
    for record in filter(choice_of, records):
        lab.journal.add(record, ResultChoiceWithdrawn(), who=who, why=why)

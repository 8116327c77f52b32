"""An engineer's choice of the sheet that stands for its sample."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.validation import Checked, Text
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.report.precedence import why_left_out
from daq.methods.bench.sheets.choice import CHOICE_WITHDRAWN, CHOSEN, choice_of
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, outcome
from daq.queries.lookup import find_test


class ResultChoice(Checked):
    why: Text
    automatic: bool = Field(default=False, description="Take the choice of this sheet back.")


def choose_result(lab: Lab, reference: str, request: ResultChoice, who: str) -> Outcome:
    test = find_test(lab.store, reference, lab.gauges)
    if test.kind not in BENCH_SHEETS:
        raise UserError(
            f"{test.name} is a {test.kind} test. A sample's summary gives every finished one, so "
            "there is nothing to choose. To leave one out, abandon it."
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
        raise UserError(f"{record.name} cannot stand: {why_left_out(results, record)}.")
    _withdraw(lab, results.repeats_of(record), f"{record.name} was chosen: {why}", who)
    lab.journal.add(record, CHOSEN, who=who, why=why)
    title = ", ".join(filter(None, (record.sheet.title.lower(), evaluation.condition.label)))
    warnings = []
    if not evaluation.is_complete:
        warnings.append(f"{record.name} is not complete. Every summary will say so.")
    if not evaluation.condition.can_be_own:
        warnings.append("It stands for this condition only, not as the soil's own property.")
    return outcome(record, f"{record.name} stands for sample {results.code}: {title}.", warnings)


def _take_back(
    lab: Lab, results: SampleResults, record: SheetRecord, why: str, who: str
) -> Outcome:
    repeats = results.repeats_of(record)
    if choice_of(record) is None:
        chosen = next(filter(choice_of, repeats), None)
        hint = f" The chosen test is {chosen.name}." if chosen else ""
        raise UserError(f"{record.name} is not chosen, so there is no choice to take back.{hint}")
    _withdraw(lab, [record], why, who)
    after = SampleResults.load(lab.store, results.code)
    standing = record if after.stands(record) else after.instead_of(record)
    said = f"{standing.name} stands" if standing else "No test of this property has a result"
    return outcome(record, f"Took back the choice of {record.name}. {said}.")


def _withdraw(lab: Lab, records: list[SheetRecord], why: str, who: str) -> None:
    for record in filter(choice_of, records):
        lab.journal.add(record, CHOICE_WITHDRAWN, who=who, why=why)

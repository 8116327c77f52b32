"""An engineer says that tests need no report, so that they no longer wait for review."""

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import Label
from daq.operations.answers import Answer, answer
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.output.work.coverage import WAIVERS, ReportWaiver
from daq.output.work.unreported import old_unreported_ids
from daq.queries.lookup import find_test


class NoReport(Reason):
    tests: list[Label] = Field(default=[], max_length=200)
    older: bool = Field(default=False, description="Also every old test that is in no report.")
    undo: bool = Field(default=False, description="The tests need a report after all.")


def waive(engine: Engine, calculator: Calculator, request: NoReport, who: str) -> Answer:
    old = []
    if request.older and not request.undo:
        old = calculator.run(old_unreported_ids, engine.ask(lambda lab: lab.timeline.now()))
        if not old and not request.tests:
            return answer(Message("no_old_tests", "No old test is waiting for a report."))
    elif not request.tests:
        raise UserError(Message("no_tests_named", "Choose at least one test."))
    return engine.change(lambda lab: _store(lab, request, old, who))


def _store(lab: Lab, request: NoReport, old: list[int], who: str) -> Answer:
    named = (find_test(lab.store, each, lab.frame_names).id for each in request.tests)
    ids = sorted({*old, *named})
    waiver = ReportWaiver(tests=tuple(ids), taken_back=request.undo)
    lab.journal.register(waiver.kind, WAIVERS, waiver.stored(), who=who, why=request.why)
    which = f"T{ids[0]}" if len(ids) == 1 else f"these {len(ids)} tests"
    if request.undo:
        return answer(Message("report_wanted", "A report is needed for {which}.", which=which))
    return answer(Message("report_waived", "No report is needed for {which}.", which=which))

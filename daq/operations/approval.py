"""Checking a draft, and approving it: number the report, print it, and keep it byte for byte."""

import hashlib
import threading
from dataclasses import asdict

from pydantic import Field

from daq.common.messages import Message
from daq.common.validation import Checked, Label
from daq.methods.lookup import find_sample
from daq.operations.answers import Answer, answer, answer_fields
from daq.operations.calculator import Calculator
from daq.operations.engine import Engine
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.output.issuing.issued import find_report, report_code, stored_scope
from daq.output.issuing.numbers import Allotment, allot
from daq.output.issuing.printing import PrintedForIssue, print_for_issue
from daq.output.issuing.sign_off import CheckEntry
from daq.output.issuing.state import basis_to_check
from daq.queries.scope import Scope
from daq.queries.shared_names import shared_name_warning
from daq.store.register import ReportEntry, StoredGap, StoredSignatory
from daq.store.rows import FileRow

_one_at_a_time = threading.Lock()  # held from choosing a number until it is stored


class Draft(Checked):
    """Names a report, as a person saw it."""

    test: Label | None = None
    sample: Label | None = None
    project: Label | None = None
    variant: Label | None = Field(default=None, description="Another report on the same subject.")
    basis: Label | None = Field(default=None, description="Of the draft that was checked.")

    def scope(self) -> Scope:
        return Scope.of(self.test, self.sample, self.project, self.variant)

    def name_warning(self, lab: Lab) -> Message | None:
        """A person who saw the draft knows which sample it is on."""
        is_unseen = self.basis is None
        return shared_name_warning(lab.store, self.sample) if self.sample and is_unseen else None


class Approval(Draft, Reason):
    ulr: str | None = Field(
        default=None, pattern="^[A-Z0-9]{18}$", title="ULR number", description="If not automatic."
    )
    checked_by: Label | None = Field(
        default=None, description="Who checked it, if they have not recorded that themselves."
    )
    accepted_gaps: list[Label] | None = Field(
        default=None,
        max_length=1000,
        description="The code of every gap. If this is left out, the gaps are only warned of.",
    )


class Issued(Answer):
    number: str
    revision: int
    ulr: str | None
    sha256: str
    gaps: tuple[StoredGap, ...]


def record_check(engine: Engine, report_worker: Calculator, request: Draft, who: str) -> Answer:
    """The check holds for as long as the draft says the same."""
    scope, basis = report_worker.run(basis_to_check, request.scope(), request.basis, who)
    entry = CheckEntry(basis=basis)
    engine.change(
        lambda lab: lab.journal.register(entry.kind, report_code(scope), entry.stored(), who=who)
    )
    return answer(
        Message(
            "report_checked",
            "{name} has checked the report on {kind} {code}.",
            name=who,
            kind=scope.kind,
            code=scope.code,
        ),
        [engine.ask(request.name_warning)],
    )


def issue(engine: Engine, report_worker: Calculator, request: Approval, who: str) -> Issued:
    """The PDF is printed outside the engine's thread, so that no reading is late."""
    wanted = request.scope()

    def choose_number(lab: Lab) -> tuple[Scope, Allotment]:
        scope = find_report(lab.store, lab.settings, wanted)
        utc = lab.timeline.utc(lab.timeline.now())
        return scope, allot(
            lab.store,
            lab.settings.issuing,
            scope,
            who=who,
            utc=utc,
            why=request.why,
            ulr=request.ulr,
        )

    with _one_at_a_time:
        scope, allotment = engine.ask(choose_number)
        printed = report_worker.run(
            print_for_issue,
            scope,
            allotment.stamp,
            request.basis,
            request.accepted_gaps,
            request.checked_by,
        )
        return engine.change(lambda lab: _store(lab, request, scope, allotment, printed, who))


def _store(
    lab: Lab,
    request: Approval,
    scope: Scope,
    allotment: Allotment,
    printed: PrintedForIssue,
    who: str,
) -> Issued:
    if scope.kind == "sample":
        find_sample(lab.store, scope.code)  # it may have been renamed while the PDF was printed
    number, stamp = allotment.number, allotment.stamp
    name = f"{number} revision {stamp.revision}"
    file = lab.store.append(FileRow, at_s=lab.timeline.now(), name=name, content=printed.content)
    for code, entry in allotment.new_numbers:
        lab.journal.register(entry.kind, code, entry.stored(), who=who)
    report = ReportEntry(
        number=number,
        revision=stamp.revision,
        ulr=stamp.ulr,
        sha256=hashlib.sha256(printed.content).hexdigest(),
        title=printed.title,
        basis=printed.basis,
        snapshot=printed.snapshot,
        gaps=printed.gaps,
        signatories=tuple(StoredSignatory(**asdict(each)) for each in printed.signatories),
        tests=printed.tests,
        scope=stored_scope(scope),
        replaces=stamp.replaces,
        file=file.id,
    )
    lab.journal.register(report.kind, report_code(scope), report.stored(), who=who, why=stamp.why)
    message = Message(
        "report_issued",
        "Issued {number} revision {revision}.",
        number=number,
        revision=stamp.revision,
    )
    return Issued(
        number=number,
        revision=report.revision,
        ulr=report.ulr,
        sha256=report.sha256,
        gaps=report.gaps,
        **answer_fields(message, [request.name_warning(lab), *printed.warnings]),
    )

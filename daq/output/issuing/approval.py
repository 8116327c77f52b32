"""An engineer's approval: number the report, print it, and keep it byte for byte."""

import hashlib
import threading

from pydantic import BaseModel, Field

from daq.common.validation import Label
from daq.operations.lab import Lab
from daq.operations.outcome import Answer, Reason
from daq.output.issuing import printing
from daq.output.issuing.issued import REPORT, report_code
from daq.output.issuing.numbers import Allotment, allot
from daq.queries.lookup import find_sample
from daq.queries.scope import Scope
from daq.store.rows import FileRow
from daq.web.services import Services

_one_at_a_time = threading.Lock()  # from choosing a number until it is stored


class Approval(Reason):
    test: Label | None = None
    sample: Label | None = None
    project: Label | None = None
    ulr: str | None = Field(default=None, pattern="^[A-Z0-9]{18}$", description="If not automatic.")
    basis: Label | None = Field(default=None, description="Of the draft that was checked.")
    accepted_gaps: list[Label] | None = Field(
        default=None,
        max_length=1000,
        description="The code of every gap. If this is left out, the gaps are only warned of.",
    )


class IssuedGap(BaseModel):
    code: str
    text: str
    accepted_by: str | None


class Issued(Answer):
    number: str
    revision: int
    ulr: str | None
    sha256: str
    gaps: list[IssuedGap]


def issue(services: Services, request: Approval, who: str) -> Issued:
    wanted = Scope.of(request.test, request.sample, request.project)

    def prepare(lab: Lab) -> tuple[Scope, Allotment]:
        scope, utc = printing.find(lab.store, lab.settings, wanted), lab.journal.stamp()["utc"]
        signed = {"who": who, "utc": utc, "why": request.why, "ulr": request.ulr}
        return scope, allot(lab.store, lab.settings.issuing, scope, **signed)

    with _one_at_a_time:
        scope, allotment = services.engine.ask(prepare)
        printed = services.press.run(
            printing.for_issue, scope, allotment.stamp, request.basis, request.accepted_gaps
        )
        return services.engine.change(lambda lab: _keep(lab, scope, allotment, printed, who))


def _keep(
    lab: Lab, scope: Scope, allotment: Allotment, printed: printing.Printed, who: str
) -> Issued:
    if scope.kind == "sample":
        find_sample(lab.store, scope.code)  # it may have been renamed while the PDF was printed
    stamp, sha256 = allotment.stamp, hashlib.sha256(printed.content).hexdigest()
    at_s = lab.timeline.now()
    file = lab.store.append(FileRow, at_s=at_s, name=printed.name, content=printed.content)
    for kind, (code, data) in allotment.entries.items():
        lab.journal.register(kind, code, data, who=who)
    numbers = {
        "number": stamp.number,
        "revision": stamp.revision,
        "ulr": stamp.ulr,
        "sha256": sha256,
    }
    about = {key: printed.about[key] for key in ("title", "basis", "snapshot", "gaps")}
    data = {**numbers, **about, "scope": vars(scope), "replaces": stamp.replaces, "file": file.id}
    lab.journal.register(REPORT, report_code(scope), data, who=who, why=stamp.why)
    message = f"Issued {stamp.number} revision {stamp.revision}."
    said = {key: printed.about[key] for key in ("warnings", "gaps")}
    return Issued.model_validate({"message": message, **said, **numbers})

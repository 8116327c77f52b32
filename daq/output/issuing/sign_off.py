"""Who tested, checked and approved a report, with their designations.

They are part of the stamp and not of the document, so a new designation changes no report.
"""

from collections.abc import Sequence

from typing_extensions import TypedDict

from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.catalogue import kind_of, load_record
from daq.methods.testing import Work
from daq.output.issuing.issued import report_code
from daq.queries.accounts import account_code, designation_of, looks_alike
from daq.queries.lookup import find_test
from daq.queries.scope import Scope
from daq.recording.calibration.history import day_of
from daq.store.accounts import AccountEntry
from daq.store.reader import Reader
from daq.store.register import RegisterForm
from daq.view.document import Document
from daq.view.stamp import Signatory, Stamp

TESTED, CHECKED, APPROVED = "Tested by", "Checked by", "Approved by"


class CheckEntry(RegisterForm):
    """Under a report's code: somebody checked the draft that had this basis."""

    kind = "report_check"
    basis: str


class CheckJson(TypedDict):
    name: str
    designation: str
    utc: str
    has_lapsed: bool  # the draft has changed since


def latest_check(store: Reader, scope: Scope, basis: str) -> CheckJson | None:
    row = store.registered(CheckEntry.kind, report_code(scope))
    if row is None:
        return None
    return {
        "name": row.who,
        "designation": designation_of(store, row.who),
        "utc": row.utc,
        "has_lapsed": CheckEntry.read(row).basis != basis,
    }


def signatories(
    store: Reader,
    document: Document,
    stamp: Stamp,
    check: CheckJson | None,
    named_checker: str | None = None,
) -> tuple[Signatory, ...]:
    """A checker whom the approver only names has no date. They write it when they sign."""
    checked = Signatory(CHECKED)
    if check and not check["has_lapsed"]:
        checked = _person(store, CHECKED, check["name"], check["utc"])
    if named_checker and not looks_alike(named_checker, checked.name):
        require_second_person(store, document, named_checker)
        checked = _person(store, CHECKED, named_checker, None)
    approved = Signatory(APPROVED)
    if stamp.approved_by:
        approved = _person(store, APPROVED, stamp.approved_by, stamp.issued_utc)
    return _tested(store, _work(store, document)), checked, approved


def require_second_person(store: Reader, document: Document, checker: str) -> None:
    testers = _testers(_work(store, document))
    if len(testers) == 1 and looks_alike(testers[0], checker):
        raise UserError(
            Message(
                "checker_is_tester",
                "{name} did the testing, so another person must check the report.",
                name=testers[0],
            )
        )


def _person(store: Reader, duty: str, name: str, utc: str | None) -> Signatory:
    account = AccountEntry.find(store, account_code(name))
    name, designation = (account.name, account.designation) if account else (name, "")
    return Signatory(duty, name, designation, day_of(utc) if utc else "")


def _work(store: Reader, document: Document) -> list[Work]:
    tests = (find_test(store, name, ()) for name in document.tests)
    return [kind_of(test).work(load_record(store, test)) for test in tests]


def _testers(work: Sequence[Work]) -> list[str]:
    names = (name for each in work if each.testers for name in each.testers.split(", "))
    return list(dict.fromkeys(names))


def _tested(store: Reader, work: Sequence[Work]) -> Signatory:
    """The date is the last day of testing. Several testers' designations follow their order."""
    names = _testers(work)
    designations = [designation_of(store, name) for name in names]
    if not all(designations):
        designations = []  # some of them would be read against the wrong names
    elif len(set(designations)) == 1:
        designations = designations[:1]
    last_days = (each.days_tested.split()[-1] for each in work if each.days_tested)
    return Signatory(TESTED, ", ".join(names), ", ".join(designations), max(last_days, default=""))

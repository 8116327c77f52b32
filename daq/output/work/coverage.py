"""Which issued reports give each test's results, and which tests need no report."""

from collections import defaultdict

from daq.output.issuing.issued import latest_issues
from daq.queries.activity import Activity
from daq.queries.scope import Scope
from daq.store.reader import FORMER_CODE, Reader
from daq.store.register import RegisterForm, ReportEntry
from daq.store.rows import Registration, TestRow

WAIVERS = "tests"  # the one code under which every waiver is registered


class ReportWaiver(RegisterForm):
    """An engineer said that these tests need no report, or took that back. Every version counts."""

    kind = "report_waiver"
    tests: tuple[int, ...]
    taken_back: bool = False


def waivers(store: Reader) -> dict[int, Registration]:
    """By the id of each test that needs no report: who said so, when and why."""
    found: dict[int, Registration] = {}
    for row in store.versions(ReportWaiver.kind, WAIVERS):
        waiver = ReportWaiver.read(row)
        for test_id in waiver.tests:
            if waiver.taken_back:
                found.pop(test_id, None)
            else:
                found[test_id] = row
    return found


class Coverage:
    """Of the latest revision of each report."""

    def __init__(self, store: Reader) -> None:
        self._by_test: dict[str, list[Scope]] = defaultdict(list)
        self._by_sample: dict[str, list[tuple[Scope, float]]] = defaultdict(list)
        for scope, issue in latest_issues(store).items():
            tests = (scope.code,) if scope.kind == "test" else issue.report.tests
            for name in tests or ():
                self._by_test[name].append(scope)
            if tests is None:
                for sample in scope.samples(store):
                    self._by_sample[sample].append((scope, issue.row.at_s))

    def naming(self, test: TestRow | Activity) -> list[Scope]:
        return self._by_test.get(test.name, [])

    def presumed(self, test: TestRow | Activity) -> list[Scope]:
        """Summaries from early releases list no tests, so they may give any that was open."""
        return [scope for scope, at_s in self._by_sample.get(test.sample, ()) if at_s >= test.at_s]

    def covers(self, test: TestRow | Activity) -> bool:
        return bool(self.naming(test) or self.presumed(test))


_kept: dict[object, Coverage] = {}


def coverage(store: Reader) -> Coverage:
    """It reads every report, so it is kept until one is issued or a sample is renamed."""
    newest = "WHERE id = (SELECT max(id) FROM register WHERE kind = ?)"
    rows = [store.select(Registration, newest, [kind]) for kind in (ReportEntry.kind, FORMER_CODE)]
    key = repr(rows)
    if key not in _kept:
        _kept.clear()
        _kept[key] = Coverage(store)
    return _kept[key]

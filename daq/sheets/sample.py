"""A sample's sheets, calculated together so that each can take the results of the others."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from daq.sheets.catalogue import BENCH_SHEETS
from daq.sheets.declaration import Filled, Sheet
from daq.sheets.evaluation import Evaluation, evaluate
from daq.sheets.record import HEAD, SheetRecord
from daq.store.reader import Reader


@dataclass(frozen=True)
class Shared:
    value: Any
    test: str


@dataclass
class SampleResults:
    code: str
    records: list[SheetRecord] = field(default_factory=list)
    evaluations: dict[int, Evaluation] = field(default_factory=dict)  # by test id
    shared: dict[str, Shared] = field(default_factory=dict)
    _standing: dict[tuple[str, bool], str] = field(default_factory=dict)

    @classmethod
    def load(
        cls, store: Reader, code: str, kinds: Collection[str] = BENCH_SHEETS.keys()
    ) -> "SampleResults":
        results = cls(code)
        tests = store.tests(sample=code)[::-1]
        for kind in kinds:
            for test in tests:
                if test.kind == kind:
                    results._add(SheetRecord.load(store, test))
        return results

    @property
    def classification(self) -> Evaluation:
        """From the sample's own sheet if it has one, or else from its other results alone."""
        own = [r for r in self.records if r.test.kind == "classification" and r.state == "open"]
        if own:
            return self.evaluations[own[-1].test.id]
        return self.evaluate(BENCH_SHEETS["classification"], Filled({}, {}))

    def evaluate(self, sheet: Sheet, given: Filled) -> Evaluation:
        evaluation = evaluate(sheet, given, {key: each.value for key, each in self.shared.items()})
        sources: dict[str, list[str]] = {}
        for entry in evaluation.applying(sheet.head):
            taken = self.shared.get(entry.key) if entry.shared else None
            if taken and entry.key not in given.head and taken.value is not False:
                sources.setdefault(taken.test, []).append(entry.label)
        notes = [f"From {test}: {'; '.join(labels)}." for test, labels in sources.items()]
        findings = replace(evaluation.findings, notes=(*evaluation.findings.notes, *notes))
        return replace(evaluation, findings=findings, sources=tuple(sources))

    def evaluation_of(self, record: SheetRecord) -> Evaluation:
        """Of one of its sheets, or of the specimen of one of its consolidation tests."""
        return self.evaluations.get(record.test.id) or self.evaluate(record.sheet, record.given)

    def _add(self, record: SheetRecord) -> None:
        evaluation = self.evaluate(record.sheet, record.given)
        self.records.append(record)
        self.evaluations[record.test.id] = evaluation
        found = {key: value for key, value in evaluation.shared.items() if value is not False}
        if record.state == "abandoned" or not found:
            return
        # A repeat replaces all that the earlier sheet of its sort gave.
        sort = record.sheet.kind, _is_side_test(record)
        earlier = self._standing.get(sort)
        self._standing[sort] = record.name
        kept = {key: each for key, each in self.shared.items() if each.test != earlier}
        own = {key: Shared(value, record.name) for key, value in found.items()}
        self.shared = own | kept if _is_side_test(record) else kept | own


def _is_side_test(record: SheetRecord) -> bool:
    if (key := record.sheet.side_test) is None:
        return False
    return record.value(HEAD, key) not in (None, record.entry(HEAD, key).default)


def evaluation_of(store: Reader, record: SheetRecord) -> Evaluation:
    return SampleResults.load(store, record.test.sample).evaluation_of(record)

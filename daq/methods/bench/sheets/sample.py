"""A sample's sheets, calculated together so that each can take the results of the others."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Filled, Sheet
from daq.methods.bench.sheets.cross_checks import disagreements
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.precedence import Candidate, one_for_each_condition, soils_own
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.shared_results import SharedResult, evaluate_with, shared_by
from daq.store.reader import Reader


@dataclass
class SampleResults:
    """Every sheet of one sample, calculated, and which of them stand for it."""

    code: str
    records: list[SheetRecord] = field(default_factory=list)
    evaluations: dict[int, Evaluation] = field(default_factory=dict)  # by test id
    standing: list[SheetRecord] = field(default_factory=list)  # one for each kind and condition
    own: list[SheetRecord] = field(default_factory=list)  # of those, at most one of each kind
    shared: dict[str, SharedResult] = field(default_factory=dict)  # the sample's properties, by key

    @classmethod
    def load(
        cls, store: Reader, code: str, kinds: Collection[str] = BENCH_SHEETS.keys()
    ) -> "SampleResults":
        results = cls(code)
        tests = store.tests(sample=code)[::-1]
        for kind in kinds:
            results._add([SheetRecord.load(store, test) for test in tests if test.kind == kind])
        return results

    @cached_property
    def classification(self) -> Evaluation:
        """From the sample's own sheet if it has one, or else from its other results alone."""
        sheet = next(each for each in BENCH_SHEETS.values() if each.is_derived)
        open_sheets = [record for record in self.records if record.state == "open"]
        for record in (*self.standing, *reversed(open_sheets)):
            if record.sheet is sheet:
                return self.evaluations[record.test.id]
        return self.evaluate(sheet, Filled({}, {}))

    def evaluate(self, sheet: Sheet, given: Filled) -> Evaluation:
        """An empty box takes a result of soil in the same condition, or else the sample's own."""
        shared = dict(self.shared)
        identity = sheet.condition(given).identity
        for record in self.standing:
            evaluation = self.evaluations[record.test.id]
            if identity and evaluation.condition.identity == identity:
                source_keys = {entry.key for entry in record.sheet.results}
                shared = {key: each for key, each in shared.items() if key not in source_keys}
                shared |= shared_by(record.name, evaluation)
        return evaluate_with(sheet, given, shared)

    def evaluation_of(self, record: SheetRecord) -> Evaluation:
        """Of one of its sheets, or of the specimen of one of its consolidation tests."""
        return self.evaluations.get(record.test.id) or self.evaluate(record.sheet, record.given)

    def stands(self, record: SheetRecord) -> bool:
        return any(each.test.id == record.test.id for each in self.standing)

    def is_own(self, record: SheetRecord) -> bool:
        return any(each.test.id == record.test.id for each in self.own)

    def repeats_of(self, record: SheetRecord) -> list[SheetRecord]:
        """The other sheets that measure the same property, abandoned ones included."""
        identity = self.evaluation_of(record).condition.identity
        return [
            other
            for other in self.records
            if other.test.kind == record.test.kind
            and other.test.id != record.test.id
            and self.evaluations[other.test.id].condition.identity == identity
        ]

    def instead_of(self, record: SheetRecord) -> SheetRecord | None:
        """The sheet that stands in this one's place."""
        return next(filter(self.stands, self.repeats_of(record)), None)

    def _add(self, records: list[SheetRecord]) -> None:
        """All the sheets of one kind, oldest first."""
        if not records:
            return
        sheets = [Candidate(record, self._evaluate_stored(record)) for record in records]
        self.records += records
        self.evaluations |= {sheet.record.test.id: sheet.evaluation for sheet in sheets}
        standing = one_for_each_condition(sheets)
        self.standing += [sheet.record for sheet in standing]
        if own := soils_own(standing):
            self.own.append(own.record)
        self._share()
        self._cross_check()

    def _evaluate_stored(self, record: SheetRecord) -> Evaluation:
        evaluation = self.evaluate(record.sheet, record.given)
        if _is_still_drying(record):
            return replace(evaluation, findings=replace(evaluation.findings, complete=False))
        return evaluation

    def _share(self) -> None:
        """Collect the results of the sheets that stand, for later sheets to take."""
        self.shared = {}
        for record in self.standing:
            evaluation = self.evaluations[record.test.id]
            found, prefix = shared_by(record.name, evaluation), evaluation.condition.prefix
            if self.is_own(record):
                self.shared |= found
            elif prefix:
                self.shared |= {prefix + k.removeprefix(prefix): each for k, each in found.items()}

    def _cross_check(self) -> None:
        ids = {record.name: record.test.id for record in self.standing}
        standing = {name: self.evaluations[number] for name, number in ids.items()}
        found = list(disagreements(standing, self.shared))
        for name, doubt in found:
            self.evaluations[ids[name]] = self.evaluations[ids[name]].with_doubt(doubt)
        if found:
            self._share()


def _is_still_drying(record: SheetRecord) -> bool:
    """Whether the balance found that a dry mass which counts has yet to prove constant."""
    return any(
        version.origin.constant is False and not record.value(row, "discarded")
        for row, key in record.boxes
        if (version := record.current(row, key))
    )


def evaluation_of(store: Reader, record: SheetRecord) -> Evaluation:
    """Calculate a stored sheet, with the results of its sample's other sheets."""
    return SampleResults.load(store, record.test.sample).evaluation_of(record)

"""A report's gaps: what its standard requires and it lacks, and its uncalibrated equipment."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from analysis.consolidation.results import ConsolidationResult
from daq.methods.bench.report.sample import sample_details
from daq.methods.bench.sheets.evaluation import Evaluation
from daq.methods.bench.sheets.record import SheetRecord
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.results import Observations
from daq.output.documents import requirements
from daq.queries.equipment import equipment
from daq.queries.lookup import load_record
from daq.queries.test_dates import days_tested, testers
from daq.store.reader import Reader
from daq.view.gap import Gap

_NO_DATE = Gap("tested_on", "The date of the test was not recorded.")
_NO_TESTER = Gap("tested_by", "The name of the person who did the test was not recorded.")

Owned = tuple[str, Gap]  # with the name of the test or the sample that has it


def of_sheet(store: Reader, record: SheetRecord, evaluation: Evaluation) -> tuple[Gap, ...]:
    return _of_test(store, record, _sheet_gaps(store, record, evaluation))


def of_consolidation(
    store: Reader, observations: Observations, result: ConsolidationResult | None
) -> tuple[Gap, ...]:
    of_result = requirements.result_gaps(result) if result else []
    own = [*of_result, *_consolidation_gaps(store, observations)]
    return _of_test(store, observations.record, own)


def of_results(results: Mapping[str, ConsolidationResult]) -> tuple[Gap, ...]:
    """For a summary, which has these at hand, by test. They are slow to calculate again."""
    return _gathered(
        (name, gap) for name, result in results.items() for gap in requirements.result_gaps(result)
    )


def of_summary(store: Reader, samples: Sequence[str], tests: Sequence[str]) -> tuple[Gap, ...]:
    """All but those that of_results finds. tests are those whose results the summary gives."""
    found: list[Owned] = []
    records = records_behind(store, tests)
    for code in samples:
        results = SampleResults.load(store, code)
        if _lacks_description(store, code, results.classification):
            found.append((code, requirements.DESCRIPTION))
        for record in records:
            if record.test.sample == code and record.name in tests:
                found += [(record.name, gap) for gap in _own_gaps(store, record, results)]
    return _gathered([*found, *_equipment_gaps(store, records)])


def records_behind(store: Reader, tests: Iterable[str]) -> list[Record | SheetRecord]:
    """These tests, and every sheet whose results they take."""
    found: dict[str, Record | SheetRecord] = {}
    samples: dict[str, SampleResults] = {}
    waiting = list(tests)
    while waiting:
        name = waiting.pop(0)
        if name in found or (test := store.test(int(name.removeprefix("T")))) is None:
            continue
        found[name] = load_record(store, test)
        if test.sample not in samples:
            samples[test.sample] = SampleResults.load(store, test.sample)
        waiting += samples[test.sample].evaluation_of(SheetRecord.load(store, test)).sources
    return list(found.values())


def _of_test(store: Reader, record: Record | SheetRecord, own: Iterable[Gap]) -> tuple[Gap, ...]:
    equipment_gaps = _equipment_gaps(store, records_behind(store, [record.name]))
    owned = [*((record.name, gap) for gap in own), *equipment_gaps]
    return _gathered(owned, subject=record.name)


def _own_gaps(store: Reader, record: Record | SheetRecord, sample: SampleResults) -> list[Gap]:
    if record.test.kind == "classification":
        return []  # its gaps are the sample's, or those of the tests that it takes
    if isinstance(record, SheetRecord):
        return _sheet_gaps(store, record, sample.evaluation_of(record))
    return _consolidation_gaps(store, Observations.load(store, record))


def _sheet_gaps(store: Reader, record: SheetRecord, evaluation: Evaluation) -> list[Gap]:
    if record.test.kind != "classification":
        return [*requirements.sheet_gaps(evaluation), *_testing_gaps(record)]
    # A soil is classified at a desk, from other tests, so this has no date of testing.
    lacks = _lacks_description(store, record.test.sample, evaluation)
    return [*requirements.sheet_gaps(evaluation), *([requirements.DESCRIPTION] if lacks else [])]


def _consolidation_gaps(store: Reader, observations: Observations) -> list[Gap]:
    description = sample_details(store, observations.record.test.sample).get("description")
    required = requirements.consolidation_gaps(observations, description)
    return [*required, *_testing_gaps(observations.record)]


def _lacks_description(store: Reader, sample: str, classification: Evaluation) -> bool:
    has_symbol = classification.reported["symbol"] is not None
    return has_symbol and not sample_details(store, sample).get("description")


def _testing_gaps(record: Record | SheetRecord) -> Iterator[Gap]:
    if days_tested(record) is None:
        yield _NO_DATE
    if testers(record) is None:
        yield _NO_TESTER


def _equipment_gaps(store: Reader, records: Iterable[Record | SheetRecord]) -> list[Owned]:
    return [(record.name, gap) for record in records for gap in equipment(store, record).gaps]


def _gathered(owned: Iterable[Owned], subject: str | None = None) -> tuple[Gap, ...]:
    """One gap for each code. It names who has it, unless the report's own subject does."""
    by_code: dict[str, dict[str, list[str]]] = {}
    for name, gap in owned:
        by_code.setdefault(gap.code, {}).setdefault(gap.text, []).append(name)

    def sentence(text: str, names: list[str]) -> str:
        in_order = sorted(names, key=lambda name: (len(name), name))  # T9 before T10
        return text if subject in names else f"{', '.join(in_order)}: {text}"

    return tuple(
        Gap(code, " ".join(sentence(text, names) for text, names in texts.items()))
        for code, texts in by_code.items()
    )

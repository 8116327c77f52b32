"""What a kind of test hands over to be shown, reported, summarised or traced."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from daq.methods.record import AnyRecord, RecordSummary, summary_of
from daq.methods.testing import StatedTestingJson, stated_testing
from daq.view.document import Part
from daq.view.figures.description import Figure
from daq.view.gap import Gap
from daq.view.table import Field, Section


class ResultsHead(RecordSummary, StatedTestingJson):
    """The keys that begin any test's results."""


def results_head(record: AnyRecord) -> ResultsHead:
    return {**summary_of(record), **stated_testing(record).json()}


@dataclass(frozen=True)
class Presentation:
    """Results, calculated and ready for a terminal, a page or a workbook."""

    title: str
    json: dict[str, Any]  # each kind of test has its own keys
    sections: list[Section]
    figures: Callable[[], list[Figure]] = list  # called only if they are wanted
    key_results: tuple[Field, ...] = ()  # for the default report and summary of a `Kind`

    @classmethod
    def of_test(
        cls,
        record: AnyRecord,
        results: Mapping[str, object],
        sections: list[Section],
        figures: Callable[[], list[Figure]] = list,
        key_results: tuple[Field, ...] = (),
    ) -> "Presentation":
        """With the usual title, and the keys that all tests have before `results`."""
        title = f"{record.name}, sample {record.test.sample}"
        return cls(title, {**results_head(record), **results}, sections, figures, key_results)


@dataclass(frozen=True)
class ReportContent:
    """A kind's own part of a test's report. The fields mean what they do in a `Document`.

    The particulars, equipment, amendments, notes and their gaps are added to it for every kind.
    """

    title: str
    results: tuple[Field, ...] = ()
    chart: Figure | None = None
    parts: tuple[Part, ...] = ()
    appendices: tuple[Part, ...] = ()
    warnings: tuple[str, ...] = ()
    blockers: tuple[str, ...] = ()
    gaps: tuple[Gap, ...] = ()


@dataclass(frozen=True)
class Contribution:
    """What one test gives to the summary of its sample or its project."""

    record: AnyRecord
    stands: bool = False  # whether the summary gives its results
    results: tuple[Field, ...] = ()  # its line in the table of its kind
    provisional: bool = False  # if so, that line says so
    warnings: Sequence[str] = ()  # each begins with the test's name
    blockers: Sequence[str] = ()
    result_gaps: Sequence[Gap] = ()  # results that its standard asks for; these are listed first
    gaps: Sequence[Gap] = ()  # whatever else its standard asks for


@dataclass(frozen=True)
class Observed:
    """A test's own observations, for tracing a figure back to them."""

    json: Mapping[str, object] = field(default_factory=dict)
    sections: Sequence[Section] = ()


def named(name: str, warnings: Sequence[str]) -> list[str]:
    """For a list that covers several tests: each warning after the name of its test."""
    return [f"{name}: {warning}" for warning in warnings]

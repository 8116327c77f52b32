"""What a kind of test hands over to be shown, reported or traced."""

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
    # By their keys in `json`. A kind's default report, summaries and exports give these.
    key_results: Mapping[str, Field] = field(default_factory=dict)

    @property
    def error(self) -> str | None:
        """Why the results cannot be calculated."""
        return self.json.get("error")

    @classmethod
    def of_test(
        cls,
        record: AnyRecord,
        results: Mapping[str, object],
        sections: list[Section],
        figures: Callable[[], list[Figure]] = list,
        key_results: Mapping[str, Field] | None = None,
    ) -> "Presentation":
        """With the usual title, and the keys that all tests have before `results`."""
        title = f"{record.name}, sample {record.test.sample}"
        whole = {**results_head(record), **results}
        return cls(title, whole, sections, figures, key_results or {})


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
    is_brief: bool = False  # if so, the tables of equipment, amendments and notes are left out


@dataclass(frozen=True)
class Observed:
    """A test's own observations, for tracing a figure back to them.

    `values` and `readings` are given as JSON, with whatever keys suit the kind of test.
    """

    values: Sequence[Mapping[str, object]] = ()  # typed, weighed or imported
    readings: Sequence[Mapping[str, object]] | None = None  # logged; None if the kind has none
    sections: Sequence[Section] = ()


def exact_text(value: object) -> str | None:
    """For a trace, which shows a number as it was used and not as it is reported."""
    if value is None:
        return None
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)

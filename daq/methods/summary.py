"""What tests give to the summary of their sample or their project."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from daq.methods.plotted import Plotted
from daq.methods.record import AnyRecord
from daq.store.reader import Reader
from daq.view.document import Part
from daq.view.gap import Gap
from daq.view.table import Field

PROVISIONAL = " (provisional)"


@dataclass(frozen=True)
class Contribution:
    """What one test gives."""

    record: AnyRecord
    stands: bool = False  # whether the summary gives its results
    results: tuple[Field, ...] = ()  # its line in the table of its kind
    provisional: bool = False  # if so, that line says so
    warnings: Sequence[str] = ()  # each begins with the test's name
    blockers: Sequence[str] = ()
    result_gaps: Sequence[Gap] = ()  # results that its standard asks for; these are listed first
    gaps: Sequence[Gap] = ()  # whatever else its standard asks for
    plotted: Plotted = field(default_factory=Plotted)
    notes: Sequence[str] = ()  # printed under its kind's table; each begins with the test's name


@dataclass(frozen=True)
class SampleClass:
    """A sample's classification."""

    method: str
    results: tuple[Field, ...]
    details: tuple[Part, ...]  # its charts, and what it rests on
    warnings: Sequence[str]
    blockers: Sequence[str]
    gaps: Sequence[Gap]
    plotted: Plotted = field(default_factory=Plotted)
    typical: tuple[Part, ...] = ()  # what is usual for its class; no measurements


@dataclass(frozen=True)
class SampleProperties:
    """What the kinds that give properties say of one sample, all together."""

    code: str
    contributions: Sequence[Contribution]
    left_out: Sequence[str]  # a sentence for each open test that does not stand
    tables: tuple[Part, ...]
    classification: SampleClass


@dataclass(frozen=True)
class ProjectProperties:
    samples: Sequence[SampleProperties]
    tables: tuple[Part, ...]


class PropertySource(Protocol):
    """Calculates a sample's properties and its class, from tests that use each other's results."""

    def of_sample(self, store: Reader, code: str) -> SampleProperties: ...
    def of_project(self, store: Reader, samples: Sequence[str]) -> ProjectProperties: ...


def named(name: str, warnings: Iterable[str]) -> list[str]:
    """For a list that covers several tests: each warning after the name of its test."""
    return [f"{name}: {warning}" for warning in warnings]

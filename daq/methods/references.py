"""Naming the method of a test for which soildaq claims no standard."""

from typing import Any, Protocol

from daq.settings.tables import LabTable
from daq.view.gap import Gap

NOT_STATED = "Not stated"  # in a column of methods
_LABS_OWN = "(the laboratory's reference)"


class KindWithMethod(Protocol):
    """As much of a `Kind` as is needed here."""

    name: str
    title: str
    standard: str
    uncovered_title: str

    def method(self, lab: LabTable, record: Any) -> str: ...


def lab_reference(lab: LabTable, kind: str) -> str:
    """What the lab file states for this kind of test, marked as the lab's. It may be empty."""
    stated = lab.methods.get(kind)
    return f"{stated} {_LABS_OWN}" if stated else ""


def reference_title(kind: KindWithMethod) -> str:
    """What the tests of this kind that have no standard are called. Empty if all have one."""
    return kind.uncovered_title if kind.standard else kind.title


def method_gaps(kind: KindWithMethod, lab: LabTable, record: object) -> list[Gap]:
    if kind.method(lab, record):
        return []
    words = f"The laboratory has not stated its method for {reference_title(kind).lower()}."
    advice = "State it in Settings, under Method references."
    return [Gap(f"{kind.name}.method_reference", words, advice)]

"""How two documents differ, in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from daq.output.issuing.basis import as_printed
from daq.view.document import Abreast, Document, Part
from daq.view.table import Field


@dataclass(frozen=True)
class ReportChange:
    """One way in which a report has changed since it was issued."""

    code: Literal["lab_file", "calibration", "value", "gaps", "parts", "records"]
    text: str


def differences(then: Document, now: Document, *, quote_then: bool) -> Iterator[ReportChange]:
    """quote_then is False if the issued PDF may show other values than `then` does."""
    old, new = _values(then), _values(now)
    for label in old | new:
        if old.get(label) != new.get(label):
            was = f"was {old[label]}, and " if quote_then and label in old else ""
            value = f"is now {new[label]}" if label in new else "is no longer given"
            yield ReportChange("value", f"{label} {was}{value}.")
    for gap in now.gaps:
        if gap not in then.gaps:
            yield ReportChange("gaps", f"A new gap: {gap.text}")
    codes = {gap.code for gap in now.gaps}
    for gap in then.gaps:
        if gap.code not in codes:
            yield ReportChange("gaps", f"No longer a gap: {gap.text}")
    old_parts, new_parts = _parts(then), _parts(now)
    titles = [each for each in new_parts | old_parts if old_parts.get(each) != new_parts.get(each)]
    if titles:
        yield ReportChange("parts", f"These parts differ: {'; '.join(titles)}.")


def _values(document: Document) -> dict[str, str]:
    """Those on the first page, by label."""
    return {each.label: _value(each) for each in (*document.results, *document.particulars)}


def _value(field: Field) -> str:
    return f"{field.cell.text} {field.unit}".strip()


def _parts(document: Document) -> dict[str, list[object]]:
    """By title, which several parts may share."""
    parts: dict[str, list[object]] = {}
    for part in (*document.parts, *document.appendices):
        parts.setdefault(_title(part), []).append(as_printed(part))
    if document.chart:
        parts.setdefault("Plots", []).append(as_printed(document.chart))
    return parts


def _title(part: Part) -> str:
    return part.heading.title if isinstance(part, Abreast) else part.title or "Plots"

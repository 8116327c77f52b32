"""Adding many samples at once, from rows that were typed, pasted or spaced down a borehole."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, StringConstraints, ValidationError

from daq.common.errors import UserError
from daq.common.field_errors import invalid_fields
from daq.common.messages import Message, joined
from daq.common.validation import Checked, Label
from daq.operations.answers import Answer, answer_fields
from daq.operations.lab import Lab
from daq.operations.register import Sample, enter
from daq.queries.like_names import like_codes, like_name_warning
from daq.queries.shared_names import stored_apart_note
from daq.settings.lab import Settings
from daq.store.connect import reading
from daq.store.reader import Reader
from daq.store.register import ProjectEntry, SampleEntry
from daq.store.sample_names import code_for, with_project
from daq.tables.samples.depths import DEEPEST_M, range_fault, typed_depths_m

MOST_ROWS = 500

Typed = Annotated[str, StringConstraints(max_length=10_000)]
Box = Literal["name", "location", "depth", "sample_type", "description"]
_BOXES: dict[str | int, Box] = {
    "code": "name",
    "location": "location",
    "sample_type": "sample_type",
    "description": "description",
}


class TypedSample(Checked):
    """As it was typed, so that each error can be told at its box. An empty row is passed over."""

    name: Typed = ""
    location: Typed = ""
    depth: Typed = Field(default="", description="In metres: 1.5, or 1.5-1.95.")
    sample_type: Typed = ""
    description: Typed = ""


class ManySamples(Checked):
    project: Label | None = None
    received: date | None = None
    rows: list[TypedSample] = Field(max_length=MOST_ROWS)


class Series(Checked):
    """Samples at a regular interval down one borehole or pit."""

    location: Label
    from_m: float = Field(ge=0, le=DEEPEST_M, title="First depth (m)")
    to_m: float = Field(ge=0, le=DEEPEST_M, title="Last depth (m)")
    every_m: float = Field(ge=0.01, le=DEEPEST_M, title="Interval (m)")
    length_m: float | None = Field(default=None, gt=0, le=DEEPEST_M, title="Length (m)")
    sample_type: Label | None = None
    prefix: Label | None = Field(default=None, description="Default: the location and a dash.")
    first_number: int = Field(default=1, ge=0, le=1_000_000)


@dataclass
class CheckedRow:
    sample: str | None = None  # the code that it would get
    details: SampleEntry | None = None
    errors: dict[Box, Message] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class RowPreview:
    sample: str | None
    depth_m: float | None
    depth_to_m: float | None
    errors: dict[Box, str]
    warnings: list[str]


@dataclass(frozen=True)
class RowsPreview:
    rows: list[RowPreview]
    warnings: list[str]


class SamplesAdded(Answer):
    added: list[str]


def series_rows(series: Series) -> list[TypedSample]:
    # Decimals, so that 0.1 + 0.2 is 0.3 and the last depth is not missed.
    first, last, step = (Decimal(str(m)) for m in (series.from_m, series.to_m, series.every_m))
    count = int((last - first) // step) + 1
    if last < first or count > MOST_ROWS:
        raise UserError(
            Message(
                "series_impossible",
                "The last depth must not be above the first. Up to {most} samples can be added.",
                most=MOST_ROWS,
            )
        )
    rows = []
    for at in range(count):
        ends = [first + at * step]
        if series.length_m:
            ends.append(ends[0] + Decimal(str(series.length_m)))
        rows.append(
            TypedSample(
                name=f"{series.prefix or series.location + '-'}{series.first_number + at}",
                location=series.location,
                depth="-".join(f"{end + Decimal('0.00'):f}" for end in ends),
                sample_type=series.sample_type or "",
            )
        )
    return rows


def preview_rows(settings: Settings, request: ManySamples) -> RowsPreview:
    """What `add_samples` would do. Looking for like names is slow, so it runs in a calculator."""
    project = request.project
    with reading(settings.database) as store:
        rows = check_rows(store, request)
        for typed, row in zip(request.rows, rows, strict=True):
            if row.details and (like := like_codes(store, "sample", typed.name, project=project)):
                row.warnings.append(Message("row_like_other", "It is like {like}.", like=like))
        warnings = []
        if project and ProjectEntry.find(store, project) is None:
            added = Message("project_will_be_added", "{project} is a new project.", project=project)
            warnings.append(like_name_warning(store, project, "project") or added)
    return RowsPreview(list(map(_preview, rows)), [each.worded_for("page") for each in warnings])


def _preview(row: CheckedRow) -> RowPreview:
    details = row.details or SampleEntry()
    errors = {box: error.worded_for("page") for box, error in row.errors.items()}
    warnings = [warning.worded_for("page") for warning in row.warnings]
    return RowPreview(row.sample, details.depth_m, details.depth_to_m, errors, warnings)


def add_samples(lab: Lab, request: ManySamples, who: str) -> SamplesAdded:
    """All of them, or none."""
    rows = check_rows(lab.store, request)
    errors = [
        Message("sample_row_invalid", "Row {row}: {problem}", row=number, problem=error)
        for number, row in enumerate(rows, 1)
        for error in row.errors.values()
    ]
    if errors:
        raise UserError(joined(*errors, Message("no_row_stored", "Nothing was stored.")))
    new = {row.sample: row.details for row in rows if row.sample and row.details}
    if not new:
        raise UserError(Message("no_sample_rows", "Fill in at least one row."))
    if request.project:
        enter(lab, "project", request.project, {}, who)
    for code, details in new.items():
        enter(lab, "sample", code, details.stored(), who)
    noun = "sample" if len(new) == 1 else "samples"
    done = Message("samples_added", "Added {count} {noun}.", count=len(new), noun=noun)
    return SamplesAdded(added=list(new), **answer_fields(done))


def check_rows(store: Reader, request: ManySamples) -> list[CheckedRow]:
    rows: list[CheckedRow] = []
    first_row_of: dict[str, int] = {}
    for number, typed in enumerate(request.rows, 1):
        row = CheckedRow() if typed == TypedSample() else _check_row(store, request, typed)
        if row.sample and (first := first_row_of.setdefault(row.sample, number)) != number:
            row.errors["name"] = Message(
                "row_repeats_name", "{sample} is in row {row} too.", sample=typed.name, row=first
            )
        rows.append(row)
    return rows


def _check_row(store: Reader, request: ManySamples, typed: TypedSample) -> CheckedRow:
    row = CheckedRow()
    depths = _depths(typed.depth, row)
    words = typed.model_dump(exclude={"name", "depth"})
    shared = {"project": request.project, "received": request.received}
    given = {}
    try:
        sample = Sample.model_validate({"code": typed.name, **shared, **words, **depths})
        given = dict(sample.given())
    except ValidationError as invalid:
        for error in invalid.errors():
            row.errors[_BOXES[error["loc"][0]]] = invalid_fields([error], Sample)
    if not typed.name:
        row.errors["name"] = Message("row_needs_name", "Give the sample's identifier.")
    if "name" in row.errors:
        return row
    row.sample, name = code_for(store, request.project, typed.name)
    if in_use := _in_use(store, request.project, typed.name, row.sample):
        row.errors["name"] = in_use
    elif name:
        row.warnings.append(stored_apart_note(store, name, row.sample))
    if not row.errors:
        row.details = SampleEntry.model_validate(given).named(name)
    return row


def _depths(typed: str, row: CheckedRow) -> dict[str, float | None]:
    if not typed:
        return {}
    try:
        top_m, base_m = typed_depths_m(typed)
    except ValueError:
        row.errors["depth"] = Message(
            "row_depth_unreadable",
            "“{depth}” is not a depth. Write it in metres, as 1.5 or 1.5-1.95.",
            depth=typed[:40],
        )
        return {}
    if fault := range_fault(top_m, base_m):
        row.errors["depth"] = fault
    return {"depth_m": top_m, "depth_to_m": base_m}


def _in_use(store: Reader, project: str | None, typed: str, code: str) -> Message | None:
    if store.registered(SampleEntry.kind, code):
        return Message("row_name_in_use", "There is already a sample {sample}.", sample=code)
    first = SampleEntry.find(store, typed)
    if first and first.project is None:  # a test may have been opened on it before this list
        return Message(
            "row_name_has_no_project",
            "There is already a sample {sample}, of no project. If it is this one, give it the "
            "project on its own page. If it is another, write {other} here.",
            sample=typed,
            other=with_project(project, typed),
        )
    return None

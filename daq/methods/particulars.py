"""The particulars at the head of a report: the customer, the sample, and who tested it when."""

from collections.abc import Mapping

from pydantic import TypeAdapter

from daq.methods.testing import NOT_RECORDED, Work
from daq.store.reader import Reader
from daq.store.register import ProjectDetails, ProjectEntry, SampleDetails, SampleEntry
from daq.view.table import Block, Cell, Field, places, text


class SampleParticulars(SampleDetails):
    """What the register says of a sample and of its project.

    `sample` is its code. `name` is always given, and is what the client calls it.
    """

    sample: str
    project_details: ProjectDetails


_PARTICULARS = TypeAdapter(SampleParticulars)


def sample_details(store: Reader, code: str) -> SampleParticulars:
    sample = store.registered("sample", code)
    details = sample.data if sample else {}
    project = store.registered("project", details.get("project", ""))
    whole = {"sample": code, "name": code, **details}
    whole["project_details"] = project.data if project else {}
    return _PARTICULARS.validate_python(whole)


def depth_text(details: SampleDetails | SampleEntry) -> str | None:
    """In metres, without the unit: 1.50, or 1.50–1.95. None if no depth is known."""
    given = details.stored() if isinstance(details, SampleEntry) else details
    ends_m = (given.get("depth_m"), given.get("depth_to_m"))
    return "–".join(places(end_m, 2).text for end_m in ends_m if end_m is not None) or None


def depth_cell(details: SampleDetails | SampleEntry) -> Cell:
    """For a table. A single depth stays a number."""
    given = details.stored() if isinstance(details, SampleEntry) else details
    if given.get("depth_to_m") is None:
        return places(given.get("depth_m"), 2)
    return text(depth_text(details))


def sample_block(details: SampleParticulars) -> Block:
    project = details["project_details"]
    owner = {
        "Project": _project_text(details.get("project"), project.get("name")),
        "Client": project.get("client"),
    }
    return Block(f"Sample {details['name']}", (*_fields(owner), *_origin_fields(details)))


def sample_fields(store: Reader, code: str) -> tuple[Field, ...]:
    details = sample_details(store, code)
    return (
        *project_fields(store, details.get("project")),
        Field("Sample", text(details["name"])),
        *_origin_fields(details),
    )


def project_fields(store: Reader, code: str | None) -> tuple[Field, ...]:
    project = ProjectEntry.find(store, code) or ProjectEntry()
    address_lines = (line.strip(" ,") for line in (project.client_address or "").splitlines())
    return _fields(
        {
            "Customer": project.client or NOT_RECORDED,
            "Customer's address": ", ".join(filter(None, address_lines)),
            "Project": _project_text(code, project.name),
            "Site": project.site,
        }
    )


def work_fields(work: Work) -> tuple[Field, ...]:
    dates, testers = work.for_report
    return _fields(
        {"Test No.": work.record.name, "Tested": dates, "Tested by": testers, **work.entering}
    )


def _origin_fields(details: SampleDetails) -> tuple[Field, ...]:
    fields = _fields(
        {
            "Borehole or pit": details.get("location"),
            "Sample type": details.get("sample_type"),
            "Description": details.get("description"),
            "Sampled": details.get("sampled"),
            "Received": details.get("received"),
        }
    )
    if "depth_m" in details:
        return (*fields, Field("Depth", depth_cell(details), "m"))
    return fields


def _project_text(code: str | None, name: str | None) -> str:
    return ", ".join(filter(None, (code, name)))


def _fields(by_label: Mapping[str, str | None]) -> tuple[Field, ...]:
    """Only those that have a value."""
    return tuple(Field(label, text(value)) for label, value in by_label.items() if value)

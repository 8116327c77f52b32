"""A consolidation specimen's data: the head of IS 2720 Part 15, Appendix A.

Its fields are declared here alone, as a sheet that the balance can fill. The requests, the
commands' options, the pages' forms and the input to the analysis all follow from `SHEET`.
"""

from dataclasses import fields
from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from analysis.consolidation.inputs import Specimen
from analysis.consolidation.specimen import check_specimen, summarise
from daq.methods.bench.declaration import Container, Entry, Filled, Findings, Sheet, Value, Values
from daq.methods.bench.kinds import specific_gravity


class SpecimenBox(TypedDict):
    """One box, for a page's form."""

    key: str
    label: str
    unit: str
    kind: str
    value: Value | None


def specimen_boxes(values: Values) -> list[SpecimenBox]:
    return [
        SpecimenBox(
            key=box.key, label=box.label, unit=box.unit, kind=box.kind, value=values.get(box.key)
        )
        for box in SHEET.head
    ]


def value_type(box: Entry) -> type[str | bool | float]:
    """The type of a box's value, for a request or a command's option."""
    return {"text": str, "flag": bool}.get(box.kind, float)


def specimen_of(values: Values) -> Specimen:
    """The boxes that the analysis uses."""
    known = {field.name for field in fields(Specimen)}
    return Specimen(**{key: values[key] for key in known & values.keys()})


def _calculate(filled: Filled) -> Findings:
    if "height_mm" not in filled.head:
        return Findings(missing=("the specimen's height",))
    specimen = specimen_of(filled.head)
    check_specimen(specimen)
    return Findings(missing=summarise(specimen, None).missing)


def _mass(key: str, label: str, option: str | None = None) -> Entry:
    return Entry(key, label, "g", most=200_000, instrument="balance", option=option)


_HEIGHT = Entry("height_mm", "Height, H0", "mm", least=5, most=300, needed=True)
_DIAMETER = Entry("diameter_mm", "Diameter, D", "mm", least=20, most=1000, needed=True)

Height = Annotated[float, Field(ge=_HEIGHT.least, le=_HEIGHT.most)]
Diameter = Annotated[float, Field(ge=_DIAMETER.least, le=_DIAMETER.most)]

SHEET = Sheet(
    kind="consolidation",
    title="Consolidation specimen",
    standard="IS 2720 Part 15:1986",
    calculate=_calculate,
    head=(
        Entry("soil", "Soil identification", kind="text"),
        Entry("preparation", "Specimen preparation", kind="text"),
        Entry("water", "Type of water used", kind="text"),
        _HEIGHT,
        _DIAMETER,
        specific_gravity.HEAD_BOX,
        Entry(
            "in_situ_stress_kpa", "Effective stress in situ", "kPa", places=0, least=0.1, most=1e5
        ),
        Entry("ring", "Ring No.", kind="text"),
        _mass("ring_g", "Ring, W1", "w1"),
        _mass("ring_wet_g", "Specimen + ring, W2", "w2"),
        _mass("final_wet_g", "Final specimen, W3", "w3"),
        Entry(
            "final_includes_ring",
            "W3 includes the ring",
            kind="flag",
            option="w3-with-ring/w3-without-ring",
        ),
        _mass("ring_dry_g", "Dry specimen + ring, W4", "w4"),
        Entry("can", "Can No.", kind="text"),
        _mass("can_g", "Can"),
        _mass("can_wet_g", "Can + wet trimmings"),
        _mass("can_dry_g", "Can + dry trimmings"),
    ),
    containers=(
        Container(
            "ring",
            "ring_g",
            ("ring_wet_g", "final_wet_g"),
            "ring_dry_g",
            in_it={"final_wet_g": "final_includes_ring"},
            kind="ring",
        ),
        Container("can", "can_g", ("can_wet_g",), "can_dry_g"),
    ),
    refuses_errors=True,
)

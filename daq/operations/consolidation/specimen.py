"""The head of Appendix A, which can be filled in at any time."""

from typing import Annotated, Any

from pydantic import Field

from analysis.consolidation.specimen import check_specimen
from analysis.errors import DataError
from daq.common.errors import UserError
from daq.common.validation import Label, Text
from daq.methods.bench.kinds.specimen import specimen_of
from daq.methods.bench.sheets.record import HEAD, SheetRecord
from daq.methods.bench.sheets.writer import Scribe
from daq.methods.consolidation.record.record import Record
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome

Height = Annotated[float, Field(ge=5, le=300)]
Diameter = Annotated[float, Field(ge=20, le=1000)]
Grams = Annotated[float, Field(ge=0, le=200_000)]


class SpecimenData(Reason):
    height_mm: Height | None = None
    diameter_mm: Diameter | None = None
    specific_gravity: float | None = Field(default=None, gt=1, le=6)
    ring_g: Grams | None = Field(default=None, description="W1")
    ring_wet_g: Grams | None = Field(default=None, description="W2")
    final_wet_g: Grams | None = Field(default=None, description="W3")
    final_includes_ring: bool | None = None
    ring_dry_g: Grams | None = Field(default=None, description="W4")
    ring: Label | None = None
    can: Label | None = None
    can_g: Grams | None = None
    can_wet_g: Grams | None = None
    can_dry_g: Grams | None = None
    in_situ_stress_kpa: float | None = Field(default=None, gt=0, le=100_000)
    soil: Text | None = None
    preparation: Text | None = None
    water: Label | None = None

    def given(self) -> dict[str, Any]:
        wanted = SpecimenData.model_fields.keys() - {"why"}
        return self.model_dump(include=wanted, exclude_none=True)


def checked_specimen(values: dict[str, Any]) -> dict[str, Any]:
    if "final_wet_g" in values and "final_includes_ring" not in values:
        raise UserError(
            "Was W3 weighed with the ring? The standard allows either (4.3.5): "
            "add --w3-with-ring or --w3-without-ring."
        )
    try:
        check_specimen(specimen_of(values))
    except DataError as error:
        raise UserError(f"{error} Nothing was stored.") from None
    return values


def enter_specimen(lab: Lab, reference: str, request: SpecimenData, who: str) -> Outcome:
    record = lab.record(reference)
    given = request.given()
    if not given:
        raise UserError("Give at least one value, such as --w1 or --specific-gravity.")
    checked_specimen(record.specimen | given)
    old_mm = record.specimen.get("diameter_mm")
    warnings = type_specimen(lab, record, given, who, request.why)
    if record.stages and record.test.frame and old_mm != record.specimen["diameter_mm"]:
        warnings.append(_stresses_text(lab.record(record.name)))
    return outcome(record, f"Stored {', '.join(given)} for {record.name}.", warnings)


def _stresses_text(record: Record) -> str:
    listed = ", ".join(f"{stage.plan.stress_kpa or 0.0:.4g} kPa" for stage in record.stages)
    if all(stage.follows_ring for stage in record.stages):
        return f"On a ring of this size, the loads so far gave {listed}. These are now recorded."
    return (
        f"The stresses so far are recorded as {listed}. "
        "If any was worked out from the wrong diameter, correct it too."
    )


def type_specimen(
    lab: Lab, record: Record, values: dict[str, Any], who: str, why: str | None = None
) -> list[str]:
    """The specimen is a sheet like any other, so that the balance can fill it too."""
    sheet = SheetRecord.load(lab.store, record.test)
    boxes = {(HEAD, key): value for key, value in values.items()}
    warnings = Scribe(lab.journal, sheet, who).type(boxes, why)
    record.specimen = dict(sheet.given.head)
    return warnings

"""Entering a specimen's data, which can be done at any time."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field, create_model

from analysis.consolidation.specimen import check_specimen
from analysis.errors import DataError
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.common.validation import InvalidValueError, Text
from daq.methods.bench.declaration import Entry, Value, Values
from daq.methods.bench.kinds.consolidation_specimen import SHEET, specimen_of, value_type
from daq.methods.bench.sheets.parsing import parse
from daq.methods.bench.sheets.record import HEAD, SheetRecord
from daq.methods.bench.sheets.writer import SheetWriter
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.record.weights import kpa_text
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome


def _request_field(box: Entry) -> Any:
    """The box's type and default for `create_model`. It accepts what the sheet accepts."""

    def checked(value: Value) -> Value:
        try:
            parse(box, value)
        except UserError as error:
            raise InvalidValueError(error.message) from None
        return value

    kind = Text if box.kind == "text" else value_type(box)
    return Annotated[kind, AfterValidator(checked)] | None, Field(default=None, title=box.label)


_Boxes = create_model(
    "Boxes", __base__=Reason, **{box.key: _request_field(box) for box in SHEET.head}
)


class SpecimenData(_Boxes):  # type: ignore[misc, valid-type]
    """Any boxes of the specimen's sheet."""

    def given(self) -> dict[str, Value]:
        values = {box.key: getattr(self, box.key) for box in SHEET.head}
        return {key: value for key, value in values.items() if value is not None}


def enter_specimen(lab: Lab, reference: str, request: SpecimenData, who: str) -> Outcome:
    record, given = lab.runners(Frames).record(reference), request.given()
    if not given:
        raise UserError(
            Message(
                "no_specimen_value",
                "Give at least one value.",
                terminal="For example, give --w1 or --specific-gravity.",
            )
        )
    require_possible_specimen(record.specimen | given)
    old_mm = record.specimen.get("diameter_mm")
    warnings = store_specimen(lab, record, given, who, request.why)
    if record.stages and record.test.frame and old_mm != record.diameter_mm:
        warnings.append(_stresses_warning(lab.runners(Frames).record(record.name)))
    stored = Message("specimen_stored", "The specimen data of {test} are stored.", test=record.name)
    return outcome(record, stored, warnings)


def require_possible_specimen(values: Values) -> None:
    """Refuse values that cannot all be true."""
    if "final_wet_g" in values and "final_includes_ring" not in values:
        raise UserError(
            Message(
                "w3_with_or_without_ring",
                "Was W3 weighed with the ring? The standard allows either (4.3.5).",
                terminal="Add --w3-with-ring or --w3-without-ring.",
                page="Say whether W3 includes the ring.",
            )
        )
    try:
        check_specimen(specimen_of(values))
    except DataError as error:
        raise UserError(
            Message("specimen_impossible", "{problem} Nothing was stored.", problem=str(error))
        ) from None


def store_specimen(
    lab: Lab, record: Record, values: Values, who: str, why: str | None = None
) -> list[Message]:
    """Write on the specimen's sheet, as the balance also does, and return warnings."""
    sheet = SheetRecord.load(lab.store, record.test)
    boxes = {(HEAD, key): value for key, value in values.items()}
    warnings = SheetWriter(lab.journal, sheet, who).enter(boxes, why)
    record.specimen = dict(sheet.given.head)
    return warnings


def _stresses_warning(record: Record) -> Message:
    """After the diameter has been corrected."""
    stresses = [kpa_text(stage.plan.stress_kpa or 0.0) for stage in record.stages]
    if all(stage.follows_ring for stage in record.stages):
        return Message(
            "stresses_follow_diameter",
            "On a ring of this size, the loads so far gave {stresses}. These are now recorded.",
            stresses=stresses,
        )
    return Message(
        "check_stresses_for_diameter",
        "The stresses so far are recorded as {stresses}. "
        "If any was worked out from the wrong diameter, correct it too.",
        stresses=stresses,
    )

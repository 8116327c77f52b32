"""Typing one box of a sheet, for a person who is there to answer a question about it."""

from pydantic import Field

from daq.common.validation import Label
from daq.methods.bench.sheets.record import HEAD, MOST_ROWS
from daq.methods.bench.sheets.slips import Doubt
from daq.methods.bench.sheets.writer import Scribe
from daq.operations.bench.questions import Asked, TypedQuestion
from daq.operations.bench.sheets import sheet_record
from daq.operations.lab import Lab
from daq.operations.outcome import Reason


class TypedBox(Reason):
    row: int = Field(default=HEAD, ge=HEAD, le=MOST_ROWS, description="0 is the head.")
    key: Label
    text: str = Field(description="Empty text empties the box.")
    begins_row: bool = Field(default=False, description="Ask if the row is not empty.")
    confirmed: bool = Field(default=False, description="Store a mass even if it is questioned.")


def type_box(lab: Lab, reference: str, request: TypedBox, who: str) -> Asked:
    record = sheet_record(lab, reference)
    place = record.place(request.row)
    if request.begins_row and request.row in record.given.rows:
        key = next(iter(record.given.rows[request.row]))
        first = record.standing(request.row, key)[-1].event
        doubt = Doubt("row_begun", f"{first.who} has just begun {place}.")
        return Asked(message="Nothing was stored.", question=TypedQuestion.about([doubt]))
    scribe = Scribe(lab.journal, record, who)
    changes = scribe.checked({(request.row, request.key): request.text})
    doubts = [doubt for _, doubt in scribe.doubts(changes, typed=True)]
    if doubts and not request.confirmed:
        return Asked(message="Nothing was stored.", question=TypedQuestion.about(doubts))
    about = {"confirmed": [doubt.code for doubt in doubts]} if doubts else {}
    warnings = scribe.type(changes, request.why, **about)
    outdated_tin = scribe.tares.outdated_tin
    return Asked(message=f"Stored it on {place}.", warnings=warnings, outdated_tin=outdated_tin)

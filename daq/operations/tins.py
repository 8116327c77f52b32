"""Entering tins' tares in the register."""

from typing import Any

from pydantic import Field, field_validator

from daq.acquisition.lab import Lab
from daq.errors import UserError
from daq.operations.outcome import Answer, Reason
from daq.sheets.tins import TIN, registered_tare_g
from daq.sheets.typed import tin_code
from daq.validation import Label


class Tin(Reason):
    code: Label
    tare_g: float = Field(gt=0, le=200_000)

    @field_validator("why", mode="before")
    @classmethod
    def _blank_is_null(cls, why: Any) -> Any:
        return None if isinstance(why, str) and not why.strip() else why


def enter_tin(lab: Lab, request: Tin, who: str) -> Answer:
    code = tin_code(request.code)
    old_g = registered_tare_g(lab.store, code)
    if old_g not in (None, request.tare_g) and not request.why:
        raise UserError(f"Tin {code} is registered at {old_g:g} g. To change it, add --why.")
    data = {"tare_g": request.tare_g, "source": "typed"}
    lab.journal.register(TIN, code, data, who=who, why=request.why)
    return Answer(message=f"Tin {code} weighs {request.tare_g:g} g.")

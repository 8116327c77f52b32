"""Entering tins' tares in the register, and putting a wrong one right."""

from typing import Any

from pydantic import BaseModel, Field, field_validator

from daq.common.errors import NotFoundError, UserError
from daq.common.validation import Checked, Label, Text
from daq.methods.bench.sheets.tare_doubts import new_tin_doubt
from daq.methods.bench.sheets.tares import (
    TareKeeper,
    TareUse,
    sheet_names,
    tares_like_g,
    uses_of,
    uses_on,
)
from daq.methods.bench.sheets.tins import TIN, registered_tare_g
from daq.methods.bench.sheets.typed import tin_code
from daq.methods.bench.sheets.writer import Changes, Scribe
from daq.operations.bench.questions import Asked, TypedQuestion
from daq.operations.bench.sheets import sheet_record
from daq.operations.lab import Lab
from daq.operations.outcome import Answer, Reason

_MOST_TARE_G = 200_000


class Tin(Reason):
    code: Label
    tare_g: float = Field(gt=0, le=_MOST_TARE_G)

    @field_validator("why", mode="before")
    @classmethod
    def _blank_is_null(cls, why: Any) -> Any:
        return None if isinstance(why, str) and not why.strip() else why


class NewTin(Checked):
    code: Label
    tare_g: float = Field(gt=0, le=_MOST_TARE_G)
    confirmed: bool = Field(default=False, description="Store it even if it is questioned.")


class TareCorrection(Checked):
    code: Label
    why: Text
    tare_g: float | None = Field(
        default=None, gt=0, le=_MOST_TARE_G, description="Default: the registered tare."
    )
    tests: list[Label] | None = Field(
        default=None, max_length=5000, description="Default: all that took the wrong tare."
    )


class TinAnswer(Answer):
    outdated_tin: str | None = Field(description="Set if sheets still hold its earlier tare.")


class CorrectedSheet(BaseModel):
    test: str
    sample: str
    row: int
    was_g: float


class CorrectionAnswer(Answer):
    sheets: list[CorrectedSheet]


def enter_tin(lab: Lab, request: Tin, who: str) -> TinAnswer:
    """The tare from now on. Sheets keep the one that they took."""
    code = tin_code(request.code)
    old_g = registered_tare_g(lab.store, code)
    if old_g not in (None, request.tare_g) and not request.why:
        raise UserError(f"Tin {code} is registered at {old_g:g} g. To change it, add --why.")
    doubt = new_tin_doubt(lab.store, code, request.tare_g) if old_g is None else None
    tares = TareKeeper(lab.journal, who)
    tares.register(code, {"tare_g": request.tare_g, "source": "typed"}, request.why)
    return TinAnswer(
        message=f"Tin {code} weighs {request.tare_g:g} g.",
        warnings=[doubt.text, *tares.warnings] if doubt else tares.warnings,
        outdated_tin=tares.outdated_tin,
    )


def add_tin(lab: Lab, request: NewTin, who: str) -> Asked:
    code = tin_code(request.code)
    if old_g := registered_tare_g(lab.store, code):
        raise UserError(
            f"Tin {code} is already registered, at {old_g:g} g. Nothing was changed. "
            "To give it another tare, change it in the register of tins."
        )
    doubt = new_tin_doubt(lab.store, code, request.tare_g)
    if doubt and not request.confirmed:
        return Asked(message="Nothing was stored.", question=TypedQuestion.about([doubt]))
    tares = TareKeeper(lab.journal, who)
    data = {"tare_g": request.tare_g, "source": "typed", "confirmed": doubt is not None}
    tares.register(code, data, None)
    return Asked(message=f"Tin {code} weighs {request.tare_g:g} g.", warnings=tares.warnings)


def correct_tare(lab: Lab, request: TareCorrection, who: str) -> CorrectionAnswer:
    """The tare was wrong, so the sheets that took it are put right too: all of them, or none."""
    code = tin_code(request.code)
    if lab.store.registered(TIN, code) is None:
        raise NotFoundError(f"Tin {code} is not in the register.")
    old_g = registered_tare_g(lab.store, code)
    right_g = request.tare_g or old_g
    if right_g is None:
        raise UserError(f"Tin {code} has no tare. Give the right one with --tare-g.")
    found = _wrong_uses(lab, code, right_g, request.tests)
    uses = [use for use in found if use.record.state == "open"]
    abandoned = [use for use in found if use.record.state != "open"]
    if not found and right_g == old_g:
        raise UserError(f"There is nothing to correct: tin {code} has {right_g:g} g already.")
    writes = _checked_writes(lab, uses, right_g, who)
    sheets = [
        CorrectedSheet(
            test=use.record.name, sample=use.record.test.sample, row=use.row, was_g=use.tare_g
        )
        for use in uses
    ]
    tares = TareKeeper(lab.journal, who)
    if right_g != old_g:
        tares.register(code, {"tare_g": right_g, "source": "typed"}, request.why, warn=False)
    for scribe, changes in writes:
        scribe.write(changes, source="register", why=request.why)
    done = f"Corrected it on {sheet_names(uses)}." if uses else "No sheet was changed."
    if abandoned:
        tares.warnings.append(
            f"The wrong tare stays on {sheet_names(abandoned)}, because an abandoned sheet cannot "
            "be changed. If you reopen it, correct the tare again."
        )
    message = f"Tin {code} weighs {right_g:g} g. {done}"
    return CorrectionAnswer(message=message, warnings=tares.warnings, sheets=sheets)


def _wrong_uses(lab: Lab, code: str, right_g: float, tests: list[str] | None) -> list[TareUse]:
    if tests is None:
        return uses_of(lab.store, code, _wrong_tares_g(lab, code, right_g))
    uses: list[TareUse] = []
    records = {record.name: record for record in (sheet_record(lab, test) for test in tests)}
    for record in records.values():
        own = list(uses_on(lab.store, record, code))
        if not own:
            raise UserError(
                f"{record.name} did not take a tare of tin {code} from the register. "
                "If its tare is wrong, correct it on the sheet. Nothing was changed."
            )
        uses += [use for use in own if use.tare_g != right_g]
    return uses


def _wrong_tares_g(lab: Lab, code: str, right_g: float) -> set[float]:
    """The registered tare; or, if the register is right already, the different one before it."""
    within_g = lab.journal.lab.tare_tolerance_g
    versions = lab.store.versions(TIN, code)
    newest_first_g = [each.data["tare_g"] for each in reversed(versions) if each.data["tare_g"]]
    if newest_first_g[0] == right_g:
        right = tares_like_g(lab.store, code, right_g, within_g)
        newest_first_g = [each for each in newest_first_g if each not in right]
    if not newest_first_g:
        return set()
    return tares_like_g(lab.store, code, newest_first_g[0], within_g) - {right_g}


def _checked_writes(
    lab: Lab, uses: list[TareUse], right_g: float, who: str
) -> list[tuple[Scribe, Changes]]:
    writes = []
    for record in {use.record.name: use.record for use in uses}.values():
        changes: Changes = {(use.row, use.key): right_g for use in uses if use.record is record}
        scribe = Scribe(lab.journal, record, who)
        try:
            scribe.checked(changes)
        except UserError as error:
            raise UserError(f"{error} Nothing was changed. Check the new tare.") from None
        writes.append((scribe, changes))
    return writes

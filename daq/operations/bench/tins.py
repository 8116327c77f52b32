"""Entering tins' tares in the register, and correcting a wrong one."""

from typing import Annotated

from pydantic import BaseModel, Field, field_validator

from daq.common.errors import UserError
from daq.common.messages import Message, joined
from daq.common.validation import Checked, Label, Text
from daq.methods.bench.sheets.events import Origin
from daq.methods.bench.sheets.mass_checks.empty_vessels import check_new_tin
from daq.methods.bench.sheets.tins.register import (
    TinTare,
    registered_tare_g,
    tare_versions,
    tin_code,
)
from daq.methods.bench.sheets.tins.tares import (
    TareUse,
    TareWriter,
    sheet_names,
    tares_like_g,
    uses_of,
    uses_on,
)
from daq.methods.bench.sheets.writer import Changes, SheetWriter
from daq.operations.answers import Answer, answer_fields
from daq.operations.bench.questions import AnswerOrQuestion, ask
from daq.operations.bench.sheets import sheet_record
from daq.operations.bench.tin_lists import unknown_tin
from daq.operations.lab import Lab
from daq.operations.outcome import Reason

_MOST_TARE_G = 200_000
_TARE_TITLE = "Empty mass (g)"
TinNumber = Annotated[Label, Field(title="Tin")]
TareMass = Annotated[float, Field(gt=0, le=_MOST_TARE_G, title=_TARE_TITLE)]


class TypedTare(Reason):
    code: TinNumber
    tare_g: TareMass

    @field_validator("why", mode="before")
    @classmethod
    def _blank_is_null(cls, why: object) -> object:
        return None if isinstance(why, str) and not why.strip() else why


class NewTin(Checked):
    code: TinNumber
    tare_g: TareMass
    confirmed: bool = Field(default=False, description="Store it even if it is questioned.")


class TareCorrection(Checked):
    code: TinNumber
    why: Text
    tare_g: TareMass | None = Field(
        default=None, title=_TARE_TITLE, description="Default: the registered tare."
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


class TareCorrected(Answer):
    sheets: list[CorrectedSheet]


def enter_tin(lab: Lab, request: TypedTare, who: str) -> TinAnswer:
    """The tare from now on. Sheets keep the one that they took."""
    code = tin_code(request.code)
    old_g = registered_tare_g(lab.store, code)
    if old_g not in (None, request.tare_g) and not request.why:
        raise UserError(
            Message(
                "tare_change_needs_reason",
                "Tin {tin} is registered at {tare_g:g} g.",
                terminal="To change it, add --why.",
                page="To change it, give a reason.",
                tin=code,
                tare_g=old_g,
            )
        )
    suspicion = check_new_tin(lab.store, code, request.tare_g) if old_g is None else None
    tares = TareWriter(lab.journal, who)
    tares.register(code, TinTare(tare_g=request.tare_g, source="typed"), request.why)
    warnings = [suspicion.message if suspicion else None, *tares.warnings]
    return TinAnswer(
        outdated_tin=tares.outdated_tin, **answer_fields(_weighs(code, request.tare_g), warnings)
    )


def add_tin(lab: Lab, request: NewTin, who: str) -> AnswerOrQuestion:
    """Register a tin that has no tare yet. An unusual one is asked about first."""
    code = tin_code(request.code)
    if old_g := registered_tare_g(lab.store, code):
        raise UserError(
            Message(
                "tin_already_registered",
                "Tin {tin} is already registered, at {tare_g:g} g. Nothing was changed. "
                "To give it another tare, change it in the register of tins.",
                tin=code,
                tare_g=old_g,
            )
        )
    suspicion = check_new_tin(lab.store, code, request.tare_g)
    if suspicion and not request.confirmed:
        return ask([suspicion.message])
    tares = TareWriter(lab.journal, who)
    tare = TinTare(tare_g=request.tare_g, source="typed", confirmed=suspicion is not None)
    tares.register(code, tare, None)
    return AnswerOrQuestion(**answer_fields(_weighs(code, request.tare_g), tares.warnings))


def correct_tare(lab: Lab, request: TareCorrection, who: str) -> TareCorrected:
    """The tare was wrong, so the sheets that took it are corrected too: all of them, or none."""
    code = tin_code(request.code)
    registered = TinTare.find(lab.store, code)
    if registered is None:
        raise unknown_tin(code)
    right_g = request.tare_g or registered.tare_g
    if right_g is None:
        raise UserError(
            Message(
                "tin_has_no_tare",
                "Tin {tin} has no tare.",
                terminal="Give the right one with --tare-g.",
                page="Type the right one.",
                tin=code,
            )
        )
    found = _wrong_uses(lab, code, right_g, request.tests)
    if not found and right_g == registered.tare_g:
        raise UserError(
            Message(
                "tare_already_right",
                "There is nothing to correct: tin {tin} has {tare_g:g} g already.",
                tin=code,
                tare_g=right_g,
            )
        )
    uses = [use for use in found if use.record.state == "open"]
    writes = _checked_writes(lab, uses, right_g, who)
    sheets = [
        CorrectedSheet(
            test=use.record.name, sample=use.record.test.sample, row=use.row, was_g=use.tare_g
        )
        for use in uses
    ]
    tares = TareWriter(lab.journal, who)
    if right_g != registered.tare_g:
        tares.register(code, TinTare(tare_g=right_g, source="typed"), request.why, warn=False)
    for writer, changes in writes:
        writer.write(changes, Origin(source="register"), request.why)
    message = joined(_weighs(code, right_g), _corrected(uses))
    abandoned = [use for use in found if use.record.state != "open"]
    warnings = [*tares.warnings, _not_corrected(abandoned)]
    return TareCorrected(sheets=sheets, **answer_fields(message, warnings))


def _weighs(code: str, tare_g: float) -> Message:
    return Message("tare_registered", "Tin {tin} weighs {tare_g:g} g.", tin=code, tare_g=tare_g)


def _corrected(uses: list[TareUse]) -> Message:
    if not uses:
        return Message("no_sheet_corrected", "No sheet was changed.")
    return Message("tare_corrected", "Corrected it on {sheets}.", sheets=sheet_names(uses))


def _not_corrected(abandoned: list[TareUse]) -> Message | None:
    if not abandoned:
        return None
    return Message(
        "wrong_tare_stays",
        "The wrong tare stays on {sheets}, because an abandoned sheet cannot be changed. "
        "If you reopen it, correct the tare again.",
        sheets=sheet_names(abandoned),
    )


def _wrong_uses(lab: Lab, code: str, right_g: float, tests: list[str] | None) -> list[TareUse]:
    if tests is None:
        return uses_of(lab.store, code, _wrong_tares_g(lab, code, right_g))
    uses: list[TareUse] = []
    records = {record.name: record for record in (sheet_record(lab, test) for test in tests)}
    for record in records.values():
        own = list(uses_on(lab.store, record, code))
        if not own:
            raise UserError(
                Message(
                    "tare_not_from_register",
                    "{test} did not take a tare of tin {tin} from the register. "
                    "If its tare is wrong, correct it on the sheet. Nothing was changed.",
                    test=record.name,
                    tin=code,
                )
            )
        uses += [use for use in own if use.tare_g != right_g]
    return uses


def _wrong_tares_g(lab: Lab, code: str, right_g: float) -> set[float]:
    """The registered tare; or, if the register is right already, the different one before it."""
    within_g = lab.journal.lab.tare_tolerance_g
    versions = tare_versions(lab.store, code)
    newest_first_g = [each.tare_g for each in reversed(versions) if each.tare_g]
    if newest_first_g[0] == right_g:
        right = tares_like_g(lab.store, code, right_g, within_g)
        newest_first_g = [each for each in newest_first_g if each not in right]
    if not newest_first_g:
        return set()
    return tares_like_g(lab.store, code, newest_first_g[0], within_g) - {right_g}


def _checked_writes(
    lab: Lab, uses: list[TareUse], right_g: float, who: str
) -> list[tuple[SheetWriter, Changes]]:
    writes = []
    for record in {use.record.name: use.record for use in uses}.values():
        changes: Changes = {(use.row, use.key): right_g for use in uses if use.record is record}
        writer = SheetWriter(lab.journal, record, who)
        try:
            writer.checked(changes)
        except UserError as error:
            advice = Message("check_new_tare", "Nothing was changed. Check the new tare.")
            raise UserError(joined(error.message, advice)) from None
        writes.append((writer, changes))
    return writes

"""What a person says of an outage: how long the power was off, or that the clock is right."""

from collections.abc import Iterator
from dataclasses import replace

from pydantic import Field

from daq.common.clock import duration_text, local_text
from daq.common.errors import NotFoundError, UserError
from daq.common.messages import Message, joined
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.outage_list import Outage, find_outages
from daq.methods.consolidation.record.outages import Reboot
from daq.operations.answers import Answer, answer_fields
from daq.operations.lab import Lab
from daq.operations.outcome import Reason
from daq.recording.outage_timing import CORRECTING_S, RetimingCause, Timing

_LONGEST_MIN = 30 * 1440
_SAY_LENGTH = Message(
    "say_outage_length",
    "Say how long the power was off.",
    terminal="Use --off-min.",
    page="Press “Say how long it was”.",
)


class OutageStatement(Reason):
    outage: int | None = Field(default=None, ge=1, description="By default, the one in doubt.")
    off_min: float | None = Field(default=None, ge=0, le=_LONGEST_MIN, title="The time in minutes")
    clock_is_right: bool = Field(default=False, description="It shows the right time now.")


class OutageAnswer(Answer):
    outage: int
    length_s: float
    tests: list[str]


def time_outage(lab: Lab, request: OutageStatement, who: str) -> OutageAnswer:
    if request.clock_is_right == (request.off_min is not None):
        raise UserError(
            Message(
                "outage_needs_one_answer",
                "Say either how long the power was off, or that the clock is right.",
                terminal="Give either --off-min or --clock-is-right.",
            )
        )
    outage = _outage_meant(lab, request)
    timing = outage.reboot.timing
    if timing.is_settled and not request.why:
        raise UserError(
            Message(
                "outage_is_settled",
                "Outage {outage} is settled at {length}.",
                terminal="To change that, add --why.",
                page="To change that, give a reason.",
                outage=outage.number,
                length=duration_text(outage.reboot.length_s),
            )
        )
    off_s = None if request.off_min is None else request.off_min * 60
    if off_s is None:
        timing = _timing_by_clock(lab, outage.reboot)
    else:
        timing = _timing_as_stated(lab, outage.reboot, off_s)
    lab.journal.add(None, lab.timeline.anchor())
    lab.retime(outage.reboot.at_s, timing, RetimingCause(off_s=off_s, who=who, why=request.why))
    # Where the total length of several outages is known, this changes the others too.
    lab.pass_on_outages(RetimingCause(who=who, why=request.why))
    return _answer(lab, outage, replace(outage.reboot, timing=timing))


def _outage_meant(lab: Lab, request: OutageStatement) -> Outage:
    outages = find_outages(lab.store, request.outage)
    if not outages and request.outage is None:
        raise NotFoundError(
            Message("no_outage", "The computer has not restarted during any stage of a test.")
        )
    if not outages:
        raise NotFoundError(
            Message(
                "no_such_outage",
                "There is no outage {outage} during a stage of a test.",
                outage=request.outage,
            )
        )
    doubted = [outage for outage in outages if outage.reboot.timing.doubt and outage.is_running]
    if len(doubted) > 1 and not request.clock_is_right:
        raise UserError(
            Message(
                "several_outages_in_doubt",
                "Outages {outages} are in doubt. Say which you mean.",
                terminal="Add --number. `soildaq outage` lists them.",
                outages=" and ".join(str(each.number) for each in reversed(doubted)),
            )
        )
    return (doubted or outages)[0]


def _timing_as_stated(lab: Lab, reboot: Reboot, off_s: float) -> Timing:
    length_s = off_s + reboot.booting_s
    restarts = lab.timeline.restarts
    restart = restarts.at(reboot.at_s) if restarts else None
    if restarts and restart:
        restarts.state(restart, length_s)
        return restart.timing
    return Timing("stated", length_s - (reboot.at_s - reboot.from_s))


def _timing_by_clock(lab: Lab, reboot: Reboot) -> Timing:
    restarts = lab.timeline.restarts
    restart = restarts.at(reboot.at_s) if restarts else None
    if restarts and restart:
        if not restarts.confirm(restart, lab.timeline.ahead_s):
            impossible = Message(
                "clock_cannot_be_right",
                "The computer's clock shows {now}. No possible outage agrees with that, so the "
                "clock is wrong, or was wrong before the outage.",
                now=_clock_text(lab),
            )
            raise UserError(joined(impossible, _SAY_LENGTH))
        return restart.timing
    if reboot.timing.is_unknown or reboot.timing.basis == "stated":
        too_old = Message(
            "outage_too_old_for_clock", "The clock as it is today cannot time this earlier outage."
        )
        raise UserError(joined(too_old, _SAY_LENGTH))
    return Timing("confirmed", reboot.timing.correction_s)


def _answer(lab: Lab, outage: Outage, reboot: Reboot) -> OutageAnswer:
    counted = Message(
        "outage_timed",
        "Outage {outage} counts as {length} in {tests}.",
        outage=outage.number,
        length=duration_text(reboot.length_s),
        tests=outage.tests,
    )
    messages, warnings = [counted], []
    if reboot.timing.doubt:
        doubt = Message(
            "outage_still_in_doubt", "It is still in doubt: {doubt}.", doubt=reboot.timing.doubt
        )
        warnings.append(joined(doubt, _SAY_LENGTH))
    is_stated = reboot.timing.basis == "stated"
    if is_stated or not reboot.timing.doubt:
        messages.append(
            Message("clock_shows", "The computer's clock shows {now}.", now=_clock_text(lab))
        )
    if is_stated:
        messages.append(Message("set_clock_if_wrong", "If that is wrong, set it."))
    warnings += _ended_stage_warnings(lab, reboot)
    return OutageAnswer(
        outage=outage.number,
        length_s=round(reboot.length_s, 1),
        tests=outage.tests,
        **answer_fields(joined(*messages), warnings),
    )


def _ended_stage_warnings(lab: Lab, reboot: Reboot) -> Iterator[Message]:
    """One for each automatic frame whose stage is over by the outage's new length."""
    for frame, controller in lab.runners(Frames).controllers.items():
        record, stage = controller.record, controller.record.stage
        if stage and record.loading.automatic and stage.t0_s < reboot.at_s:
            end_s = record.outages.surely_after(stage.t0_s, stage.plan.duration_min * 60)
            if end_s <= lab.timeline.now() + CORRECTING_S:
                yield Message(
                    "outage_ends_stage",
                    "By that, the stage on {frame} is over. Its load changes in {delay}, unless "
                    "you correct this or hold the frame.",
                    frame=frame,
                    delay=duration_text(CORRECTING_S),
                )


def _clock_text(lab: Lab) -> str:
    return local_text(lab.timeline.utc(lab.timeline.now()), "%H:%M on %d %b %Y")

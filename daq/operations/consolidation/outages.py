"""A person's word on an outage: how long the power was off, or that the clock is right."""

from dataclasses import replace

from pydantic import Field

from daq.common.clock import duration_text, local_text
from daq.common.errors import NotFoundError, UserError
from daq.methods.consolidation.live.retiming import Cause
from daq.methods.consolidation.record.outages import CORRECTING_S, Reboot, Timing
from daq.operations.lab import Lab
from daq.operations.outcome import Answer, Reason
from daq.queries.outages import Outage, find_outages

_LONGEST_MIN = 30 * 1440
_SAY_LENGTH = "Say how long the power was off, with --off-min."


class OutageWord(Reason):
    outage: int | None = Field(default=None, ge=1, description="By default, the one in doubt.")
    off_min: float | None = Field(default=None, ge=0, le=_LONGEST_MIN)
    clock_is_right: bool = Field(default=False, description="It shows the right time now.")


class OutageAnswer(Answer):
    outage: int
    length_s: float
    tests: list[str]


def time_outage(lab: Lab, request: OutageWord, who: str) -> OutageAnswer:
    if request.clock_is_right == (request.off_min is not None):
        raise UserError("Give either --off-min or --clock-is-right.")
    outage = _meant(lab, request)
    timing = outage.reboot.timing
    if timing.is_settled and not request.why:
        raise UserError(
            f"Outage {outage.number} is settled at {duration_text(outage.reboot.length_s)}. "
            "To change that, add --why."
        )
    off_s = None if request.off_min is None else request.off_min * 60
    timing = _confirm(lab, outage.reboot) if off_s is None else _state(lab, outage.reboot, off_s)
    lab.journal.add(None, "clock", lab.timeline.anchor())
    lab.retiming.retime(outage.reboot.at_s, timing, Cause(off_s=off_s, who=who, why=request.why))
    lab.retiming.pass_on(Cause(who=who, why=request.why))  # the others share a known total
    return _answer(lab, outage, replace(outage.reboot, timing=timing))


def _meant(lab: Lab, request: OutageWord) -> Outage:
    outages = find_outages(lab.store, request.outage)
    if not outages:
        which = (
            "No restart of the computer fell"
            if request.outage is None
            else (f"There is no outage {request.outage} that fell")
        )
        raise NotFoundError(f"{which} in a stage of a test.")
    doubted = [outage for outage in outages if outage.reboot.timing.doubt and outage.is_running]
    if len(doubted) > 1 and not request.clock_is_right:
        numbers = " and ".join(str(each.number) for each in reversed(doubted))
        raise UserError(
            f"Outages {numbers} are in doubt. Say which you mean, with --number. "
            "`soildaq outage` lists them."
        )
    return (doubted or outages)[0]


def _state(lab: Lab, reboot: Reboot, off_s: float) -> Timing:
    length_s = off_s + reboot.started.data.get("booting_s", 0.0)
    restarts = lab.timeline.restarts
    if restarts and (restart := restarts.at(reboot.at_s)):
        restarts.state(restart, length_s)
        return restart.timing
    return Timing("stated", length_s - (reboot.at_s - reboot.from_s))


def _confirm(lab: Lab, reboot: Reboot) -> Timing:
    restarts = lab.timeline.restarts
    if restarts and (restart := restarts.at(reboot.at_s)):
        if not restarts.confirm(restart, lab.timeline.ahead_s):
            raise UserError(
                f"The computer's clock shows {_clock_text(lab)}. No possible outage agrees "
                f"with that, so the clock is wrong, or was wrong before the outage. {_SAY_LENGTH}"
            )
        return restart.timing
    if reboot.timing.is_unknown or reboot.timing.basis == "stated":
        raise UserError(f"The clock as it is today cannot time this earlier outage. {_SAY_LENGTH}")
    return Timing("confirmed", reboot.timing.correction_s)


def _answer(lab: Lab, outage: Outage, reboot: Reboot) -> OutageAnswer:
    tests = outage.tests
    message = (
        f"Outage {outage.number} counts as {duration_text(reboot.length_s)} in {', '.join(tests)}."
    )
    warnings = []
    if reboot.timing.doubt:
        warnings.append(f"It is still in doubt: {reboot.timing.doubt}. {_SAY_LENGTH}")
    if reboot.timing.basis == "stated":
        message += f" The computer's clock shows {_clock_text(lab)}. If that is wrong, set it."
    elif not warnings:
        message += f" The computer's clock shows {_clock_text(lab)}."
    for frame, pilot in lab.pilots.items():
        stage = pilot.record.stage
        if stage and pilot.loading.automatic and stage.t0_s < reboot.at_s:
            end_s = pilot.record.outages.surely_after(stage.t0_s, stage.plan.duration_min * 60)
            if end_s <= lab.timeline.now() + CORRECTING_S:
                warnings.append(
                    f"By that, the stage on {frame} is over. Its load changes in "
                    f"{duration_text(CORRECTING_S)}, unless you correct this or hold the frame."
                )
    return OutageAnswer(
        message=message,
        warnings=warnings,
        outage=outage.number,
        length_s=round(reboot.length_s, 1),
        tests=tests,
    )


def _clock_text(lab: Lab) -> str:
    return local_text(lab.timeline.utc(lab.timeline.now()), "%H:%M on %d %b %Y")

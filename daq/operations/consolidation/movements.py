"""Saying why the gauge moved: it was reset, or it was the soil."""

import math
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from daq.common.errors import UserError
from daq.common.messages import Message, Term
from daq.methods.consolidation.frames import Frames
from daq.methods.consolidation.live.logger import FrameLogger
from daq.methods.consolidation.record.events import MovementExplained, StoredGap
from daq.methods.consolidation.record.movements import (
    CLUSTER_GAP_S,
    could_be_load,
    latest_cluster,
    movement_text,
)
from daq.methods.consolidation.record.record import Movement, Record
from daq.operations.lab import Lab
from daq.operations.outcome import Outcome, Reason, outcome

Dial = Annotated[float, Field(ge=-1000, le=1000)]

_STEADY_S = 10.0  # for a hand to leave the gauge
_PAUSE_S = 20.0  # movements further apart than this may have different causes
_LEAST_CREEP_MM = 0.003
_BOTH_DIALS = Term("--before-mm and --after-mm", "“Dial before” and “Dial after”")


class GaugeReset(Reason):
    before_mm: Dial | None = None
    after_mm: Dial | None = None


def reset_gauge(lab: Lab, reference: str, request: GaugeReset, who: str) -> Outcome:
    """Take the jump out of all later readings. Dials that a person gives replace the gauge's."""
    record, logger = _up_to_date(lab, reference)
    if (request.before_mm is None) != (request.after_mm is None):
        raise UserError(
            Message("reset_needs_both_dials", "Give both {dials}, or neither.", dials=_BOTH_DIALS)
        )
    if record.stage is None:
        raise UserError(
            Message(
                "reset_before_first_load",
                "{test} has had no load yet, so the gauge can be set freely.",
                test=record.name,
            )
        )
    cluster = latest_cluster(record)
    if cluster:
        from_s, before_mm = cluster[0].from_s, cluster[0].before_mm
        until_s, after_mm = _steady_after(lab, record, logger, cluster[-1])
    elif logger is None or request.before_mm is None or request.after_mm is None:
        raise UserError(
            Message(
                "no_reset_noticed",
                "No jump of the gauge has been noticed. Reset the gauge first, then record it. "
                "For a gauge read by eye, give {dials}.",
                dials=_BOTH_DIALS,
            )
        )
    else:
        from_s = until_s = lab.timeline.now()
        before_mm, after_mm = request.before_mm, request.after_mm
        live = logger.fresh
        if live and abs(live.dial_mm - before_mm) < abs(live.dial_mm - after_mm):
            raise UserError(
                Message(
                    "gauge_not_reset_yet",
                    "The gauge still reads {dial_mm:g} mm. Reset it first.",
                    dial_mm=live.dial_mm,
                )
            )
    creep_mm = 0.0
    if request.before_mm is not None and request.after_mm is not None:
        before_mm, after_mm = request.before_mm, request.after_mm
    else:
        _require_no_load_among(record, cluster, after_mm)
        creep_mm = _creep_mm(lab, record, cluster[0], until_s)
    offset_mm = round(before_mm + creep_mm - after_mm, 7)
    gap = StoredGap(
        from_s=from_s, until_s=until_s, why="the gauge was being reset", offset_mm=offset_mm
    )
    ids = tuple(movement.id for movement in cluster)
    explained = MovementExplained(movements=ids, cause="reset", gap=gap, creep_mm=creep_mm)
    lab.journal.add(record, explained, who=who, why=request.why)
    if logger and until_s > lab.timeline.now() - _STEADY_S:
        logger.forget_history()
    warnings = []
    if until_s - from_s > CLUSTER_GAP_S:
        warnings.append(
            Message(
                "long_reset",
                "Whatever the specimen moved while the gauge was away is not in the record.",
            )
        )
    if creep_mm:
        warnings.append(
            Message(
                "creep_allowed_for_reset",
                "The specimen was still moving, so an estimated {creep_mm:.3f} mm is allowed "
                "for the {took_s:.0f} s that the reset took.",
                creep_mm=abs(creep_mm),
                took_s=until_s - from_s,
            )
        )
    message = Message(
        "reset_recorded",
        "Recorded a reset from {before_mm:g} to {after_mm:g} mm. Readings carry on unbroken.",
        before_mm=before_mm,
        after_mm=after_mm,
    )
    return outcome(record, message, warnings)


def dismiss(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    """Keep the latest movements as the specimen's own."""
    record, _ = _up_to_date(lab, reference)
    cluster = latest_cluster(record)
    if not cluster:
        raise UserError(
            Message("nothing_to_explain", "{test} has no unexplained movement.", test=record.name)
        )
    explained = MovementExplained(movements=tuple(each.id for each in cluster), cause="soil")
    lab.journal.add(record, explained, who=who, why=request.why)
    message = Message(
        "movement_kept",
        "Kept as the specimen's own movement: {movement}.",
        movement=movement_text(cluster[0]),
    )
    return outcome(record, message)


def _up_to_date(lab: Lab, reference: str) -> tuple[Record, FrameLogger | None]:
    """The test, with any movement of the last seconds recorded, and its logger if it is running."""
    frames = lab.runners(Frames)
    record = frames.record(reference)
    if record.state != "running":
        return record, None
    logger = frames.logger(reference)
    logger.look_now()
    return record, logger


def _require_no_load_among(record: Record, cluster: list[Movement], after_mm: float) -> None:
    """A weight that was hung just before or after must not be taken out as part of the reset."""
    paused = any(b.onset_s - a.until_s > _PAUSE_S for a, b in pairwise(cluster))
    if paused and any(could_be_load(record, movement) for movement in cluster):
        raise UserError(
            Message(
                "load_may_be_among_resets",
                "There were several movements: {movements}.",
                terminal="If one was a weight, first use `soildaq load {frame} --from-trace`. If "
                "all were the reset, add --before-mm {before_mm:g} --after-mm {after_mm:g}.",
                page="If one was a weight, first press “A weight was changed”. If all were the "
                "reset, give {before_mm:g} as “Dial before” and {after_mm:g} as “Dial after”.",
                movements="; ".join(map(movement_text, cluster)),
                frame=record.test.frame,
                before_mm=cluster[0].before_mm,
                after_mm=after_mm,
            )
        )


def _creep_mm(lab: Lab, record: Record, movement: Movement, until_s: float) -> float:
    """What the specimen moved during a short reset, extrapolated in root time from just before."""
    from_s = movement.from_s
    t0_s = max((stage.t0_s for stage in record.stages if stage.t0_s < from_s), default=from_s)
    calm_s = max(
        [(t0_s + from_s) / 2, from_s - max(until_s - from_s, _STEADY_S) * 2]
        + [other.until_s for other in record.movements if other.until_s <= from_s]
        + [gap.until_s for gap in record.gaps if gap.until_s <= from_s]
    )
    rows = lab.store.trace(record.test.id, calm_s, from_s)
    if (
        not rows
        or from_s - rows[0].at_s < (until_s - from_s) / 4
        or until_s - from_s > CLUSTER_GAP_S
    ):
        return 0.0
    root_calm, root_from, root_until = (
        math.sqrt(at_s - t0_s) for at_s in (rows[0].at_s, from_s, until_s)
    )
    moved_mm = movement.before_mm - rows[0].dial_mm
    # Noise, or a coarse gauge's flicker, visits few values.
    if abs(moved_mm) < _LEAST_CREEP_MM or len({row.dial_mm for row in rows}) < 3:
        return 0.0
    return round(moved_mm * (root_until - root_from) / (root_from - root_calm), 4)


def _steady_after(
    lab: Lab, record: Record, logger: FrameLogger | None, movement: Movement
) -> tuple[float, float]:
    """When the hand had left the gauge, and what it read then."""
    if logger:
        logger.keep_latest()
    later_loads_s = [stage.t0_s for stage in record.stages if stage.t0_s > movement.until_s]
    until_s = min([movement.until_s + _STEADY_S, *later_loads_s])
    rows = lab.store.trace(record.test.id, movement.until_s, until_s)
    return (rows[-1].at_s, rows[-1].dial_mm) if rows else (movement.until_s, movement.after_mm)

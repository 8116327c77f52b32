"""Saying why the gauge moved: it was reset, or it was the soil."""

import math
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from daq.common.errors import UserError
from daq.methods.consolidation.live.logger import FrameLogger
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

_STEADY_S = 10.0
_PAUSE_S = 20.0
_LEAST_CREEP_MM = 0.003


class GaugeReset(Reason):
    before_mm: Dial | None = None
    after_mm: Dial | None = None


def reset_gauge(lab: Lab, reference: str, request: GaugeReset, who: str) -> Outcome:
    record, logger = _look(lab, reference)
    if (request.before_mm is None) != (request.after_mm is None):
        raise UserError("Give both --before-mm and --after-mm, or neither.")
    if record.stage is None:
        raise UserError(f"{record.name} has had no load yet, so the gauge can be set freely.")
    cluster = latest_cluster(record)
    if cluster:
        from_s, before_mm = cluster[0].from_s, cluster[0].before_mm
        until_s, after_mm = _steady_after(lab, record, logger, cluster[-1])
    elif logger is None or request.before_mm is None or request.after_mm is None:
        raise UserError(
            "No jump of the gauge has been noticed. Reset the gauge first, then record it; "
            "for a gauge read by eye, give --before-mm and --after-mm."
        )
    else:
        from_s = until_s = lab.timeline.now()
        before_mm, after_mm = request.before_mm, request.after_mm
        live = logger.fresh
        if live and abs(live.dial_mm - before_mm) < abs(live.dial_mm - after_mm):
            raise UserError(f"The gauge still reads {live.dial_mm:g} mm. Reset it first.")
    creep_mm = 0.0
    if request.before_mm is not None and request.after_mm is not None:
        before_mm, after_mm = request.before_mm, request.after_mm
    else:
        _require_no_load_among(record, cluster, after_mm)
        creep_mm = _creep_mm(lab, record, cluster[0], until_s)
    gap: dict[str, Any] = {"from_s": from_s, "until_s": until_s, "why": "the gauge was being reset"}
    gap["offset_mm"] = round(before_mm + creep_mm - after_mm, 7)
    movements = [movement.id for movement in cluster]
    data = {"movements": movements, "cause": "reset", "gap": gap, "creep_mm": creep_mm}
    lab.journal.add(record, "movement_explained", data, who=who, why=request.why)
    if logger and until_s > lab.timeline.now() - _STEADY_S:
        logger.forget_history()
    warnings = []
    if until_s - from_s > CLUSTER_GAP_S:
        warnings.append(
            "Whatever the specimen moved while the gauge was away is not in the record."
        )
    if creep_mm:
        warnings.append(
            f"The specimen was still moving, so an estimated {abs(creep_mm):.3f} mm is allowed "
            f"for the {until_s - from_s:.0f} s that the reset took."
        )
    return outcome(
        record,
        f"Recorded a reset from {before_mm:g} to {after_mm:g} mm. Readings carry on unbroken.",
        warnings,
    )


def dismiss(lab: Lab, reference: str, request: Reason, who: str) -> Outcome:
    record, _ = _look(lab, reference)
    cluster = latest_cluster(record)
    if not cluster:
        raise UserError(f"{record.name} has no unexplained movement.")
    data = {"movements": [movement.id for movement in cluster], "cause": "soil"}
    lab.journal.add(record, "movement_explained", data, who=who, why=request.why)
    return outcome(record, f"Kept as the specimen's own movement: {movement_text(cluster[0])}.")


def _look(lab: Lab, reference: str) -> tuple[Record, FrameLogger | None]:
    record = lab.record(reference)
    if record.state != "running":
        return record, None
    logger = lab.logger(reference)
    logger.look_now()
    return record, logger


def _require_no_load_among(record: Record, cluster: list[Movement], after_mm: float) -> None:
    """A reset must not swallow a weight hung just before or after."""
    paused = any(b.onset_s - a.until_s > _PAUSE_S for a, b in pairwise(cluster))
    if paused and any(could_be_load(record, movement) for movement in cluster):
        raise UserError(
            f"There were several movements: {'; '.join(map(movement_text, cluster))}. If one was "
            f"a weight, first use `soildaq load {record.test.frame} --from-trace`. If all were "
            f"the reset, add --before-mm {cluster[0].before_mm:g} --after-mm {after_mm:g}."
        )


def _creep_mm(lab: Lab, record: Record, movement: Movement, until_s: float) -> float:
    """What the specimen moved during a short reset, going by root time from just before it."""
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
    first, second, third = (math.sqrt(at_s - t0_s) for at_s in (rows[0].at_s, from_s, until_s))
    moved_mm = movement.before_mm - rows[0].dial_mm
    # Noise, or a coarse gauge's flicker, visits few values.
    if abs(moved_mm) < _LEAST_CREEP_MM or len({row.dial_mm for row in rows}) < 3:
        return 0.0
    return round(moved_mm * (third - second) / (second - first), 4)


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

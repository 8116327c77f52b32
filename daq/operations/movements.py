"""Saying why the gauge moved: it was reset, or it was the soil."""

from typing import Annotated, Any

from pydantic import Field

from daq.acquisition.lab import Lab
from daq.acquisition.logger import FrameLogger
from daq.consolidation.record import Movement, Record
from daq.consolidation.status import movement_text
from daq.errors import UserError
from daq.operations.outcome import Outcome, Reason, outcome

Dial = Annotated[float, Field(ge=-1000, le=1000)]

_TOGETHER_S = 300.0
_STEADY_S = 10.0


class GaugeReset(Reason):
    before_mm: Dial | None = None
    after_mm: Dial | None = None


def latest_cluster(record: Record) -> list[Movement]:
    """The last unexplained movement, with those just before it: one job at the frame."""
    cluster: list[Movement] = []
    for movement in reversed(record.unexplained):
        if cluster and cluster[0].onset_s - movement.until_s > _TOGETHER_S:
            break
        cluster.insert(0, movement)
    return cluster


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
    if request.before_mm is not None and request.after_mm is not None:
        before_mm, after_mm = request.before_mm, request.after_mm
    gap: dict[str, Any] = {"from_s": from_s, "until_s": until_s, "why": "the gauge was being reset"}
    gap["offset_mm"] = round(before_mm - after_mm, 7)
    data = {"movements": [movement.id for movement in cluster], "cause": "reset", "gap": gap}
    lab.journal.add(record, "movement_explained", data, who=who, why=request.why)
    if logger and until_s > lab.timeline.now() - _STEADY_S:
        logger.forget_history()
    unseen = cluster and until_s - from_s > _TOGETHER_S
    return outcome(
        record,
        f"Recorded a reset from {before_mm:g} to {after_mm:g} mm. Readings carry on unbroken.",
        ["Whatever the specimen moved while the gauge was away is not in the record."]
        * bool(unseen),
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

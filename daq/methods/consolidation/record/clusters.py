"""Unexplained movements of the gauge, grouped so that each cluster is one job at the frame."""

from daq.common.errors import UserError
from daq.methods.consolidation.record.record import Movement, Record

TOGETHER_S = 300.0


def clusters(record: Record) -> list[list[Movement]]:
    """Oldest first."""
    found: list[list[Movement]] = []
    for movement in record.unexplained:
        if found and _is_one_job(record, found[-1][-1], movement):
            found[-1].append(movement)
        else:
            found.append([movement])
    return found


def latest_cluster(record: Record) -> list[Movement]:
    return next(reversed(clusters(record)), [])


def cluster_with(record: Record, movement_id: int) -> list[Movement]:
    for cluster in clusters(record):
        if any(movement.id == movement_id for movement in cluster):
            return cluster
    raise UserError(
        f"{record.name} has no movement {movement_id} to explain. See `soildaq status`."
    )


def _is_one_job(record: Record, earlier: Movement, later: Movement) -> bool:
    loaded = any(earlier.onset_s < stage.t0_s < later.onset_s for stage in record.stages)
    return not loaded and later.onset_s - earlier.until_s <= TOGETHER_S

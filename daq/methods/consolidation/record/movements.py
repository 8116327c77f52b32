"""What a movement of the gauge could have been, and how it is described."""

from analysis.consolidation.inputs import Compression
from daq.common.clock import duration_text, local_text
from daq.common.errors import UserError
from daq.common.messages import Message
from daq.methods.consolidation.record.record import Movement, Record, Stage

CLUSTER_GAP_S = 300.0  # movements closer together than this are one job at the frame
_HANGING_WEIGHTS_S = 60.0
_NOTABLE_UNCERTAINTY_S = 5.0


def movement_time_text(movement: Movement) -> str:
    when = local_text(movement.utc, "%H:%M:%S on %d %b")
    if movement.uncertainty_s > _NOTABLE_UNCERTAINTY_S:
        when += f" (give or take {duration_text(movement.uncertainty_s)})"
    return when


def movement_text(movement: Movement) -> str:
    """A clause, in lower case. Reports hold it, so its words must not change."""
    return f"the gauge moved {movement.moved_mm:+.3f} mm at {movement_time_text(movement)}"


def could_be_load(record: Record, movement: Movement) -> bool:
    """Whether the movement could be the next stage's weight, hung without arming."""
    is_current = record.stage is None or movement.onset_s > record.stage.t0_s
    return is_current and not record.frame.loader and movement.moved_mm * record.next_direction > 0


def is_wrong_way(record: Record, movement: Movement) -> bool:
    """Whether the movement would be a load if the gauge read in the other direction."""
    if movement.other_gauge:
        return False
    if record.armed and movement.onset_s > record.armed.at_s:
        return movement.moved_mm * record.next_direction < 0
    stage = stage_begun_with(record, movement)
    return stage is not None and movement.moved_mm * record.direction(stage.number, stage.plan) < 0


def stage_begun_with(record: Record, movement: Movement) -> Stage | None:
    """The stage whose weights were going on at the time of the movement."""
    for stage in record.stages:
        if 0 <= movement.until_s - stage.t0_s < _HANGING_WEIGHTS_S:
            return stage
    return None


def opposite_compression(record: Record) -> Compression:
    return "falls" if record.frame.compression == "rises" else "rises"


def clusters(record: Record) -> list[list[Movement]]:
    """The unexplained movements, oldest first, grouped so that one answer explains a group."""
    found: list[list[Movement]] = []
    for movement in record.unexplained:
        if found and _belong_together(record, found[-1][-1], movement):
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
        Message(
            "no_such_movement",
            "{test} has no movement {movement} to explain.",
            terminal="See `soildaq status`.",
            test=record.name,
            movement=movement_id,
        )
    )


def _belong_together(record: Record, earlier: Movement, later: Movement) -> bool:
    loaded_between = any(earlier.onset_s < stage.t0_s < later.onset_s for stage in record.stages)
    return not loaded_between and later.onset_s - earlier.until_s <= CLUSTER_GAP_S

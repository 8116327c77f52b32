"""How Appendix A's final dial follows from Appendix B (IS 2720 Part 15, 6.2.1.1)."""

from collections.abc import Iterator

from analysis.consolidation.rate.results import Point
from analysis.consolidation.results import ConsolidationResult, Row
from daq.methods.consolidation.record.record import Stage
from daq.methods.consolidation.results.results import Observations
from daq.view.table import gauge_places, places

_SAME_DIAL_MM = 5e-5  # half of the finest place that is printed


def closing_point(observations: Observations, stage: Stage) -> Point | None:
    """The gauge's last value under this load, if it moved on after the last planned reading."""
    increment = next(each for each in observations.increments if each.number == stage.number)
    if not increment.dial_mm:
        return None
    closing = Point(increment.elapsed_min[-1], increment.dial_mm[-1])
    last = _last_reading(observations, stage)
    if last is None or (closing.elapsed_min > last.elapsed_min and closing.dial_mm != last.dial_mm):
        return closing
    return None


def final_dial_notes(observations: Observations, result: ConsolidationResult) -> Iterator[str]:
    """One for each increment whose final dial is not the last one that Appendix B prints."""
    for row in result.rows:
        stage = observations.record.stage_numbered(row.number)
        last = closing_point(observations, stage) or _last_reading(observations, stage)
        if (
            last
            and row.final_dial_mm is not None
            and abs(row.final_dial_mm - last.dial_mm) > _SAME_DIAL_MM
        ):
            dial = places(last.dial_mm, gauge_places([last.dial_mm])).text
            yield (
                f"No. {row.number}: The final dial is not the last reading in Appendix B, "
                f"{dial} mm, {_reason(row, last)}."
            )


def _reason(row: Row, last: Point) -> str:
    for each in row.rate.left_out if row.rate else ():
        if (each.elapsed_min, each.dial_mm) == last:
            return f"which was left out: {each.reason}"
    return "for the reason that the remarks on this increment give"


def _last_reading(observations: Observations, stage: Stage) -> Point | None:
    for reading in reversed(observations.of_stage(stage.number)):
        if reading.elapsed_min is not None and reading.dial_mm is not None:
            return Point(reading.elapsed_min, reading.dial_mm)
    return None

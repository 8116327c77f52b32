"""From the dial to the specimen: its direction, its movement between increments, and the frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis.consolidation.inputs import Compression, Increment
from analysis.consolidation.rate import Record, clean_record
from analysis.consolidation.stress_curve import same_stress
from analysis.errors import DataError

_SAME_MM = 0.0005
_SLIGHT_MM = 0.05  # creep or a knock may move the dial this far between two increments


@dataclass(frozen=True)
class Link:
    """An increment's record, and how it joins the one before."""

    increment: Increment
    record: Record | None
    previous_dial_mm: float | None = None
    gap_mm: float = 0.0  # compression between the last reading before and this one's first
    remark: str = ""
    doubtful: bool = False


def _read_records(
    increments: Sequence[Increment], compression: Compression | None, zeroed: bool = False
) -> list[Link]:
    links: list[Link] = []
    ends_mm: dict[int, float] = {}
    for increment in increments:
        previous_mm = 0.0 if zeroed else ends_mm.get(increment.number - 1)
        if len(increment.elapsed_min) != len(increment.dial_mm):
            raise DataError(f"Increment {increment.number} has unequal numbers of times and dials.")
        if len(increment.dial_mm) == 0:
            links.append(Link(increment, None, remark="No readings.", doubtful=increment.finished))
            continue
        try:
            record = clean_record(
                increment.elapsed_min,
                increment.dial_mm,
                compression=compression,
                excluded_min=increment.choices.excluded_min,
                previous_dial_mm=previous_mm,
            )
        except DataError as reason:
            links.append(Link(increment, None, remark=str(reason), doubtful=increment.finished))
        else:
            links.append(Link(increment, record, previous_mm))
            ends_mm[increment.number] = record.dial_end_mm
    return links


def infer_direction(increments: Sequence[Increment]) -> tuple[Compression, str]:
    """Which way the dial goes in compression, and a sentence that says how we know."""
    moved = [
        (link.increment.stress_kpa, link.record.movement_mm)
        for link in _read_records(increments, None)
        if link.record
    ]
    # The first increment has no vote here, since a soil may swell when it is flooded.
    with_load_mm = sum(
        movement_mm if after > before else -movement_mm
        for (before, _), (after, movement_mm) in pairwise(moved)
        if before is not None and after is not None and not same_stress(before, after)
    )
    direction: Compression = (
        "rises" if (with_load_mm or sum(movement for _, movement in moved)) >= 0 else "falls"
    )
    evidence = (
        "that is how it moved with the load"
        if with_load_mm
        else "the record is assumed to show compression, not swelling"
    )
    return direction, f"It is taken that the dial {direction} in compression: {evidence}."


def link_records(increments: Sequence[Increment], compression: Compression) -> list[Link]:
    """Clean each record, and settle what happened between it and the one before."""
    links = _read_records(increments, compression)
    sign = 1 if compression == "rises" else -1
    if zeroed := _zeroed_throughout([link.record for link in links if link.record], sign):
        links = _read_records(increments, compression, zeroed)
    read = [(place, link, link.record) for place, link in enumerate(links) if link.record]
    for (_, before, earlier), (place, link, record) in pairwise(read):
        gap_mm, remark, doubtful = _gap(
            before.increment, earlier, link.increment, record, sign, zeroed
        )
        links[place] = Link(link.increment, record, link.previous_dial_mm, gap_mm, remark, doubtful)
    return links


def _zeroed_throughout(records: Sequence[Record], sign: int) -> bool:
    """Whether most increments start afresh near zero, even those with no reading at t = 0."""
    afresh = [
        abs(record.dial_start_mm) < abs(record.dial_end_mm)
        and record.dial_start_mm * record.movement_mm >= 0
        and sign * (record.dial_start_mm - earlier.dial_end_mm) < -_SLIGHT_MM / 5
        and abs(record.dial_start_mm) < 2 * abs(record.movement_mm)
        for earlier, record in pairwise(records)
        if record.settlement_mm > 0
    ]
    return len(afresh) > 1 and 2 * sum(afresh) > len(afresh)


def _gap(
    before: Increment,
    earlier: Record,
    increment: Increment,
    record: Record,
    sign: int,
    zeroed: bool,
) -> tuple[float, str, bool]:
    """The compression between two records, a remark on it, and whether to warn."""
    gap_mm = sign * (record.dial_start_mm - earlier.dial_end_mm)
    skipped = increment.number - before.number > 1
    if abs(record.dial_start_mm) < _SAME_MM:
        if skipped and abs(gap_mm) >= _SAME_MM:
            lost = f"so any movement since increment {before.number} is missing from the height"
            return 0.0, f"The dial was set to zero, {lost}.", True
        # The record's own notes tell of a single zeroing.
        return 0.0, "The dial was set to zero for this increment." if zeroed else "", False
    if abs(gap_mm) < _SAME_MM:
        return gap_mm, "", False
    if abs(record.dial_start_mm - earlier.dial_start_mm) < _SAME_MM and abs(gap_mm) > _SAME_MM * 10:
        return 0.0, "The dial was set back to its starting value for this increment.", False
    late_start = record.elapsed_min[0] > 0 and not skipped
    # What the load may have done before the first reading was taken.
    unseen_mm = 2 * abs(record.movement_mm) if late_start else 0.0
    expected = gap_mm * record.settlement_mm > 0 and abs(gap_mm) <= unseen_mm
    large = abs(gap_mm) > _SLIGHT_MM and not expected
    moved = f"{abs(gap_mm):.3f} mm between increment {before.number} and the first reading here"
    if large and gap_mm < 0 and not skipped:
        return 0.0, f"The dial went back {moved}; this is taken as a reset, not as swelling.", True
    kind = "compression" if gap_mm > 0 else "swelling"
    return gap_mm, f"The dial moved {moved}; this is counted as {kind}.", large


class Deflection:
    """The frame's own deflection under a stress, from a calibration table."""

    def __init__(self, table: Sequence[tuple[float, float]]) -> None:
        for stress_kpa, deflection_mm in table:
            if not (0 <= stress_kpa < math.inf and 0 <= deflection_mm < math.inf):
                raise DataError(
                    f"A frame deflection of {deflection_mm:g} mm at {stress_kpa:g} kPa is "
                    "impossible: give both as positive numbers."
                )
        if len(dict(table)) < len({tuple(pair) for pair in table}):
            raise DataError("The frame's deflection table gives two values for one stress.")
        self._stresses_kpa, self._deflections_mm = zip(
            *sorted(({0.0: 0.0} | dict(table)).items()), strict=True
        )

    def at(self, stress_kpa: float) -> float:
        """Beyond the table, its last value."""
        return float(np.interp(stress_kpa, self._stresses_kpa, self._deflections_mm))

    def covers(self, stress_kpa: float | None) -> bool:
        highest_kpa = self._stresses_kpa[-1]
        return stress_kpa is not None and (
            stress_kpa <= highest_kpa or same_stress(stress_kpa, highest_kpa)
        )

"""What the sheets of repeated trials have in common."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from analysis.errors import DataError
from analysis.water_content import MOST_WATER_PCT
from daq.methods.bench.declaration import Entry, Filled, Lack, Values, unrecorded
from daq.methods.bench.kinds.water import NATURAL_WATER_RANGE, TIN, water_of

DISCARDED = Entry(
    "discarded",
    "Discarded",
    kind="flag",
    words=("discard", "rejected"),
    help="Leave the row out of the result, but keep it on the sheet.",
)
REMARKS = Entry("remarks", "Remarks", kind="text")

# The head of IS 2720 Part 5, Appendix A.
LIMITS_HEAD = (
    Entry("room_temperature_c", "Room temperature", "°C", places=1, least=-20, most=60),
    Entry(
        "natural_water_pct",
        "Natural water content",
        "%",
        places=1,
        most=MOST_WATER_PCT,
        range=NATURAL_WATER_RANGE,
        shared=True,
        option="natural-water",
    ),
    Entry(
        "history",
        "History of the sample",
        kind="choice",
        choices=("natural", "air-dried", "oven-dried", "unknown"),
        help="The state of the soil before water was mixed in.",
    ),
    Entry("soaking_h", "Period of soaking", "h", places=1, most=10_000),
)


def computed_rows(
    filled: Filled, compute: Callable[[int, Values], dict[str, float]]
) -> dict[int, dict[str, float]]:
    """Each row's computed boxes. A discarded row may be impossible: that is why it is discarded."""
    rows: dict[int, dict[str, float]] = {}
    for number, row in filled.rows.items():
        try:
            rows[number] = compute(number, row)
        except DataError:
            if not row.get("discarded"):
                raise
            rows[number] = {}
    return rows


def complete_rows(
    filled: Filled, needed: Sequence[Entry]
) -> tuple[dict[int, Values], tuple[str, ...]]:
    """Of the rows that are not discarded: those with every box needed, and what the rest lack."""
    complete, missing = {}, []
    for number, row in filled.rows.items():
        if row.get("discarded"):
            continue
        if lacking := [entry.label.lower() for entry in needed if entry.key not in row]:
            missing.append(f"trial {number}: {', '.join(lacking)}")
        else:
            complete[number] = row
    return complete, tuple(missing)


def tin_boxes(number: int, row: Values) -> dict[str, float]:
    """The computed boxes of a trial that is one water content."""
    boxes = water_of(row, f"Trial {number}")
    if boxes.get("water_pct", 0) > MOST_WATER_PCT:
        raise DataError(
            f"Trial {number}: no soil has a water content of {boxes['water_pct']:.4g} %. "
            "Check the dry mass and the empty container."
        )
    return boxes


def waters_pct(filled: Filled, rows: Mapping[int, Values], discarded: bool) -> dict[int, float]:
    """The water contents of the rows that are discarded, or of those that are not."""
    return {
        number: boxes["water_pct"]
        for number, boxes in rows.items()
        if "water_pct" in boxes and bool(filled.rows[number].get("discarded")) == discarded
    }


def weighings_awaited(row: Values) -> list[str]:
    """What a row still needs before it has a water content, in words."""
    if "water_pct" in row:
        return []
    names = ("the empty container's mass", "the wet mass", "the oven-dry mass")
    lacking = [name for key, name in zip(TIN.weighings, names, strict=True) if key not in row]
    return ["the water content"] if len(lacking) == len(names) else lacking


def awaited(
    filled: Filled, lacks: Callable[[Values], Sequence[str]], row_name: str = "Trial"
) -> Iterator[str]:
    """A sentence for each row that has been begun and not finished."""
    for number, row in filled.rows.items():
        begun = any(key != "discarded" for key in row)
        if begun and not row.get("discarded") and (lacking := lacks(row)):
            yield f"{row_name} {number} does not count until it has {' and '.join(lacking)}."


def unrecorded_history(clause: str) -> Lack:
    return unrecorded("history", "The history of the sample", clause)


def unrecorded_soaking(clause: str) -> Lack:
    return unrecorded("soaking_h", "The period of soaking", clause)


def soaking_notes(head: Values) -> tuple[str, ...]:
    return () if "soaking_h" in head else ("The period of soaking was not recorded.",)

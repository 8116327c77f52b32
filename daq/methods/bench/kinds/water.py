"""The boxes of a water content, which most sheets have in every row."""

from analysis.errors import DataError, naming
from analysis.physical import Range
from analysis.water_content import MOST_WATER_PCT, water_content_pct
from daq.methods.bench.declaration import Container, Entry, Values

TIN = Container("tin", "tin_g", ("tin_wet_g",), "tin_dry_g")

# Advice on a water content that is unusually low, or unusually high.
IF_TOO_DRY = "Check that water contents are percentages, not fractions: write 25 for 0.25."
IF_TOO_WET = (
    "Only bentonite, peat and some volcanic soils hold so much water. Check the decimal point, "
    "and the masses of the dry soil and of the empty container."
)
ANY_WATER_CONTENT = Range((0, MOST_WATER_PCT))
NATURAL_WATER_RANGE = Range(
    (0, MOST_WATER_PCT),
    (1, 200),
    f"Only dry sand and gravel hold so little water. {IF_TOO_DRY}",
    IF_TOO_WET,
)

_VESSELS = ("container", "can", "tin", "tare", "cup", "dish")


def _gross(*states: str) -> tuple[str, ...]:
    """Headings that people give to the mass of a container with soil in one of these states."""
    return (*states, *(f"{each} {state}" for each in (*_VESSELS, "gross") for state in states))


WATER_COLUMNS = (
    Entry("tin", "Container No.", kind="text", words=("container", "can", "tin no", "can no")),
    Entry("tin_g", "Container", "g", instrument="balance", words=(*_VESSELS, "empty", "w1", "m1")),
    Entry(
        "tin_wet_g",
        "Container + wet soil",
        "g",
        instrument="balance",
        words=(*_gross("wet", "moist"), "w2", "m2"),
    ),
    Entry(
        "tin_dry_g",
        "Container + oven-dry soil",
        "g",
        instrument="balance",
        words=(*_gross("dry", "dried"), "w3", "m3"),
    ),
    Entry("water_g", "Water", "g", filled="computed"),
    Entry("dry_soil_g", "Oven-dry soil", "g", filled="computed"),
    Entry(
        "water_pct",
        "Water content",
        "%",
        places=1,
        most=MOST_WATER_PCT,
        filled="either",
        words=("water content", "moisture content", "moisture", "w", "mc"),
    ),
)

_AGREE_PCT = 0.5  # how far a typed water content may be from what its masses give


def water_of(row: Values, place: str) -> dict[str, float]:
    """The row's computed boxes: from its three masses, else its typed water content, else none."""
    typed_pct = row.get("water_pct")
    if any(key not in row for key in TIN.weighings):
        return {} if typed_pct is None else {"water_pct": typed_pct}
    tin_g, wet_g, dry_g = (row[key] for key in TIN.weighings)
    with naming(place):
        water_pct = water_content_pct(tin_g, wet_g, dry_g)
    if typed_pct is not None and abs(typed_pct - water_pct) > _AGREE_PCT:
        raise DataError(
            f"{place}: the masses give a water content of {water_pct:.1f} %, "
            f"but {typed_pct:g} % is written. Correct or clear one of them."
        )
    return {"water_g": wet_g - dry_g, "dry_soil_g": dry_g - tin_g, "water_pct": water_pct}

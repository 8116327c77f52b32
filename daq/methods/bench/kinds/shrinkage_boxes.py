"""The boxes and the results of the shrinkage sheet."""

from dataclasses import replace

from analysis.physical import Range
from analysis.shrinkage import MERCURY_G_ML
from analysis.water_content import MOST_WATER_PCT
from daq.methods.bench.declaration import Entry
from daq.methods.bench.kinds import plastic_limit, repeats, specific_gravity
from daq.methods.bench.kinds.water import ANY_WATER_CONTENT, IF_TOO_DRY, IF_TOO_WET

INDEX_RANGE = Range((-MOST_WATER_PCT, MOST_WATER_PCT))  # both of its limits are checked themselves

_CHECK_UNITS = "Check that the masses are in g, not kg, and the volumes in ml."
_LIMIT_RANGE = Range(
    (1, 1000),
    (5, 50),
    "A dry pat has more pores than this. Check its volume, and the specific gravity.",
    f"Only peat and some volcanic soils dry so loose. {_CHECK_UNITS}",
)
_RATIO_RANGE = Range((0.05, 6), (1.0, 2.4), _CHECK_UNITS, _CHECK_UNITS)
_VOLUMETRIC_RANGE = Range((0, 10_000), (0, 400), if_high=IF_TOO_WET)
_GIVEN_WATER_RANGE = Range((0, MOST_WATER_PCT), (2, 200), IF_TOO_DRY, IF_TOO_WET)

_REMOULDED = ("specimen", ("remoulded",))
_BY_VOLUMES = ("route", ("volumes",))
_BY_GRAVITY = ("route", ("specific-gravity",))


def _volume_columns(state: str, mercury: str, *words: str) -> tuple[Entry, ...]:
    """The evaporating dish is called a basin in keys, to tell it from the shrinkage dish."""
    basin = f"Evaporating dish ({state} volume)"
    entries = (
        Entry(f"{state}_basin", f"{basin} No.", kind="text"),
        Entry(f"{state}_basin_g", basin, "g", places=1, instrument="balance"),
        Entry(
            f"{state}_basin_mercury_g",
            f"Evaporating dish + {mercury}",
            "g",
            places=1,
            instrument="balance",
        ),
        Entry(f"{state}_mercury_g", mercury.capitalize(), "g", places=1, filled="either"),
        Entry(f"{state}_ml", f"Volume of {state} pat", "ml", filled="either", words=words),
    )
    return tuple(replace(entry, when=_BY_VOLUMES) if state == "wet" else entry for entry in entries)


def _from_plastic_limit(entry: Entry) -> Entry:
    return replace(
        entry, places=1, may_be_whole=True, most=MOST_WATER_PCT, shared=True, when=_REMOULDED
    )


HEAD = (
    Entry(
        "specimen",
        "Specimen",
        kind="choice",
        choices=("remoulded", "undisturbed"),
        default="remoulded",
    ),
    Entry(
        "route",
        "Calculated from",
        kind="choice",
        choices=("volumes", "specific-gravity"),
        when=_REMOULDED,
        help="If left empty, volumes, unless the pats were measured only when dry.",
    ),
    Entry(
        "fraction",
        "Soil fraction taken",
        kind="text",
        default="Passing the 425-micron IS Sieve",
        when=_REMOULDED,
    ),
    Entry(
        "sampling",
        "Field compaction and sampling method",
        kind="text",
        when=("specimen", ("undisturbed",)),
    ),
    specific_gravity.HEAD_BOX,
    Entry(
        "mercury_g_ml",
        "Unit weight of mercury",
        "g/ml",
        places=2,
        default=MERCURY_G_ML,
        least=13,
        most=14,
    ),
    _from_plastic_limit(
        Entry(
            "plastic_limit_pct",
            "Plastic limit",
            "%",
            range=plastic_limit.RANGE,
            option="plastic-limit",
        )
    ),
    _from_plastic_limit(
        Entry("plasticity_index", "Plasticity index", range=plastic_limit.INDEX_RANGE)
    ),
    Entry(
        "given_water_pct",
        "Given water content",
        "%",
        places=1,
        most=MOST_WATER_PCT,
        range=_GIVEN_WATER_RANGE,
        help="Volumetric shrinkage is reckoned from this; if left empty, from the wet pats'.",
    ),
    repeats.REMARKS,
)

COLUMNS = (
    Entry("dish", "Shrinkage dish No.", kind="text", words=("dish",)),
    Entry(
        "dish_g",
        "Shrinkage dish",
        "g",
        instrument="balance",
        words=("dish", "tare", "container"),
    ),
    Entry(
        "dish_wet_g",
        "Dish + wet pat",
        "g",
        instrument="balance",
        when=_BY_VOLUMES,
        words=("dish wet soil", "container wet", "shrinkage dish wet soil pat"),
    ),
    Entry(
        "dish_dry_g",
        "Dish + oven-dry pat",
        "g",
        instrument="balance",
        words=("dish dry soil", "container dry", "dish dry pat", "shrinkage dish dry soil pat"),
    ),
    Entry(
        "wet_g",
        "Wet pat",
        "g",
        filled="either",
        when=_BY_VOLUMES,
        words=("wet mass", "wet weight", "wet soil", "wet soil pat"),
    ),
    Entry(
        "dry_g",
        "Oven-dry pat",
        "g",
        filled="either",
        words=("dry mass", "dry weight", "dry soil", "dry pat", "dry soil pat"),
    ),
    Entry("water_g", "Water", "g", filled="computed", when=_BY_VOLUMES),
    Entry("water_pct", "Water content", "%", places=1, filled="computed", when=_BY_VOLUMES),
    *_volume_columns("wet", "mercury filling the dish", "wet volume", "initial volume", "v"),
    *_volume_columns("dry", "mercury displaced", "dry volume", "final volume", "vo", "vd"),
    Entry("shrunk_pct", "100 (V − Vo) / Wo", "%", places=1, filled="computed", when=_BY_VOLUMES),
    Entry("dry_ml_g", "Vo / Wo", "ml/g", places=3, filled="computed", when=_BY_GRAVITY),
    Entry("grains_ml_g", "1 / G", "ml/g", places=3, filled="computed", when=_BY_GRAVITY),
    Entry("pat_limit_pct", "Shrinkage limit", "%", places=1, filled="computed"),
    Entry("pat_ratio", "Shrinkage ratio", filled="computed"),
    repeats.DISCARDED,
)

RESULTS = (
    Entry("shrinkage_limit_pct", "Shrinkage limit", "%", places=1, range=_LIMIT_RANGE, shared=True),
    Entry("shrinkage_ratio", "Shrinkage ratio", range=_RATIO_RANGE),
    Entry(
        "shrinkage_index",
        "Shrinkage index (2.1.1)",
        places=1,
        range=INDEX_RANGE,
        shared=True,
        labelled=False,
        when=_REMOULDED,
    ),
    Entry(
        "shrinkage_index_from_ip",
        "Plasticity index less shrinkage limit (7.3)",
        places=1,
        range=INDEX_RANGE,
        labelled=False,
        when=_REMOULDED,
    ),
    Entry(
        "volumetric_shrinkage_pct",
        "Volumetric shrinkage",
        "%",
        places=1,
        range=_VOLUMETRIC_RANGE,
    ),
    Entry(
        "shrinkage_from_water_pct",
        "On drying from a water content of",
        "%",
        places=1,
        range=ANY_WATER_CONTENT,
        labelled=False,
    ),
)

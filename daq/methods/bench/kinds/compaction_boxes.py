"""The boxes and the results of the compaction sheet."""

from dataclasses import replace

from analysis.physical import Range
from daq.methods.bench.declaration import Entry
from daq.methods.bench.kinds import repeats, specific_gravity
from daq.methods.bench.kinds.water import IF_TOO_DRY, IF_TOO_WET, WATER_COLUMNS

_CHECK_MOULD = "Check the volume of the mould, the mass of the empty mould, and the units."
_DENSITY_RANGE = Range(
    (0.1, 6),
    (1.0, 2.5),
    f"Only peat, ash and some volcanic soils are so light. {_CHECK_MOULD}",
    f"Only ores and slags are so dense. {_CHECK_MOULD}",
)
_OPTIMUM_RANGE = Range((1, 1000), (3, 60), IF_TOO_DRY, IF_TOO_WET)

_STABILIZED = ("stabilizer", ("solid", "fluid"))
_SOLID = ("stabilizer", ("solid",))
_FILLED = ("wet", "full", "filled", "sample", "specimen")  # as headings speak of a full mould

HEAD = (
    Entry("effort", "Type of compaction", kind="choice", choices=("light", "heavy")),
    Entry(
        "mould_ml",
        "Volume of the mould",
        "ml",
        places=0,
        default=1000.0,
        least=10,
        most=1e5,
        words=("mould volume", "mold volume", "volume", "mold"),
        help="The mould's own volume: nominally 1000 or 2250.",
    ),
    Entry(
        "mould_g",
        "Empty mould",
        "g",
        places=0,
        words=("mould", "mold"),
        help="For every row that does not give its own.",
    ),
    Entry("rammer_kg", "Weight of the rammer", "kg", filled="computed"),
    Entry("fall_mm", "Height of fall", "mm", kind="whole", filled="computed"),
    Entry("layers", "Layers", kind="whole", filled="computed"),
    Entry("blows", "Blows per layer", kind="whole", filled="computed"),
    Entry("retained_20_pct", "(a) Retained on 20 mm", "%", places=1, most=100, filled="either"),
    Entry("passing_20_pct", "(b) Passing 20 mm", "%", places=1, most=100, filled="either"),
    Entry("passing_4_75_pct", "(c) Passing 4.75 mm", "%", places=1, most=100),
    Entry("fraction_ratio", "Ratio of (b) to (c)", filled="computed"),
    Entry("stabilizer", "Stabilizer", kind="choice", choices=("none", "solid", "fluid")),
    Entry("stabilizer_name", "Stabilizer used", kind="text", when=_STABILIZED),
    Entry(
        "stabilizer_pct",
        "Stabilizer content",
        "%",
        places=1,
        most=100,
        when=_STABILIZED,
        words=("stabiliser", "stabiliser content"),
        help="By weight of dry soil.",
    ),
    replace(specific_gravity.HEAD_BOX, label="Specific gravity of the soil"),
    Entry(
        "stabilizer_specific_gravity",
        "Specific gravity of the stabilizer",
        least=0.5,
        most=6,
        when=_STABILIZED,
    ),
    Entry("combined_specific_gravity", "Combined specific gravity", filled="computed", when=_SOLID),
    repeats.REMARKS,
)

COLUMNS = (
    Entry(
        "empty_mould_g",
        "Empty mould",
        "g",
        places=0,
        instrument="balance",
        filled="either",
        unless="mould_g",
        words=("mould", "mold", "empty mold", "mould base plate", "wm"),
    ),
    Entry(
        "mould_soil_g",
        "Mould + compacted soil",
        "g",
        places=0,
        instrument="balance",
        words=(
            "mould soil",
            "mold soil",
            "mould wet soil",
            "mold wet soil",
            "mold compacted soil",
            "mould compacted soil stabilizer mixture",
            *(f"{mould} {word}" for mould in ("mould", "mold") for word in _FILLED),
        ),
    ),
    Entry(
        "soil_g", "Compacted soil", "g", places=0, filled="either", words=("compacted wet soil",)
    ),
    Entry(
        "wet_density_g_cm3",
        "Wet density",
        "g/cm³",
        places=3,
        filled="either",
        words=("wet density", "bulk density", "wet unit weight", "bulk unit weight"),
    ),
    *WATER_COLUMNS,
    Entry(
        "fluid_pct",
        "Fluid stabilizer content",
        "%",
        places=1,
        most=100,
        filled="either",
        when=("stabilizer", ("fluid",)),
        words=("fluid stabilizer", "fluid"),
    ),
    Entry(
        "dry_density_g_cm3",
        "Dry density",
        "g/cm³",
        places=3,
        filled="either",
        words=("dry density", "dry unit weight", "density", "dd"),
    ),
    Entry("air_voids_pct", "Air voids", "%", places=1, filled="computed"),
    repeats.DISCARDED,
)

RESULTS = (
    Entry("mdd_g_cm3", "Maximum dry density", "g/cm³", range=_DENSITY_RANGE, shared=True),
    Entry("omc_pct", "Optimum moisture content", "%", places=1, range=_OPTIMUM_RANGE, shared=True),
)

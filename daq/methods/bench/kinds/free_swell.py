"""The free swell sheet."""

from statistics import fmean

from analysis.errors import naming
from analysis.free_swell import free_swell_pct
from analysis.physical import Range
from daq.methods.bench.declaration import AgsLayout, Doubt, Entry, Filled, Findings, Sheet
from daq.methods.bench.figures.limits import repeats_figure
from daq.methods.bench.kinds import repeats
from daq.view import ags

RANGE = Range(
    (-60, 5000),
    (-60, 300),
    "Check that the volumes in water and in kerosene were not exchanged.",
    "Only bentonite swells so much. Check both volumes, and that they have the same unit.",
)

_VOLUMES = (
    Entry(
        "water_ml",
        "Volume in water",
        "ml",
        places=1,
        most=2000,
        words=("water", "distilled water", "soil volume water", "vd", "vw"),
    ),
    Entry(
        "kerosene_ml",
        "Volume in kerosene",
        "ml",
        places=1,
        most=2000,
        words=("kerosene", "soil volume kerosene", "vk"),
    ),
)


def _calculate(filled: Filled) -> Findings:
    complete, missing = repeats.complete_rows(filled, _VOLUMES)
    trials = {}
    for number, row in complete.items():
        with naming(f"Trial {number}"):
            trials[number] = free_swell_pct(row["water_ml"], row["kerosene_ml"])
    if not trials:
        return Findings(missing=missing or ("the volumes in water and in kerosene",))
    mean_pct = fmean(trials.values())
    return Findings(
        results={"free_swell_pct": mean_pct},
        figures=(
            repeats_figure(
                "Free swell index", trials, {}, mean_pct, 0, axis="Free swell (%)", least_span=20
            ),
        ),
        rows={number: {"swell_pct": swell_pct} for number, swell_pct in trials.items()},
        missing=missing,
        doubts=tuple(
            Doubt(
                f"Trial {number} takes less room in water than in kerosene. Kaolinitic soils can; "
                "otherwise check that the cylinders were not exchanged.",
                ("free_swell_pct",),
            )
            for number, swell_pct in trials.items()
            if swell_pct < 0
        ),
        notes=("Free swell = 100 (volume in water − volume in kerosene) / volume in kerosene.",),
    )


SHEET = Sheet(
    kind="free-swell",
    title="Free swell",
    standard="",
    calculate=_calculate,
    head=(repeats.REMARKS,),
    columns=(
        *_VOLUMES,
        Entry("swell_pct", "Free swell", "%", places=0, filled="computed"),
        repeats.DISCARDED,
    ),
    results=(Entry("free_swell_pct", "Free swell index", "%", places=0, range=RANGE, shared=True),),
    summary={"free_swell_pct": "Free swell"},
    ags=AgsLayout(
        ags.user_defined_group(
            "LFSI",
            "Free swell index",
            ags.Heading("LFSI_FSI", "DP", "%", "Free swell index, water against kerosene"),
        ),
        {"LFSI_FSI": "free_swell_pct"},
    ),
)

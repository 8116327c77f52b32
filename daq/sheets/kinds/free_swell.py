"""The free swell sheet."""

from statistics import fmean

from analysis.errors import DataError
from analysis.free_swell import free_swell_pct
from daq.figures.limits import repeats_figure
from daq.sheets.declaration import Entry, Filled, Findings, Sheet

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
    trials, missing = {}, []
    for number, row in filled.rows.items():
        if row.get("discarded"):
            continue
        if awaited := [entry.label.lower() for entry in _VOLUMES if entry.key not in row]:
            missing.append(f"trial {number}: {', '.join(awaited)}")
            continue
        try:
            trials[number] = free_swell_pct(row["water_ml"], row["kerosene_ml"])
        except DataError as error:
            raise DataError(f"Trial {number}: {error}") from None
    if not trials:
        return Findings(missing=tuple(missing) or ("the volumes in water and in kerosene",))
    mean_pct = fmean(trials.values())
    return Findings(
        results={"free_swell_pct": mean_pct},
        figures=(
            repeats_figure(
                "Free swell index", trials, {}, mean_pct, 0, axis="Free swell (%)", least_span=20
            ),
        ),
        rows={number: {"swell_pct": swell_pct} for number, swell_pct in trials.items()},
        missing=tuple(missing),
        warnings=tuple(
            f"Trial {number} takes less room in water than in kerosene. Kaolinitic soils can; "
            "otherwise check that the cylinders were not exchanged."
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
    head=(Entry("remarks", "Remarks", kind="text"),),
    columns=(
        *_VOLUMES,
        Entry("swell_pct", "Free swell", "%", places=1, filled="computed"),
        Entry("discarded", "Discarded", kind="flag"),
    ),
    results=(Entry("free_swell_pct", "Free swell index", "%", places=0, shared=True),),
)

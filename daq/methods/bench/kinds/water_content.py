"""The natural water content of a sample, by oven drying."""

from statistics import fmean

from analysis.repeats import scatter_warnings, slip_warnings
from daq.methods.bench.declaration import (
    AgsLayout,
    Doubt,
    Entry,
    Filled,
    Findings,
    Sheet,
    TableHints,
)
from daq.methods.bench.figures.limits import repeats_figure
from daq.methods.bench.kinds import repeats
from daq.methods.bench.kinds.water import NATURAL_WATER_RANGE, TIN, WATER_COLUMNS
from daq.view import ags


def _calculate(filled: Filled) -> Findings:
    rows = repeats.computed_rows(filled, repeats.tin_boxes)
    waters_pct = repeats.waters_pct(filled, rows, discarded=False)
    awaited = tuple(repeats.awaited(filled, repeats.weighings_awaited))
    if not waters_pct:
        return Findings(
            rows=rows, missing=awaited or ("A container weighed empty, wet and oven-dry.",)
        )
    mean_pct = fmean(waters_pct.values())
    left_out = repeats.waters_pct(filled, rows, discarded=True)
    return Findings(
        results={"natural_water_pct": mean_pct},
        rows=rows,
        complete=not awaited,
        warnings=(*scatter_warnings(waters_pct), *awaited),
        doubts=tuple(Doubt(words, ("natural_water_pct",)) for words in slip_warnings(waters_pct)),
        notes=("Water content is the mass of water as a percentage of the oven-dry soil's.",),
        figures=(repeats_figure("Natural water content", waters_pct, left_out, mean_pct, 1),),
    )


SHEET = Sheet(
    kind="water-content",
    title="Water content",
    standard="",
    calculate=_calculate,
    head=(repeats.REMARKS,),
    columns=(*WATER_COLUMNS, repeats.DISCARDED),
    containers=(TIN,),
    results=(
        Entry(
            "natural_water_pct",
            "Natural water content",
            "%",
            places=1,
            range=NATURAL_WATER_RANGE,
            shared=True,
        ),
    ),
    table_hints=TableHints(name_pattern=r"natural (water|moisture)|^(nmc|wn)$"),
    summary={"natural_water_pct": "Water content"},
    ags=AgsLayout(
        ags.laboratory_group("LNMC", "LNMC_MC:X:% LNMC_REM LNMC_METH LNMC_LAB TEST_STAT"),
        {"LNMC_MC": "natural_water_pct"},
    ),
)

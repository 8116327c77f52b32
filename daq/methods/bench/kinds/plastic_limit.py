"""The plastic limit sheet, with the indices (IS 2720 Part 5, 7 to 11 and Appendix A)."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace

from analysis.physical import Range
from analysis.plastic_limit import (
    LEAST_TRIALS,
    Indices,
    crossed_limits_warning,
    indices,
    plastic_limit,
    u_line_warning,
)
from analysis.repeats import slip_warnings
from analysis.water_content import MOST_WATER_PCT
from daq.methods.bench.declaration import (
    AgsLayout,
    CalculatedSheet,
    Doubt,
    Entry,
    Filled,
    Findings,
    Lack,
    SharedRow,
    Sheet,
    TableHints,
    Values,
)
from daq.methods.bench.figures.limits import consistency_figure, repeats_figure
from daq.methods.bench.kinds import conditions, liquid_limit, repeats
from daq.methods.bench.kinds.water import (
    ANY_WATER_CONTENT,
    IF_TOO_DRY,
    IF_TOO_WET,
    TIN,
    WATER_COLUMNS,
)
from daq.view import ags

RANGE = Range((2, MOST_WATER_PCT), (8, 100), IF_TOO_DRY, IF_TOO_WET)
INDEX_RANGE = ANY_WATER_CONTENT  # the calculation also compares it with the U-line

_TOUGHNESS_RANGE = Range((0, math.inf), (0, 20), if_high="Check the flow index.")
_LIQUIDITY_RANGE = Range(
    (-math.inf, math.inf),
    (-math.inf, 6),
    if_high="Even a quick clay is seldom so wet. Check the natural water content and both limits.",
)
_CONSISTENCY_RANGE = Range((-math.inf, math.inf))  # 1 less the liquidity index, which is checked
_LIMIT_AND_INDEX = ("plastic_limit_pct", "plasticity_index")


def _calculate(filled: Filled) -> Findings:
    rows = repeats.computed_rows(filled, repeats.tin_boxes)
    history = filled.head.get("history", "unknown")
    return replace(_find(filled, rows), head={"history": history}, rows=rows)


def _find(filled: Filled, rows: Mapping[int, Values]) -> Findings:
    waters_pct = repeats.waters_pct(filled, rows, discarded=False)
    if filled.head.get("non_plastic"):
        unused = ("The soil is marked as non-plastic, so the trials are not used.",)
        return Findings(
            {"non_plastic": True},
            warnings=unused if waters_pct else (),
            notes=("No thread could be rolled: the plasticity index is Np, non-plastic (8.2 a).",),
        )
    awaited = tuple(repeats.awaited(filled, repeats.weighings_awaited))
    if not waters_pct:
        wanted = f"{LEAST_TRIALS} portions of crumbled thread, or a mark that it is non-plastic."
        return Findings(missing=awaited or (wanted,))
    limit = plastic_limit(waters_pct)
    left_out = repeats.waters_pct(filled, rows, discarded=True)
    found = Findings(
        {"plastic_limit_pct": limit.plastic_limit_pct, "non_plastic": False},
        complete=len(waters_pct) >= LEAST_TRIALS,
        warnings=(*limit.warnings, *awaited),
        doubts=tuple(Doubt(words, _LIMIT_AND_INDEX) for words in slip_warnings(waters_pct)),
        notes=repeats.soaking_notes(filled.head),
        figures=(
            repeats_figure("Plastic limit", waters_pct, left_out, limit.plastic_limit_pct, 0),
        ),
    )
    return _with_indices(found, limit.plastic_limit_pct, filled)


def _with_indices(found: Findings, plastic_pct: float, filled: Filled) -> Findings:
    head = filled.head
    liquid_pct, natural_pct = head.get("liquid_limit_pct"), head.get("natural_water_pct")
    if liquid_pct is None:
        return replace(found, notes=(*found.notes, "The indices need the liquid limit."))
    derived = indices(liquid_pct, plastic_pct, head.get("flow_index"), natural_pct)
    known = {key: value for key, value in asdict(derived).items() if value is not None}
    figures, places = found.figures, filled.places_of_limit("liquid_limit_pct")
    if derived.plasticity_index:
        figures = (consistency_figure(plastic_pct, derived, natural_pct, places), *figures)
    unlikely = (
        crossed_limits_warning(liquid_pct, plastic_pct),
        u_line_warning(liquid_pct, derived.plasticity_index),
    )
    return replace(
        found,
        doubts=(*found.doubts, *(Doubt(words, _LIMIT_AND_INDEX) for words in unlikely if words)),
        results={**found.results, **known},
        places={"plasticity_index": places},
        notes=(*found.notes, *_index_notes(derived)),
        figures=figures,
    )


def _index_notes(derived: Indices) -> Iterator[str]:
    yield "The indices are calculated from the limits as reported."
    if derived.toughness_index is None:
        yield "The toughness index needs the flow index, which only the four-trial cup test gives."
    if not derived.plasticity_index:
        yield (
            "The plastic limit is not below the liquid limit, so the plasticity index is zero "
            "(8.2 b), and there is no liquidity or consistency index."
        )
    elif derived.liquidity_index is None:
        yield "The liquidity and consistency indices need the natural water content."


def _report_lacks(sheet: CalculatedSheet) -> Iterator[Lack]:
    clause = "IS 2720 Part 5, 7.4.3"
    if "history" not in sheet.given.head:
        yield repeats.unrecorded_history(clause)
    if "soaking_h" not in sheet.given.head:
        yield repeats.unrecorded_soaking(clause)


def _ags_cells(sheet: CalculatedSheet) -> ags.Cells:
    if sheet.reported["non_plastic"]:
        return {"LLPL_PL": "NP", "LLPL_REM": "Non-plastic"}
    if sheet.reported["plasticity_index"] is None:
        return {}
    liquid = ags.exact(
        sheet.head["liquid_limit_pct"], sheet.filled.places_of_limit("liquid_limit_pct")
    )
    return {"LLPL_REM": f"The indices take a liquid limit of {liquid} %"}


def _takes_limit_of(plastic: CalculatedSheet, liquid: CalculatedSheet) -> bool:
    return bool(plastic.head.get("liquid_limit_pct") == liquid.reported["liquid_limit_pct"])


SHEET = Sheet(
    kind="plastic-limit",
    title="Plastic limit",
    standard="IS 2720 Part 5:1985",
    calculate=_calculate,
    condition=conditions.of_limit,
    head=(
        *repeats.LIMITS_HEAD,
        Entry(
            "liquid_limit_pct",
            "Liquid limit",
            "%",
            places=1,
            may_be_whole=True,
            most=MOST_WATER_PCT,
            range=liquid_limit.RANGE,
            shared=True,
            option="liquid-limit",
        ),
        Entry(
            "flow_index",
            "Flow index",
            places=1,
            least=0.1,
            range=liquid_limit.FLOW_INDEX_RANGE,
            shared=True,
        ),
        Entry("non_plastic", "Non-plastic", kind="flag", help="No 3 mm thread can be rolled."),
        repeats.REMARKS,
    ),
    columns=(*WATER_COLUMNS, repeats.DISCARDED),
    containers=(TIN,),
    results=(
        Entry("plastic_limit_pct", "Plastic limit", "%", places=0, range=RANGE, shared=True),
        Entry(
            "non_plastic",
            "Non-plastic",
            kind="flag",
            shared=True,
            in_place_of=_LIMIT_AND_INDEX,
            abbreviation="NP",
        ),
        Entry("plasticity_index", "Plasticity index", places=1, range=INDEX_RANGE, shared=True),
        Entry("toughness_index", "Toughness index", range=_TOUGHNESS_RANGE),
        Entry("liquidity_index", "Liquidity index", range=_LIQUIDITY_RANGE),
        Entry("consistency_index", "Consistency index", range=_CONSISTENCY_RANGE),
    ),
    table_hints=TableHints(
        name_pattern=r"plastic[ _]limit|^(pl|wp)$",
        least_wettest_pct=4.0,
        shares_page_with_liquid_limit=True,
    ),
    least_soil_g=2.0,
    least_water_pct=5.0,
    always_stated=("history", "soaking_h"),  # 7.4.3
    report_lacks=_report_lacks,
    summary={"plastic_limit_pct": "Plastic limit", "plasticity_index": "Plasticity index"},
    ags=AgsLayout(
        liquid_limit.LLPL,
        {
            "LLPL_PL": "plastic_limit_pct",
            "LLPL_PI": "plasticity_index",
            "LLPL_TI": "toughness_index",
            "LLPL_LI": "liquidity_index",
            "LLPL_CI": "consistency_index",
        },
        _ags_cells,
        shared_row=SharedRow(liquid_limit.SHEET.kind, _takes_limit_of),
    ),
)

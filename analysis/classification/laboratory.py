"""Classification from grading and limits (3.5)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from analysis.classification import fractions, plasticity, plausibility
from analysis.classification.fractions import stated, whole
from analysis.classification.outcome import HIGHLY_ORGANIC, Classification, Step, settle
from analysis.classification.plasticity import Organic
from analysis.classification.soil import Soil

_WELL_GRADED_ABOVE_CU = {"G": 4, "S": 6}
# Both ends of each band of the chart, where silt and clay are each most within reach.
_LIQUID_TRIALS_PCT = (1.0, 34.5, 34.6, 35.4, 49.5, 50.5, 1e9)
_PLASTIC_TRIALS_PCT = (0.0, 1e9)
_MEASUREMENTS = {
    "fines": "the percentage of fines, from a sieve analysis",
    "gravel": "the percentage of gravel, from a sieve analysis",
    "cu": "Cu, from D10 and D60",
    "cc": "Cc, from D10, D30 and D60",
    "liquid": "the liquid limit, or that it is not obtainable",
    "plastic": "the plastic limit, or that the soil is non-plastic",
}
_HYDROMETER = (
    "a hydrometer test, to find D10 for Cu and Cc: with {fines:g} % fines, D10 lies below the "
    "finest sieve. Add the hydrometer's points to the sieve sheet"
)
_KINDS = {"M": "Silt", "C": "Clay", "MC": "Between silt and clay"}
_BANDS = {
    "L": ("under 35", "Low"),
    "LI": ("practically 35", "Low to medium"),
    "I": ("between 35 and 50", "Medium"),
    "IH": ("practically 50", "Medium to high"),
    "H": ("over 50", "High"),
}
_ORGANIC = {"no": "Inorganic", "doubtful": "Possibly organic", "yes": "Organic"}


def classify(soil: Soil) -> Classification:
    if soil.peat:
        return replace(HIGHLY_ORGANIC, warnings=tuple(plausibility.warnings(soil)))
    trials: dict[str, Sequence[float]] = {
        **fractions.trials(soil.fines_pct, soil.gravel_pct),
        "cu": _known_or(soil.cu, (1.0, 100.0)),
        "cc": _known_or(soil.cc, (0.5, 2.0)),
        **_limit_trials(soil),
    }
    fines_alone = cache(partial(_fines_alone, soil))

    def groups_of(
        fines: float, gravel: float, cu: float, cc: float, liquid: float, plastic: float
    ) -> list[str] | None:
        grading = {letter: _grading(letter, cu, cc) for letter in "GS"}
        return fractions.groups_of(fines, gravel, grading, *fines_alone(liquid, plastic))

    settled = settle(trials, groups_of)
    missing = _missing(soil, settled.deciding)
    warnings = (*plausibility.warnings(soil), *_organic_warnings(soil))
    return Classification(settled.symbol, settled.groups, tuple(_steps(soil)), missing, warnings)


def _missing(soil: Soil, deciding: Sequence[str]) -> tuple[str, ...]:
    """What to measure. Sieves cannot give D10 when a tenth of the soil passes them all."""
    wording = dict(_MEASUREMENTS)
    if soil.fines_pct is not None and soil.fines_pct >= 10 and soil.cu is None and soil.cc is None:
        wording["cu"] = wording["cc"] = _HYDROMETER.format(fines=soil.fines_pct)
    return tuple(dict.fromkeys(wording[name] for name in deciding))


def road_suffix(soil: Soil) -> str | None:
    """d or u, which divide GM and SM for roads and airfields (Table 5, note 1)."""
    liquid, index = soil.liquid_limit_pct, soil.plasticity_index
    if soil.liquid_limit_not_obtainable:
        return "d"
    if liquid is None:
        return None
    if whole(liquid) > 25:
        return "u"
    return None if index is None else "d" if whole(index) <= 5 else "u"


def _known_or(value: float | None, trials: Sequence[float]) -> Sequence[float]:
    return trials if value is None else (value,)


def _limit_trials(soil: Soil) -> dict[str, Sequence[float]]:
    """An unknown limit is also tried where it would put the soil between silt and clay."""
    plastic = soil.plastic_limit_pct
    between = () if plastic is None else plasticity.liquid_limits_between_kinds(plastic)
    liquids = _known_or(
        1.0 if soil.liquid_limit_not_obtainable else soil.liquid_limit_pct,
        (*_LIQUID_TRIALS_PCT, *between),
    )
    on_line = [
        whole(w) - whole(max(plasticity.a_line(whole(w)), plasticity.SILT_BELOW_INDEX)) + step
        for w in liquids
        for step in ((0,) if soil.liquid_limit_pct is None else (-1, 0, 1))
    ]
    return {"liquid": liquids, "plastic": _known_or(plastic, (*_PLASTIC_TRIALS_PCT, *on_line))}


def _grading(letter: str, cu: float, cc: float) -> str:
    return "W" if cu > _WELL_GRADED_ABOVE_CU[letter] and 1 <= cc <= 3 else "P"


def _fines_alone(soil: Soil, liquid: float, plastic: float) -> tuple[str, list[str]]:
    index = 0.0 if soil.without_plasticity else plasticity.index_of(liquid, plastic)
    kind, _ = plasticity.fine_kind(liquid, index)
    groups = plasticity.fine_groups(kind, plasticity.band_of(liquid), _organic(soil, liquid))
    return plasticity.coarse_kind(liquid, index)[0], groups


def _organic(soil: Soil, liquid: float) -> Organic:
    dried = soil.oven_dried_liquid_limit_pct
    if dried is None or soil.liquid_limit_not_obtainable:
        return soil.organic or "no"
    if plasticity.organic_by_drying(liquid, dried):
        return "yes"
    return "doubtful" if soil.organic == "yes" else "no"


def _steps(soil: Soil) -> Iterator[Step]:
    yield from fractions.steps(soil.fines_pct, soil.gravel_pct)
    if fractions.grading_matters(soil.fines_pct):
        yield from _grading_steps(soil)
    if fractions.fines_matter(soil.fines_pct):
        yield from _kind_steps(soil)
    if fractions.may_be_fine(soil.fines_pct):
        yield from _fine_steps(soil)


def _grading_steps(soil: Soil) -> Iterator[Step]:
    if soil.fines_pct is None or soil.gravel_pct is None:
        return
    given = ", ".join(f"{k} {v:g}" for k, v in (("Cu", soil.cu), ("Cc", soil.cc)) if v is not None)
    for letter in fractions.coarse_letters(soil.fines_pct, soil.gravel_pct):
        least = _WELL_GRADED_ABOVE_CU[letter]
        evidence = f"{given}; {letter}W needs Cu over {least} and Cc from 1 to 3"
        at_best = _grading(letter, soil.cu or 100, 2 if soil.cc is None else soil.cc)
        if at_best == "P":
            yield Step("Table 3", evidence, "Poorly graded")
        elif soil.cu and soil.cc:
            yield Step("Table 3", evidence, "Well graded")


def _kind_steps(soil: Soil) -> Iterator[Step]:
    liquid, index = soil.liquid_limit_pct, soil.plasticity_index
    if soil.without_plasticity:
        yield Step("3.5.3", "Non-plastic", _KINDS["M"])
    elif liquid is not None and index is not None:
        yield from _chart_steps(soil, liquid, index)


def _chart_steps(soil: Soil, liquid: float, index: float) -> Iterator[Step]:
    fines, gravel, plastic = soil.fines_pct, soil.gravel_pct, soil.plastic_limit_pct
    if plastic is not None and index and plastic != whole(plastic):
        reported = f"Plastic limit {stated(plastic, '%')}"
        yield Step("0.5", reported, f"Plasticity index {index:g}")
    coarse = fines is not None and fractions.may_be_coarse(fines)
    kind, why = (plasticity.coarse_kind if coarse else plasticity.fine_kind)(liquid, index)
    evidence = f"Plasticity index {stated(index)}, {why}"
    yield Step("Table 3" if coarse else "3.5.3", evidence, _KINDS[kind])
    if fines is None or gravel is None:
        return
    if kind == "MC" and fractions.on_a_boundary(fines, gravel):
        yield Step("3.5.2", "A boundary within a boundary", "The non-plastic side is taken")


def _fine_steps(soil: Soil) -> Iterator[Step]:
    liquid, dried = soil.liquid_limit_pct, soil.oven_dried_liquid_limit_pct
    if soil.liquid_limit_not_obtainable:
        yield Step("3.2.2", "Liquid limit not obtainable", "Low compressibility")
    elif liquid is None:
        return
    else:
        where, band = _BANDS[plasticity.band_of(liquid)]
        yield Step(
            "3.2.2", f"Liquid limit {stated(liquid, '%')}, {where}", f"{band} compressibility"
        )
    if liquid is not None and dried is not None:
        under = "under" if plasticity.organic_by_drying(liquid, dried) else "not under"
        evidence = (
            f"Oven-dried liquid limit {stated(dried, '%')}, {under} three quarters of "
            f"{whole(liquid)} %"
        )
        yield Step("3.5.3.1", evidence, _ORGANIC[_organic(soil, liquid)])
    elif soil.organic:
        yield Step("3.5.3.1", "Odour and colour", _ORGANIC[soil.organic])
    else:
        yield Step("3.5.3.1", "No sign of organic matter is recorded", "Taken as inorganic")


def _organic_warnings(soil: Soil) -> Iterator[str]:
    liquid, index = soil.liquid_limit_pct, soil.plasticity_index
    dried = soil.oven_dried_liquid_limit_pct
    if liquid is None or index is None:
        return
    organic = _organic(soil, liquid)
    if not fractions.may_be_fine(soil.fines_pct):
        if organic == "yes":
            yield "The fines are organic, which no coarse-grained symbol shows (3.4.4 g)."
    elif organic == "doubtful" and dried is None:
        yield "Organic matter is in doubt: repeat the liquid limit on oven-dried soil (3.5.3.1)."
    elif organic == "doubtful":
        yield "Odour and colour say organic, but oven drying does not confirm it (3.5.3.1)."
    elif organic == "yes" and plasticity.fine_kind(liquid, index)[0] == "C":
        yield "The soil is organic yet plots above the A-line, among the inorganic clays (3.5.3.1)."

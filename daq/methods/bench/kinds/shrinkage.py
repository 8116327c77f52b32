"""The shrinkage sheet (IS 2720 Part 6, Appendix A): proforma (a) or (b), as the specimen is."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from analysis import shrinkage as factors
from analysis.errors import DataError, naming
from analysis.shrinkage import Pat, Shrinkage
from daq.methods.bench.declaration import (
    AgsLayout,
    Container,
    Doubt,
    Filled,
    Findings,
    Sheet,
    Values,
    Vessel,
)
from daq.methods.bench.figures.limits import shrinkage_figure
from daq.methods.bench.kinds import conditions, repeats
from daq.methods.bench.kinds.shrinkage_boxes import COLUMNS, HEAD, RESULTS
from daq.view import ags

_ROW = "Determination"
_AGREE = 0.06  # g or ml: a figure written to 0.1 may differ this much from the weighings
_NAMES = {
    "wet_g": "the wet pat's mass",
    "dry_g": "the dry pat's mass",
    "wet_ml": "the wet pat's volume",
    "dry_ml": "the dry pat's volume",
}
# The states in which each route needs a pat to be measured.
_STATES = {"volumes": ("wet", "dry"), "specific-gravity": ("dry",)}


def _calculate(filled: Filled) -> Findings:
    route = _route(filled)
    rows = repeats.computed_rows(filled, lambda n, row: _boxes(n, row, filled.head, route))
    return replace(_find(filled, rows, route), head={"route": route}, rows=rows)


def _route(filled: Filled) -> str:
    """By specific gravity only once a pat has been measured dry without being weighed wet."""
    if filled.head["specimen"] == "undisturbed":
        return "specific-gravity"
    if "route" in filled.head:
        return str(filled.head["route"])
    rows = [row for row in filled.rows.values() if not row.get("discarded")]
    weighed_wet = any("wet_g" in row or "dish_wet_g" in row for row in rows)
    dried = any(_has(row, "dry_g") and _has(row, "dry_ml") for row in rows)
    known = "specific_gravity" in filled.head
    return "specific-gravity" if known and dried and not weighed_wet else "volumes"


def _has(row: Values, key: str) -> bool:
    """Whether a pat's mass or volume is written, or follows from what is."""
    state, unit = key.split("_")
    if unit == "g":
        return key in row or {"dish_g", f"dish_{state}_g"} <= row.keys()
    weighed = {f"{state}_basin_g", f"{state}_basin_mercury_g"} <= row.keys()
    return key in row or f"{state}_mercury_g" in row or weighed


def _lacks(row: Values, route: str) -> list[str]:
    keys = (f"{state}_{unit}" for unit in ("g", "ml") for state in _STATES[route])
    return [_NAMES[key] for key in keys if not _has(row, key)]


def _boxes(number: int, row: Values, head: Values, route: str) -> dict[str, float]:
    """The computed boxes of a row."""
    with naming(f"{_ROW} {number}"):
        boxes: dict[str, float] = {}
        for state in _STATES[route]:
            boxes |= _measures(row, state, head["mercury_g_ml"])
        if "wet_g" in boxes and "dry_g" in boxes:
            boxes["water_g"] = boxes["wet_g"] - boxes["dry_g"]
            boxes["water_pct"] = factors.pat_water_pct(boxes["wet_g"], boxes["dry_g"])
        pat = _pat(boxes, head, route)
    if pat is None:
        return boxes
    if pat.wet_ml is None:
        boxes["dry_ml_g"] = pat.dry_ml / pat.dry_g
        boxes["grains_ml_g"] = 1 / head["specific_gravity"]
    else:
        boxes["shrunk_pct"] = 100 * (pat.wet_ml - pat.dry_ml) / pat.dry_g
    return boxes | {"pat_ratio": pat.shrinkage_ratio, "pat_limit_pct": pat.shrinkage_limit_pct}


def _measures(row: Values, state: str, mercury_g_ml: float) -> dict[str, float]:
    """The pat's mass and volume, wet or dry: from the weighings, else as written."""
    mass_g = _weighed_or_written(row, f"{state}_g", _net_g(row, f"dish_{state}_g", "dish_g"))
    mercury_g = _weighed_or_written(
        row, f"{state}_mercury_g", _net_g(row, f"{state}_basin_mercury_g", f"{state}_basin_g")
    )
    volume_ml = _weighed_or_written(
        row, f"{state}_ml", None if mercury_g is None else mercury_g / mercury_g_ml
    )
    found = {f"{state}_g": mass_g, f"{state}_mercury_g": mercury_g, f"{state}_ml": volume_ml}
    return {key: value for key, value in found.items() if value is not None}


def _net_g(row: Values, full: str, empty: str) -> float | None:
    if full not in row or empty not in row:
        return None
    if row[full] <= row[empty]:
        raise DataError(
            f"“{_label(full)}”, {row[full]:g} g, is no more than the empty dish, {row[empty]:g} g."
        )
    return float(row[full] - row[empty])


def _weighed_or_written(row: Values, key: str, weighed: float | None) -> float | None:
    """The weighed value, unless it contradicts one that is written; else the written one."""
    written: float | None = row.get(key)
    if weighed is not None and written is not None and abs(weighed - written) > _AGREE:
        raise DataError(
            f"the weighings give {weighed:.2f} for “{_label(key)}”, but {written:g} is written. "
            "Correct or clear one of them."
        )
    return written if weighed is None else weighed


def _label(key: str) -> str:
    return next(entry.label for entry in COLUMNS if entry.key == key)


def _pat(boxes: Values, head: Values, route: str) -> Pat | None:
    if _lacks(boxes, route):
        return None
    if route == "volumes":
        return factors.by_volumes(boxes["wet_g"], boxes["dry_g"], boxes["wet_ml"], boxes["dry_ml"])
    if "specific_gravity" not in head:
        return None
    return factors.by_specific_gravity(boxes["dry_g"], boxes["dry_ml"], head["specific_gravity"])


def _find(filled: Filled, rows: Mapping[int, Values], route: str) -> Findings:
    head = filled.head
    every = {number: pat for number, boxes in rows.items() if (pat := _pat(boxes, head, route))}
    pats = {n: pat for n, pat in every.items() if not filled.rows[n].get("discarded")}
    awaited = tuple(repeats.awaited(filled, lambda row: _lacks(row, route), _ROW))
    if not pats:
        if route == "specific-gravity" and "specific_gravity" not in head:
            awaited += ("The specific gravity of the soil.",)
        wanted = f"{factors.LEAST_PATS} pats, each with its mass and volume."
        return Findings(missing=awaited or (wanted,))
    found = factors.shrinkage(pats, head.get("specific_gravity"))
    results = _results(found, head)
    kept = [number for number in pats if number not in found.rejected]
    left_out = [pat for number, pat in every.items() if number not in kept]
    notes = list(_notes(head, route, results))
    if any(f"{state}_mercury_g" in rows[n] for n in pats for state in _STATES[route]):
        notes.append(f"The unit weight of mercury is taken as {head['mercury_g_ml']:g} g/ml.")
    return Findings(
        results,
        complete=found.complete,
        warnings=(*found.warnings, *_result_warnings(results), *awaited),
        doubts=tuple(_doubts(found, results)),
        notes=tuple(notes),
        figures=(shrinkage_figure(found, [pats[number] for number in kept], left_out),),
        details={"rejected_rows": list(found.rejected)},
    )


def _results(found: Shrinkage, head: Values) -> dict[str, float]:
    results = {
        "shrinkage_limit_pct": found.shrinkage_limit_pct,
        "shrinkage_ratio": found.shrinkage_ratio,
    }
    from_pct = head.get("given_water_pct", found.water_pct)
    if from_pct is not None:
        results["volumetric_shrinkage_pct"] = found.volumetric_shrinkage_pct(from_pct)
        results["shrinkage_from_water_pct"] = from_pct
    if head["specimen"] == "remoulded":
        if "plastic_limit_pct" in head:
            results["shrinkage_index"] = found.index_from(head["plastic_limit_pct"])
        if "plasticity_index" in head:
            results["shrinkage_index_from_ip"] = found.index_from(head["plasticity_index"])
    return results


def _doubts(found: Shrinkage, results: Values) -> Iterator[Doubt]:
    for words in found.doubts:
        yield Doubt(words, tuple(results))
    if results.get("shrinkage_index", 0) < 0:
        words = "The shrinkage limit is above the plastic limit, which is unusual. Check both."
        yield Doubt(words, ("shrinkage_limit_pct", "shrinkage_index"))


def _result_warnings(results: Values) -> Iterator[str]:
    from_pct = results.get("shrinkage_from_water_pct")
    if from_pct is not None and from_pct < results["shrinkage_limit_pct"]:
        yield (
            "The given water content is below the shrinkage limit, so the volumetric shrinkage "
            "is zero (IS 2720 Part 6, 2.1.5)."
        )


def _notes(head: Values, route: str, results: Values) -> Iterator[str]:
    if head["specimen"] == "undisturbed":
        yield "Undisturbed soil: wsu = 100 (Vos / Wos − 1 / G) (7.6)."
        return
    if route == "volumes":
        yield "Remoulded soil: ws = w − 100 (V − Vo) / Wo (7.2)."
    else:
        yield "Remoulded soil, from the specific gravity: ws = 100 (1 / R − 1 / G) (7.2, Note)."
    if "shrinkage_index" in results or "shrinkage_index_from_ip" in results:
        yield (
            "The shrinkage index is the plastic limit less the shrinkage limit (2.1.1). "
            "The formula in 7.3 takes the plasticity index instead, and is shown apart."
        )
    else:
        yield "The shrinkage index needs the plastic limit."


_LSLT = ags.laboratory_group(
    "LSLT",
    "SPEC_PREP LSLT_SLIM:DP:% LSLT_SHRA:DP LSLT_REM LSLT_METH LSLT_LAB TEST_STAT",
    ags.Heading("LSLT_SI", "DP", "", "Shrinkage index, by IS 2720 Part 6 clause 2.1.1"),
    ags.Heading("LSLT_VS", "DP", "%", "Volumetric shrinkage"),
    ags.Heading("LSLT_VSMC", "DP", "%", "The water content from which LSLT_VS is reckoned"),
)

SHEET = Sheet(
    kind="shrinkage",
    title="Shrinkage factors",
    standard="IS 2720 Part 6:1972",
    calculate=_calculate,
    condition=conditions.of_shrinkage,
    head=HEAD,
    columns=COLUMNS,
    row_name=_ROW,
    containers=(Container("dish", "dish_g", ("dish_wet_g",), "dish_dry_g", kind="dish"),),
    results=RESULTS,
    bulk_readability_g=0.1,  # 5.2, 5.5.1
    vessels=tuple(
        Vessel("basin", f"{state}_basin_g", with_liquid=(f"{state}_basin_mercury_g",))
        for state in ("wet", "dry")
    ),
    least_water_pct=5.0,
    summary={"shrinkage_limit_pct": "Shrinkage limit"},
    not_on_project_page=("shrinkage_limit_pct",),
    prefixed_columns=("undisturbed_shrinkage_limit_pct",),
    ags=AgsLayout(
        _LSLT,
        {
            "LSLT_SLIM": "shrinkage_limit_pct",
            "LSLT_SHRA": "shrinkage_ratio",
            "LSLT_SI": "shrinkage_index",
            "LSLT_VS": "volumetric_shrinkage_pct",
            "LSLT_VSMC": "shrinkage_from_water_pct",
        },
        lambda sheet: {"SPEC_PREP": sheet.head["specimen"].capitalize()},
    ),
)

"""The compaction test data sheet: IS 4332 Part 3, Appendix A."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace

from analysis import compaction as method
from analysis.errors import DataError, naming
from daq.methods.bench.declaration import (
    AgsLayout,
    CalculatedSheet,
    Doubt,
    Filled,
    Findings,
    Lack,
    Sheet,
    TableHints,
    Value,
    Values,
    Vessel,
    unrecorded,
)
from daq.methods.bench.figures.compaction import compaction_figure
from daq.methods.bench.kinds import conditions, repeats
from daq.methods.bench.kinds.compaction_boxes import COLUMNS, HEAD, RESULTS
from daq.methods.bench.kinds.water import TIN, water_of
from daq.view import ags

_FRACTIONS = ("retained_20_pct", "passing_20_pct", "passing_4_75_pct")
_AGREE_G_CM3 = 0.015  # what rounding a written density and water content can explain
_CLAUSE = re.compile(r" \((?:3\.1|7\.\d\.\d|8\.[23](?: [abc])?)\)")


def _is_stabilized(filled: Filled) -> bool:
    return conditions.treatment_of(filled) is not None


def _calculate(filled: Filled) -> Findings:
    """Plain soil is calculated alike, but the standard's clauses are not cited for it."""
    found = _find(filled)
    if _is_stabilized(filled):
        return found
    return replace(
        found,
        missing=_without_clauses(found.missing),
        warnings=_without_clauses(found.warnings),
        doubts=tuple(replace(each, text=_CLAUSE.sub("", each.text)) for each in found.doubts),
        notes=_without_clauses(found.notes),
    )


def _without_clauses(sentences: Iterable[str]) -> tuple[str, ...]:
    return tuple(_CLAUSE.sub("", each) for each in sentences)


def _find(filled: Filled) -> Findings:
    computed = _head(filled)
    head = {**filled.head, **computed}
    if "stabilizer" not in head:
        return Findings(head=computed, missing=("whether the stabilizer is solid or fluid",))
    gravity = head.get("specific_gravity")
    if head["stabilizer"] == "solid":
        gravity = head.get("combined_specific_gravity")
    rows, used, left_out, missing = _determinations(filled, head)
    found = method.compaction(used, gravity)
    if gravity:
        for point in used:
            rows[point.number]["air_voids_pct"] = method.air_voids_pct(point, gravity)
    results = {"mdd_g_cm3": found.mdd_g_cm3, "omc_pct": found.omc_pct}
    return Findings(
        results={key: value for key, value in results.items() if value is not None},
        head=computed,
        rows=rows,
        missing=(*missing, *filter(None, [found.wanted]), *_unstated(head)),
        complete=found.complete,
        warnings=(*found.warnings, *method.mould_warnings(head["mould_ml"])),
        doubts=tuple(
            Doubt(words, tuple(results)) for words in (*found.doubts, *_unused_dose(head))
        ),
        notes=_notes(head, gravity, weighed=any("soil_g" in row for row in rows.values())),
        figures=(compaction_figure(found, used, left_out, gravity),) if used else (),
    )


def _head(filled: Filled) -> dict[str, Value]:
    """The computed boxes of the head."""
    given = filled.head
    boxes = _fractions(given)
    if "effort" in given:
        boxes |= asdict(method.effort(given["effort"], given["mould_ml"]))
    if stabilizer := conditions.stabilizer_of(filled):
        boxes["stabilizer"] = stabilizer
    parts = ("specific_gravity", "stabilizer_specific_gravity", "stabilizer_pct")
    if stabilizer == "solid" and all(key in given for key in parts):
        combined = method.combined_specific_gravity(*(given[key] for key in parts))
        boxes["combined_specific_gravity"] = combined
    return boxes


def _fractions(head: Values) -> dict[str, Value]:
    boxes: dict[str, Value] = {}
    retained, passing, fine = (head.get(key) for key in _FRACTIONS)
    if passing is None and retained is not None:
        passing = boxes["passing_20_pct"] = 100 - retained
    if retained is None and passing is not None:
        boxes["retained_20_pct"] = 100 - passing
    if (ratio := method.coarse_ratio(retained, passing, fine)) is not None:
        boxes["fraction_ratio"] = ratio
    return boxes


def _determinations(
    filled: Filled, head: Values
) -> tuple[dict[int, dict[str, float]], list[method.Point], list[method.Point], list[str]]:
    """Each row's boxes, the points used, the points discarded, and what is awaited."""
    rows = repeats.computed_rows(filled, lambda n, row: _boxes(row, head, f"Determination {n}"))
    used: list[method.Point] = []
    left_out: list[method.Point] = []
    missing = []
    for number, row in filled.rows.items():
        boxes, discarded = rows[number], row.get("discarded")
        if "water_pct" in boxes and "dry_density_g_cm3" in boxes:
            point = method.Point(
                number, boxes["water_pct"], boxes["dry_density_g_cm3"], boxes.get("fluid_pct", 0)
            )
            (left_out if discarded else used).append(point)
        elif not discarded:
            missing.append(f"determination {number}: {_awaited(row, boxes)}")
    return rows, used, left_out, missing


def _boxes(row: Values, head: Values, place: str) -> dict[str, float]:
    """The computed boxes of a row."""
    boxes = water_of(row, place)
    boxes |= {key: row[key] for key in ("wet_density_g_cm3", "dry_density_g_cm3") if key in row}
    fluid_pct = 0.0
    if head["stabilizer"] == "fluid":
        fluid_pct = row.get("fluid_pct", head.get("stabilizer_pct"))
        if fluid_pct is not None:
            boxes["fluid_pct"] = fluid_pct
    if (mould_g := row.get("empty_mould_g", head.get("mould_g"))) is not None:
        boxes["empty_mould_g"] = mould_g
    with naming(place):
        # The soil may be weighed alone, in its mould, or both ways.
        for empty_g, full_g in ((0.0, row.get("soil_g")), (mould_g, row.get("mould_soil_g"))):
            if empty_g is not None and full_g is not None:
                wet = method.wet_density_g_cm3(empty_g, full_g, head["mould_ml"])
                _enter_density(boxes, "wet", wet)
                boxes["soil_g"] = full_g - empty_g
        if "wet_density_g_cm3" in boxes and "water_pct" in boxes and fluid_pct is not None:
            dry = method.dry_density_g_cm3(
                boxes["wet_density_g_cm3"], boxes["water_pct"], fluid_pct
            )
            _enter_density(boxes, "dry", dry)
    return boxes


def _enter_density(boxes: dict[str, float], state: str, density: float) -> None:
    """Enter a calculated wet or dry density, unless it contradicts one that is written there."""
    key = f"{state}_density_g_cm3"
    if abs(boxes.get(key, density) - density) > _AGREE_G_CM3:
        raise DataError(
            f"the {state} density works out at {density:.3f} g/cm³, but {boxes[key]:g} is "
            "written. Check the volume of the mould, or correct or clear one of them."
        )
    boxes[key] = density


def _awaited(row: Values, boxes: Values) -> str:
    awaited = []
    if "wet_density_g_cm3" not in boxes and "dry_density_g_cm3" not in boxes:
        masses = (("empty_mould_g", "the empty mould"), ("mould_soil_g", "the mould with soil"))
        awaited += [words for key, words in masses if key not in row and key not in boxes]
    if "water_pct" not in boxes:
        awaited.append("the water content")
    return ", ".join(awaited) or "the fluid stabilizer content"


def _unstated(head: Values) -> list[str]:
    """What 8.3 b and c want on the report."""
    unstated = [] if "effort" in head else ["whether the compaction was light or heavy (8.3 b)"]
    if head["stabilizer"] != "none" and "stabilizer_name" not in head:
        unstated.append("the name of the stabilizer (8.3 c)")
    if head["stabilizer"] == "solid" and "stabilizer_pct" not in head:
        unstated.append("the stabilizer content (8.3 c)")
    return unstated


def _unused_dose(head: Values) -> tuple[str, ...]:
    if head["stabilizer"] != "none" or not head.get("stabilizer_pct"):
        return ()
    return (
        f"The stabilizer is “none”, yet a content of {head['stabilizer_pct']:g} % is entered. The "
        "soil counts as untreated. Choose solid or fluid, or empty the content.",
    )


def _notes(head: Values, gravity: float | None, weighed: bool) -> tuple[str, ...]:
    notes = ["The curve (8.2) is a modified Akima spline through the points, repeats averaged."]
    if weighed:
        notes.append(f"Wet density (7.1.1) is for a mould of {head['mould_ml']:g} ml.")
    if head["stabilizer"] == "fluid":
        notes.append("Dry density (7.2.2) leaves out the fluid stabilizer.")
    if not gravity:
        lacking = "the specific gravity of the soil"
        if head["stabilizer"] == "solid":
            lacking += ", that of the stabilizer and its content"
        notes.append(f"Air voids are not checked: they need {lacking}.")
    if "passing_20_pct" not in head or "passing_4_75_pct" not in head:
        notes.append("The sieve fractions (8.3 a) are not all recorded.")
    return tuple(notes)


def _report_lacks(sheet: CalculatedSheet) -> Iterator[Lack]:
    def clause(item: str) -> str:
        return f"IS 4332 Part 3, 8.3 {item}" if _is_stabilized(sheet.given) else ""

    head = sheet.head
    if any(head.get(key) is None for key in _FRACTIONS):
        what = "The amount of soil retained on 20 mm, passing 20 mm or passing 4.75 mm"
        yield unrecorded("fractions", what, clause("a"))
    if head.get("effort") is None:
        yield unrecorded("effort", "The type of compaction, light or heavy,", clause("b"))
    rows = (sheet.row(number) for number in sheet.filled.rows)
    has_amount = head.get("stabilizer_pct") is not None or any("fluid_pct" in row for row in rows)
    is_described = has_amount and head.get("stabilizer_name")
    if sheet.given.head.get("stabilizer") != "none" and not is_described:
        yield unrecorded("stabilizer", "The type or the amount of stabilizer", clause("c"))


_CMPG = ags.laboratory_group(
    "CMPG",
    "CMPG_TESN CMPG_TYPE:PA CMPG_MOLD:PA CMPG_200:DP:% CMPG_PDEN:XN:Mg/m3 CMPG_MAXD:DP:Mg/m3 "
    "CMPG_MCOP:DP:% CMPG_STAB:DP:% CMPG_STYP CMPG_REM CMPG_METH CMPG_LAB TEST_STAT",
    codes={
        "CMPG_MOLD": {"1 LITRE": "1 Litre mould type"},
        "CMPG_TYPE": {
            "IS LIGHT": "Light compaction, with the 2.6 kg rammer falling 310 mm",
            "IS HEAVY": "Heavy compaction, with the 4.89 kg rammer falling 450 mm",
        },
    },
)
_CMPT = ags.laboratory_group("CMPT", "CMPG_TESN CMPT_TESN CMPT_MC:X:% CMPT_DDEN:DP:Mg/m3 CMPT_REM")


def _ags_cells(sheet: CalculatedSheet) -> ags.Cells:
    head = sheet.head
    is_litre = head["mould_ml"] == 1000
    is_treated = not sheet.condition.can_be_own
    return {
        "CMPG_TESN": "1",
        "CMPG_TYPE": f"IS {head['effort'].upper()}" if "effort" in head else None,
        "CMPG_MOLD": "1 LITRE" if is_litre else None,
        "CMPG_200": ags.places(head.get("retained_20_pct"), 1),
        "CMPG_PDEN": ags.exact(head.get("specific_gravity"), 2),
        "CMPG_STAB": ags.exact(head.get("stabilizer_pct"), 1) if is_treated else None,
        "CMPG_STYP": head.get("stabilizer_name", "Not named") if is_treated else None,
        "CMPG_REM": None if is_litre else f"The mould holds {head['mould_ml']:g} ml",
    }


def _ags_points(sheet: CalculatedSheet) -> ags.Rows:
    for number in sheet.filled.rows:
        row = sheet.row(number)
        if "dry_density_g_cm3" in row and not row.get("discarded"):
            fluid_pct = row.get("fluid_pct")
            point = {
                "CMPG_TESN": "1",
                "CMPT_TESN": str(number),
                "CMPT_MC": ags.places(row.get("water_pct"), 1),
                "CMPT_DDEN": ags.places(row["dry_density_g_cm3"], 3),
                "CMPT_REM": f"With {fluid_pct:g} % of fluid stabilizer." if fluid_pct else None,
            }
            yield _CMPT, point


SHEET = Sheet(
    kind="compaction",
    title="Compaction",
    standard="IS 4332 Part 3:1967",
    standard_covers=_is_stabilized,
    uncovered_title="Compaction of soil with no stabilizer",
    calculate=_calculate,
    condition=conditions.of_compaction,
    head=HEAD,
    columns=COLUMNS,
    row_name="Determination",
    containers=(TIN,),
    results=RESULTS,
    bulk_readability_g=1.0,  # 3.3
    table_hints=TableHints(
        curve_keys=("water_pct", "mould_soil_g", "soil_g"),
        least_wettest_pct=2.0,
        averages_tins=True,
    ),
    vessels=(
        Vessel(
            "mould",
            "empty_mould_g",
            wet=("mould_soil_g",),
            empty_in_head="mould_g",
            volume_in_head="mould_ml",
        ),
    ),
    trials_differ_in_water=True,
    always_stated=(*_FRACTIONS, "effort", "stabilizer"),  # 8.3
    report_lacks=_report_lacks,
    summary={"mdd_g_cm3": "Max. dry density", "omc_pct": "Optimum moisture"},
    not_on_project_page=("mdd_g_cm3", "omc_pct"),
    condition_column="Compaction",
    ags=AgsLayout(
        _CMPG, {"CMPG_MAXD": "mdd_g_cm3", "CMPG_MCOP": "omc_pct"}, _ags_cells, _ags_points
    ),
)

"""The liquid limit sheet (IS 2720 Part 5, 3 to 6 and Appendix A)."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from analysis import liquid_limit as limits
from analysis.liquid_limit import LiquidLimit, Trial
from analysis.physical import Range
from analysis.repeats import slip_warnings
from analysis.water_content import MOST_WATER_PCT
from daq.methods.bench.declaration import (
    AgsLayout,
    CalculatedSheet,
    Condition,
    Doubt,
    Entry,
    Filled,
    Findings,
    Lack,
    NamedSheet,
    SecondMethod,
    Sheet,
    TableHints,
    Values,
    unrecorded,
)
from daq.methods.bench.figures.limits import flow_figure
from daq.methods.bench.kinds import conditions, repeats
from daq.methods.bench.kinds.water import IF_TOO_DRY, IF_TOO_WET, TIN, WATER_COLUMNS
from daq.view import ags

RANGE = Range((5, MOST_WATER_PCT), (12, 200), IF_TOO_DRY, IF_TOO_WET)
FLOW_INDEX_RANGE = Range((0, math.inf))  # the calculation also compares it with the limit

_CUPS = ("cup", "cup-one-point")
_CONES = ("cone", "cone-one-point")
_READINGS = {"blows": "the number of drops", "penetration_mm": "the penetration"}
_FORMULAS = {
    "cup": "Mechanical method: the least-squares flow curve at 25 drops (3.5.1).",
    "cone": "Cone penetration method: the least-squares line at 20 mm (4.5).",
    "cup-one-point": "One-point cup method: wL = wN / (1.3215 − 0.23 log N) (5.6).",
    "log": "One-point cone method: wL = wN / (0.77 log D) (6.5).",
    "linear": "One-point cone method: wL = wN / (0.65 + 0.0175 D) (6.5).",
}


def _calculate(filled: Filled) -> Findings:
    retest = filled.head["oven_dried_retest"]
    method = filled.head.get("method") or _inferred_method(filled)
    rows = repeats.computed_rows(filled, repeats.tin_boxes)
    found = _find(filled, method, rows)
    history = filled.head.get("history", "oven-dried" if retest else "unknown")
    warnings = found.warnings
    if retest and history != "oven-dried":
        warnings += (f"The sheet is the oven-dried retest, yet its history says {history}.",)
    notes = found.notes
    if _is_stabilized(conditions.of_limit(filled)):
        notes += ("The pretreatment names a stabilizer, so this is not the soil's own limit.",)
    # The retest must not be read as the sample's own limit, so all its results are named apart.
    prefix = conditions.RETEST_PREFIX if retest else ""
    return replace(
        found,
        results={prefix + key: value for key, value in found.results.items()},
        head={"history": history} | ({"method": method} if method else {}),
        rows=rows,
        places={prefix + "liquid_limit_pct": _places(method)},
        warnings=warnings,
        doubts=tuple(Doubt(d.text, tuple(prefix + key for key in d.keys)) for d in found.doubts),
        notes=notes,
    )


def _is_stabilized(condition: Condition) -> bool:
    """The only other limit that is not the soil's own is the retest's, which has a prefix."""
    return not condition.can_be_own and not condition.prefix


def _places(method: str | None) -> int:
    return 0 if method == "cup" else 1  # 3.6.2, 4.6.2


def _inferred_method(filled: Filled) -> str | None:
    """Never a one-point method: a lone trial is usually the first of four."""
    keys = {key for row in filled.rows.values() if not row.get("discarded") for key in row}
    if ("blows" in keys) == ("penetration_mm" in keys):
        return None
    return "cup" if "blows" in keys else "cone"


def _find(filled: Filled, method: str | None, rows: Mapping[int, Values]) -> Findings:
    if filled.head.get("not_obtainable"):
        return _not_obtainable(bool(repeats.waters_pct(filled, rows, discarded=False)))
    if method is None:
        return Findings(missing=("The method, or trials that are all by cup or all by cone.",))
    key = "blows" if method in _CUPS else "penetration_mm"
    trials, left_out = (_trials(filled, rows, key, discarded) for discarded in (False, True))
    awaited = tuple(repeats.awaited(filled, lambda row: _lacks(row, key)))
    one_point = method.endswith("one-point")
    if not (trials if one_point else limits.fix_a_line(trials)):
        return Findings(missing=(*awaited, _trials_awaited(method, len(trials))))
    formula = filled.head["cone_formula"] if method == "cone-one-point" else method
    limit = _limit(formula, trials)
    results: dict[str, float | bool] = {
        "liquid_limit_pct": limit.liquid_limit_pct,
        "liquid_limit_not_obtainable": False,
    }
    if limit.flow_index is not None:
        results["flow_index"] = limit.flow_index
    notes = [_FORMULAS[formula]]
    if one_point:
        notes.append("The one-point methods are not for highly organic soils (1.1.1).")
    waters_pct = {trial.number: trial.water_pct for trial in trials}
    unlikely = (*slip_warnings(waters_pct), limits.flow_warning(limit))
    return Findings(
        results,
        complete=limit.complete,
        warnings=(*limit.warnings, *awaited),
        doubts=tuple(Doubt(words, tuple(results)) for words in unlikely if words),
        notes=(*notes, *repeats.soaking_notes(filled.head)),
        figures=(flow_figure(limit, trials, left_out, method in _CUPS, _places(method)),),
    )


def _not_obtainable(has_trials: bool) -> Findings:
    unused = ("The liquid limit is marked as not obtainable, so the trials are not used.",)
    return Findings(
        {"liquid_limit_not_obtainable": True},
        warnings=unused if has_trials else (),
        notes=("The liquid limit could not be obtained (3.4.3, Note 4).",),
    )


def _trials(filled: Filled, rows: Mapping[int, Values], key: str, discarded: bool) -> list[Trial]:
    return [
        Trial(number, filled.rows[number][key], water_pct)
        for number, water_pct in repeats.waters_pct(filled, rows, discarded).items()
        if key in filled.rows[number]
    ]


def _lacks(row: Values, key: str) -> list[str]:
    return ([] if key in row else [_READINGS[key]]) + repeats.weighings_awaited(row)


def _trials_awaited(method: str, count: int) -> str:
    if method.endswith("one-point"):
        return "One accepted trial, with its water content."
    more = f"{limits.LEAST_TRIALS} trials in all, from a stiff paste to a soft one."
    if count == 1:
        return f"{more} To use this one trial alone, choose the method {method}-one-point."
    return f"{more} Those so far all have the same reading." if count else more


def _limit(formula: str, trials: Sequence[Trial]) -> LiquidLimit:
    if formula == "cup":
        return limits.by_cup(trials)
    if formula == "cone":
        return limits.by_cone(trials)
    if formula == "cup-one-point":
        return limits.by_cup_one_point(trials)
    return limits.by_cone_one_point(trials, "linear" if formula == "linear" else "log")


def _cup_against_cone(repeat: NamedSheet, standing: NamedSheet) -> SecondMethod | None:
    said, limits_pct, by_cup = [], [], set()
    for name, sheet in (standing, repeat):
        key = (
            f"{conditions.RETEST_PREFIX if sheet.head['oven_dried_retest'] else ''}liquid_limit_pct"
        )
        if sheet.reported[key] is None:
            return None
        is_cup = sheet.head["method"] in _CUPS
        said.append(f"{sheet.result_text(key)} % by the {'cup' if is_cup else 'cone'} ({name})")
        limits_pct.append(sheet.reported[key])
        by_cup.add(is_cup)
    if len(by_cup) == 1:
        return None
    found = f"{said[0]}, which is reported, and {said[1]}"
    if limits.cup_and_cone_agree(*limits_pct):
        return SecondMethod(True, f"The liquid limit is {found}.")
    return SecondMethod(
        False, f"The two methods disagree on the liquid limit: {found}. Check both."
    )


def _judge_paste(head: Values, penetration_mm: float) -> str:
    return limits.paste_verdict(penetration_mm, one_point=head.get("method") == "cone-one-point")


def _report_lacks(sheet: CalculatedSheet) -> Iterator[Lack]:
    given, method = sheet.given.head, sheet.head.get("method")
    # The cone and both one-point methods report by 4.6, which asks for no period of soaking.
    by_cup = method in ("cup", None)
    clause = f"IS 2720 Part 5, {'3.6.2' if by_cup else '4.6.2'}"
    if method is None:
        yield unrecorded("method", "The method", clause)
    if "history" not in given and not given.get("oven_dried_retest"):
        yield repeats.unrecorded_history(clause)
    if by_cup and "soaking_h" not in given:
        yield repeats.unrecorded_soaking(clause)


LLPL = ags.laboratory_group(
    "LLPL",
    "SPEC_PREP LLPL_LL:DP:% LLPL_PL:XN:% LLPL_PI:DP LLPL_STYP LLPL_REM LLPL_METH LLPL_LAB "
    "TEST_STAT LLPL_TYPE:PA LLPL_POIN:PA",
    ags.Heading("LLPL_LLOD", "DP", "%", "Liquid limit of the retest after oven drying"),
    ags.Heading("LLPL_FI", "DP", "", "Flow index"),
    ags.Heading("LLPL_TI", "DP", "", "Toughness index"),
    ags.Heading("LLPL_LI", "DP", "", "Liquidity index"),
    ags.Heading("LLPL_CI", "DP", "", "Consistency index"),
    codes={
        "LLPL_TYPE": {"CASAGRANDE": "Casagrande", "FALL CONE": "Fall cone"},
        "LLPL_POIN": {"ONE": "One point"},
    },
)


def _ags_cells(sheet: CalculatedSheet) -> ags.Cells:
    head, method = sheet.head, sheet.head.get("method", "")
    remarks = []
    if head["oven_dried_retest"]:
        remarks.append("Retest after oven drying")
    if head.get("not_obtainable"):
        remarks.append("The liquid limit is not obtainable")
    return {
        "SPEC_PREP": ags.sentences([f"History: {head['history']}", head.get("pretreatment", "")]),
        "LLPL_STYP": head.get("pretreatment") if _is_stabilized(sheet.condition) else None,
        "LLPL_TYPE": method and ("CASAGRANDE" if method in _CUPS else "FALL CONE"),
        "LLPL_POIN": "ONE" if method.endswith("one-point") else None,
        "LLPL_REM": ags.sentences(remarks),
    }


_FIRST_TEST = ("oven_dried_retest", (False,))
_RETEST = ("oven_dried_retest", (True,))

SHEET = Sheet(
    kind="liquid-limit",
    title="Liquid limit",
    standard="IS 2720 Part 5:1985",
    calculate=_calculate,
    condition=conditions.of_limit,
    second_method=_cup_against_cone,
    head=(
        Entry(
            "method",
            "Method",
            kind="choice",
            choices=("cup", "cone", "cup-one-point", "cone-one-point"),
            help="If left empty, cup or cone, according to the readings.",
        ),
        Entry(
            "cone_formula",
            "One-point cone formula",
            kind="choice",
            choices=("log", "linear"),
            default="log",
            when=("method", ("cone-one-point",)),
            help="log divides the water content by 0.77 log D; linear, by 0.65 + 0.0175 D.",
        ),
        Entry(
            "grooving_tool",
            "Grooving tool",
            kind="choice",
            choices=("A", "B", "C"),
            when=("method", _CUPS),
        ),
        *repeats.LIMITS_HEAD,
        Entry("pretreatment", "Pretreatment", kind="text"),
        Entry(
            "oven_dried_retest",
            "Oven-dried retest",
            kind="flag",
            default=False,
            help="This is the second test, on oven-dried soil, that tells an organic soil.",
        ),
        Entry(
            "not_obtainable",
            "Limit not obtainable",
            kind="flag",
            help="The soil keeps sliding in the cup instead of flowing.",
        ),
        repeats.REMARKS,
    ),
    columns=(
        Entry(
            "blows",
            "Number of drops",
            kind="whole",
            least=1,
            most=1000,
            when=("method", _CUPS),
            words=("blows", "drops", "blow count", "taps", "n"),
        ),
        Entry(
            "penetration_mm",
            "Penetration",
            "mm",
            places=1,
            most=100,
            instrument="cone",
            when=("method", _CONES),
            words=("penetration", "cone penetration", "depth penetration", "pen", "d"),
        ),
        *WATER_COLUMNS,
        repeats.DISCARDED,
    ),
    containers=(TIN,),
    results=(
        Entry(
            "liquid_limit_pct",
            "Liquid limit",
            "%",
            places=1,
            range=RANGE,
            shared=True,
            when=_FIRST_TEST,
        ),
        Entry(
            "flow_index",
            "Flow index",
            places=1,
            range=FLOW_INDEX_RANGE,
            shared=True,
            when=("method", ("cup",)),
        ),
        Entry(
            "liquid_limit_not_obtainable",
            "Liquid limit not obtainable",
            kind="flag",
            shared=True,
            when=_FIRST_TEST,
            in_place_of=("liquid_limit_pct",),
            abbreviation="NO",
        ),
        Entry(
            "oven_dried_liquid_limit_pct",
            "Liquid limit, oven-dried",
            "%",
            places=1,
            range=RANGE,
            shared=True,
            labelled=False,
            when=_RETEST,
        ),
        Entry(
            "oven_dried_flow_index",
            "Flow index, oven-dried",
            places=1,
            range=FLOW_INDEX_RANGE,
            labelled=False,
            when=_RETEST,
        ),
        Entry(
            "oven_dried_liquid_limit_not_obtainable",
            "Oven-dried limit not obtainable",
            kind="flag",
            labelled=False,
            when=_RETEST,
        ),
    ),
    table_hints=TableHints(
        curve_keys=("blows", "penetration_mm"),
        name_pattern=r"liquid[ _]limit|^(ll|wl)$",
        least_wettest_pct=9.0,
    ),
    least_water_pct=5.0,
    judge_paste=_judge_paste,
    always_stated=("history", "soaking_h", "pretreatment"),  # 3.6.2, 4.6.2
    report_lacks=_report_lacks,
    summary={"liquid_limit_pct": "Liquid limit"},
    ags=AgsLayout(
        LLPL,
        {
            "LLPL_LL": "liquid_limit_pct",
            "LLPL_LLOD": "oven_dried_liquid_limit_pct",
            "LLPL_FI": "flow_index",
        },
        _ags_cells,
    ),
)

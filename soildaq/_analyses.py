"""The standards' calculations on the caller's own numbers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from itertools import groupby
from typing import Any, get_args

from analysis.consolidation.inputs import Compression, Drainage, Increment, Method, Specimen
from daq.common.errors import UserError
from daq.common.validation import suggestion
from daq.methods.bench.catalogue import BENCH_SHEETS
from daq.methods.bench.declaration import Entry, Filled
from daq.methods.bench.files.units import are_fractions
from daq.methods.bench.sheets.evaluation import evaluate
from daq.methods.bench.sheets.parsing import parse
from soildaq._plain import Error, flag, is_empty, number, public, records

Rows = Iterable[Mapping[str, Any]]


@public
def consolidation(
    readings: Rows,
    *,
    height_mm: float,
    compression: Compression | None = None,
    drainage: Drainage = "double",
    method: Method = "root_time",
    **specimen: float | bool | None,
) -> dict[str, Any]:
    """A whole test, as `soildaq calc consolidation --json` gives it.

    Each reading has `elapsed_min` and `dial_mm`, and may have `increment` (or `stage`) and
    `stress_kpa`. `height_mm` is the height at the first reading. Void ratios need `diameter_mm`,
    `specific_gravity`, `ring_g` and `ring_dry_g`.
    """
    from analysis.consolidation.whole import analyse_test
    from daq.methods.consolidation.report.result_json import result_json

    _check("compression", compression or "rises", get_args(Compression))
    _check("drainage", drainage, get_args(Drainage))
    _check("method", method, get_args(Method))
    given: dict[str, Any] = {}
    for key, value in specimen.items():
        _check("A specimen's value", key, [field.name for field in fields(Specimen)])
        if not is_empty(value):
            given[key] = (flag if key == "final_includes_ring" else number)(key, value)
    rows = records(readings)
    result = analyse_test(
        Specimen(number("height_mm", height_mm), **given),
        _increments(rows),
        compression=compression,
        drainage=drainage,
        method=method,
    )
    found = result_json(result)
    if lacking := sum("dial_mm" not in row for row in rows):
        found["warnings"].insert(0, f"{lacking} of {len(rows)} readings have no dial_mm.")
    return dict(found)


def _increments(rows: Sequence[Mapping[str, Any]]) -> list[Increment]:
    def load(row: Mapping[str, Any]) -> tuple[Any, ...]:
        return row.get("increment", row.get("stage")), row.get("stress_kpa")

    for key in ("test", "sample", "gauge"):
        if len({row.get(key) for row in rows}) > 1:
            raise Error(f"These readings are of several {key}s. Give those of one.")
    if not any("dial_mm" in row for row in rows):
        raise Error("No reading has a dial_mm.")
    increments: list[Increment] = []
    for place, ((named, stress_kpa), own) in enumerate(groupby(rows, load), 1):
        taken = [row for row in own if "dial_mm" in row]
        count = place if named is None else int(number("increment", named))
        if any(earlier.number == count for earlier in increments):
            raise Error(f"Increment {count}'s readings must be together, and at one stress.")
        increments.append(
            Increment(
                count,
                None if stress_kpa is None else number("stress_kpa", stress_kpa),
                [number("elapsed_min", row.get("elapsed_min")) for row in taken],
                [number("dial_mm", row["dial_mm"]) for row in taken],
            )
        )
    return increments


@public
def increment(
    elapsed_min: Iterable[float],
    dial_mm: Iterable[float],
    *,
    height_mm: float,
    compression: Compression | None = None,
    drainage: Drainage = "double",
) -> dict[str, Any]:
    """c_v under one load, by each method. `height_mm` is the height at the first reading."""
    times, dials = _paired("elapsed_min", elapsed_min, "dial_mm", dial_mm)
    rows = [{"elapsed_min": t, "dial_mm": d} for t, d in zip(times, dials, strict=True)]
    whole = consolidation(rows, height_mm=height_mm, compression=compression, drainage=drainage)
    found: dict[str, Any] = whole["increments"][0]
    return found | {"notes": whole["notes"], "warnings": whole["warnings"] or found["warnings"]}


@public
def compressibility(
    stress_kpa: Iterable[float],
    void_ratio: Iterable[float],
    *,
    in_situ_stress_kpa: float | None = None,
) -> dict[str, Any]:
    """C_c, C_r and the preconsolidation pressure, from the end of each load in the test's order."""
    from analysis.consolidation.compressibility import analyse_compressibility
    from daq.methods.consolidation.report.result_json import compressibility_json

    stresses, ratios = _paired("stress_kpa", stress_kpa, "void_ratio", void_ratio)
    curve = analyse_compressibility(
        [number("stress_kpa", value) for value in stresses],
        [number("void_ratio", value) for value in ratios],
        None if is_empty(in_situ_stress_kpa) else number("in_situ_stress_kpa", in_situ_stress_kpa),
    )
    return dict(compressibility_json(curve))


@public
def calculate(kind: str, rows: Rows = (), /, **head: Any) -> dict[str, Any]:
    """Any bench sheet, such as "liquid-limit", from its rows and the boxes above them."""
    _check("The kind of sheet", kind, BENCH_SHEETS)
    sheet = BENCH_SHEETS[kind]
    filled = Filled(
        _boxes("The head", sheet.head, records([head])[0]),
        {n: _boxes(f"Row {n}", sheet.columns, row) for n, row in enumerate(records(rows), 1)},
    )
    for key in ("water_pct", "passing_pct"):
        if are_fractions(sheet, key, [row[key] for row in filled.rows.values() if key in row]):
            raise Error(
                f"{key} is in percent, but these look like fractions. Multiply them by 100."
            )
    evaluation = evaluate(sheet, filled)
    if evaluation.error:
        raise Error(evaluation.error)
    found = evaluation.json()
    if not evaluation.shared:  # whoever reads only the warnings must learn why there is no result
        found["warnings"] += [f"Still needed: {words}" for words in found["missing"]]
    return dict(found)


def classify(**properties: Any) -> dict[str, Any]:
    """The IS 1498 group, from `fines_pct`, `gravel_pct`, `liquid_limit_pct` and so on."""
    if not is_empty(properties.get("fines_pct")):
        properties.setdefault("gravel_pct", 0.0)
    return calculate("classification", **properties)


def _boxes(place: str, entries: Sequence[Entry], given: Mapping[str, Any]) -> dict[str, Any]:
    """Boxes that are always calculated are passed over, so a stored sheet's rows can come back."""
    known = {entry.key: entry for entry in entries}
    boxes = {}
    for key, value in given.items():
        if key != "row" and key not in known:
            raise Error(f"{place} has no box {key!r}{suggestion(str(key), known) or '.'}")
        if key in known and known[key].filled != "computed":
            try:
                boxes[key] = parse(known[key], value)
            except UserError as error:
                raise Error(f"{place}: {error}") from None
    return {key: value for key, value in boxes.items() if value is not None}


def _paired(
    name: str, values: Iterable[Any], other_name: str, others: Iterable[Any]
) -> tuple[list[Any], list[Any]]:
    try:
        first, second = list(values), list(others)
    except TypeError:
        raise Error(f"Give {name} and {other_name} as lists or arrays.") from None
    if len(first) != len(second):
        raise Error(f"{name} has {len(first)} values, but {other_name} has {len(second)}.")
    return first, second


def _check(name: str, value: str, choices: Iterable[str]) -> None:
    if value not in (listed := list(choices)):
        raise Error(f"{name} cannot be {value!r}. Choose from {', '.join(listed)}.")

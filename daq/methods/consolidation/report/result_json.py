"""A consolidation test's results as JSON: unrounded, in SI, with the unit in each key."""

import math
from dataclasses import fields, is_dataclass
from typing import Any

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.rate.results import Curve
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method

_INDICES = ("cc", "cr", "swelling_index", "preconsolidation_kpa", "ocr")


def result_json(result: ConsolidationResult) -> dict[str, Any]:
    curve = result.compressibility
    return {
        "increments": [_increment(row) for row in result.rows],
        **_indices(curve),
        "compressibility": compressibility_json(curve) if curve else None,
        **_fields(result, without=("rows", "compressibility")),
    }


def compressibility_json(curve: Compressibility) -> dict[str, Any]:
    return _indices(curve) | _fields(curve)


def _indices(curve: Compressibility | None) -> dict[str, Any]:
    return {name: _plain(getattr(curve, name)) if curve else None for name in _INDICES}


def _increment(row: Row) -> dict[str, Any]:
    rate = row.rate
    return {
        "increment": row.number,
        **_fields(row, without=("number", "rate")),
        **{method: _plain(by_method(rate, method)) for method in METHOD_NAMES},
        "absent": dict(rate.absent) if rate else dict.fromkeys(METHOD_NAMES, "no usable reading"),
        "primary_finished": _plain(rate.primary_finished) if rate else None,
        "secondary_mm_per_cycle": _plain(rate.secondary_mm_per_cycle) if rate else None,
        "left_out": _plain(rate.left_out) if rate else [],
        "warnings": list(rate.warnings) if rate else [],
    }


def _fields(record: Any, without: tuple[str, ...] = ()) -> dict[str, Any]:
    """A record's fields, but not the bulky curves, which are only for drawing."""
    values = {field.name: getattr(record, field.name) for field in fields(record) if field.repr}
    return {
        name: _plain(value)
        for name, value in values.items()
        if name not in without and not isinstance(value, Curve)
    }


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return _fields(value)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value

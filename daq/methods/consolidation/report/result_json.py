"""A consolidation test's results as JSON: unrounded, in SI, with the unit in each key."""

import math
from dataclasses import fields, is_dataclass
from typing import Any

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.rate.results import Curve
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from daq.methods.consolidation.report.json_models import (
    CompressibilityJson,
    ConsolidationJson,
    IncrementJson,
    IndicesJson,
)


def result_json(result: ConsolidationResult) -> ConsolidationJson:
    curve = result.compressibility
    return {
        "increments": [_increment(row) for row in result.rows],
        **_indices(curve),
        "compressibility": compressibility_json(curve) if curve else None,
        "specimen": _plain(result.specimen),
        "compression": result.compression,
        "drainage": result.drainage,
        "method": result.method,
        "notes": list(result.notes),
        "deviations": list(result.deviations),
        "warnings": list(result.warnings),
        "swelling_pressure_kpa": _plain(result.swelling_pressure_kpa),
        "curve_choices": _plain(result.curve_choices),
    }


def compressibility_json(curve: Compressibility) -> CompressibilityJson:
    source = {"preconsolidation_by": curve.preconsolidation_by}
    found: CompressibilityJson = _plain({**_indices(curve), **_fields(curve), **source})
    return found


def _indices(curve: Compressibility | None) -> IndicesJson:
    names = IndicesJson.__annotations__
    found: IndicesJson = _plain({name: getattr(curve, name) if curve else None for name in names})
    return found


def _increment(row: Row) -> IncrementJson:
    rate = row.rate
    values: dict[str, object] = {
        "increment": row.number,
        **_fields(row, without=("number", "rate")),
        **{str(method): by_method(rate, method) for method in METHOD_NAMES},
        "absent": rate.absent if rate else dict.fromkeys(METHOD_NAMES, "no usable reading"),
        "primary_finished": rate.primary_finished if rate else None,
        "secondary_mm_per_cycle": rate.secondary_mm_per_cycle if rate else None,
        "left_out": rate.left_out if rate else (),
        "warnings": rate.warnings if rate else (),
    }
    found: IncrementJson = _plain(values)
    return found


def _fields(record: Any, without: tuple[str, ...] = ()) -> dict[str, object]:
    """A dataclass's fields, but not the bulky curves, which are only for drawing."""
    values = {field.name: getattr(record, field.name) for field in fields(record) if field.repr}
    return {
        name: value
        for name, value in values.items()
        if name not in without and not isinstance(value, Curve)
    }


def _plain(value: Any) -> Any:
    """Any value of the analysis in JSON's own types. A test checks the keys against the models."""
    if is_dataclass(value):
        value = _fields(value)
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if hasattr(value, "item"):  # a numpy scalar
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value

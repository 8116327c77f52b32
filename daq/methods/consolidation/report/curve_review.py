"""The e–log p curve as an engineer reviews it: as it stands, or under trial choices."""

from dataclasses import asdict
from typing import Any

from typing_extensions import TypedDict

from analysis.consolidation.compressibility import AutomaticValues, Compressibility
from analysis.consolidation.inputs import Construction
from analysis.consolidation.results import ConsolidationResult
from analysis.consolidation.stress_curve import StressPoint, first_loading
from daq.methods.consolidation.figures.stress_plots import compressibility_figure
from daq.methods.consolidation.record.choices import curve_choice_texts
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.report.json_models import StressPointJson
from daq.methods.consolidation.results.curve_choices import has_changed_since_choice
from daq.view.figures.description import Figure
from daq.view.table import Cell, figures, places
from daq.view.units import SYSTEMS, Unit, Units, restated

_NAMES: dict[Construction, str] = {
    "casagrande": "Casagrande",
    "pacheco_silva": "Pacheco Silva",
    "strain_energy": "Strain energy",
}


class CurveValues(TypedDict):
    cc: Cell
    pressure: Cell
    ocr: Cell


class ConstructedPressure(TypedDict):
    construction: Construction
    name: str
    pressure: Cell
    absent: str | None  # why it gives none


class CurveReview(TypedDict):
    figure: Figure
    values: CurveValues
    automatic: CurveValues
    preconsolidation_by: str | None  # a construction, or "engineer"
    constructions: list[ConstructedPressure]
    loads: list[StressPointJson]  # the first loading, to which a virgin line can be fitted
    virgin_ends: list[StressPointJson]  # on the line; empty if there is none
    greatest_curvature: StressPointJson | None
    unused: list[str]  # why the curve does not support a choice
    warnings: list[str]


class CurveCredit(TypedDict):
    text: str
    who: str
    why: str
    utc: str


class SavedCurveReview(CurveReview):
    choices: dict[str, Any]  # only the fields of CurveChoices that were chosen and are used
    credits: list[CurveCredit]
    is_chosen: bool  # even if no choice can be used any more
    has_changed: bool  # since the choices were made


def curve_review(curve: Compressibility, units: Units) -> CurveReview:
    stress, virgin, found = SYSTEMS[units].stress, curve.virgin_line, curve.casagrande
    ends = [virgin.at(virgin.points[end].stress_kpa) for end in (0, -1)] if virgin else []
    return {
        "figure": compressibility_figure(curve, units),
        "values": _values(curve, stress),
        "automatic": _values(curve.automatic or curve, stress),
        "preconsolidation_by": curve.preconsolidation_by,
        "constructions": [
            {
                "construction": construction,
                "name": name,
                "pressure": figures(stress.convert(curve.pressures_kpa.get(construction))),
                "absent": curve.absent.get(construction),
            }
            for construction, name in _NAMES.items()
        ],
        "loads": [_point(point) for point in first_loading(curve.points)],
        "virgin_ends": [_point(point) for point in ends],
        "greatest_curvature": _point(found.greatest_curvature) if found else None,
        "unused": list(restated(curve.unused_choices.values(), units)),
        "warnings": list(restated(curve.warnings, units)),
    }


def curve_as_saved(
    record: Record, result: ConsolidationResult, units: Units
) -> SavedCurveReview | None:
    curve = result.compressibility
    if curve is None or not first_loading(curve.points):
        return None
    texts = curve_choice_texts(curve.chosen, SYSTEMS[units].stress)
    credits: dict[tuple[str, str, str], list[str]] = {}
    for choice in result.curve_choices:
        credits.setdefault((choice.who, choice.why, choice.utc), []).append(texts[choice.name])
    return {
        **curve_review(curve, units),
        "choices": {name: value for name, value in asdict(curve.chosen).items() if value},
        "credits": [
            {"text": "; ".join(said), "who": who, "why": why, "utc": utc}
            for (who, why, utc), said in credits.items()
        ],
        "is_chosen": record.curve_choices is not None,
        "has_changed": has_changed_since_choice(record, result),
    }


def _values(found: Compressibility | AutomaticValues, stress: Unit) -> CurveValues:
    return {
        "cc": places(found.cc, 3),
        "pressure": figures(stress.convert(found.preconsolidation_kpa)),
        "ocr": figures(found.ocr, 2),
    }


def _point(point: StressPoint) -> StressPointJson:
    return {"stress_kpa": point.stress_kpa, "void_ratio": point.void_ratio}

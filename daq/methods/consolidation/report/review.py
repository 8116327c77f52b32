"""A consolidation test as an engineer reviews it: the whole, and one stage under trial choices."""

from dataclasses import asdict, replace
from typing import Any

from analysis.consolidation.inputs import Choices, Increment
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from daq.common.errors import UserError
from daq.methods.bench.kinds.specimen import SHEET
from daq.methods.consolidation.figures.all_figures import increment_figures, summary_figures
from daq.methods.consolidation.record.record import Stage
from daq.methods.consolidation.report.record_sections import appendix_b, from_record, heading
from daq.methods.consolidation.report.sections import sections
from daq.methods.consolidation.results.results import Observations, analyse, observations_of
from daq.queries.history import choices_text
from daq.settings.lab import Settings
from daq.view.table import Field, figures, places, trimmed
from daq.view.units import SYSTEMS, UnitSystem


def whole_test(settings: Settings, reference: str) -> dict[str, Any]:
    observations = observations_of(settings, reference)
    record, units = observations.record, settings.lab.units
    head = asdict(heading(observations))
    view = record.summary() | {
        "specimen": [
            {key: getattr(entry, key) for key in ("key", "label", "unit", "kind")}
            | {"value": record.specimen.get(entry.key)}
            for entry in SHEET.head
        ],
        "problem": None,
        "headline": [],
        "missing": [],
        "stages": [],
        "figures": [],
        "sections": [head],
    }
    try:
        result = analyse(observations, settings.lab.cv_method)
    except UserError as error:  # the specimen data are still given, since they may be the cause
        return view | {"problem": str(error)}
    system = SYSTEMS[units]
    return view | {
        "headline": [asdict(field) for field in _headline(result, system)],
        "missing": result.missing,
        "stages": [_outline(row, record.stage_numbered(row.number), system) for row in result.rows],
        "figures": [asdict(figure) for figure in summary_figures(result, units)],
        "sections": [
            head,
            *map(asdict, sections(result, units, from_record(observations, result))),
        ],
    }


def stage_as_saved(settings: Settings, reference: str, number: int) -> dict[str, Any]:
    observations = observations_of(settings, reference)
    stage = observations.record.stage_numbered(number)
    automatic = _tried(settings, observations, stage, Choices())
    choices = _increment(observations, stage).choices
    saved = automatic if choices == Choices() else _tried(settings, observations, stage, choices)
    return saved | {"automatic": automatic["cv"], "choice": _standing(stage)}


def stage_preview(
    settings: Settings, reference: str, number: int, choices: Choices
) -> dict[str, Any]:
    observations = observations_of(settings, reference)
    return _tried(settings, observations, observations.record.stage_numbered(number), choices)


def stage_table(settings: Settings, reference: str, number: int) -> dict[str, Any]:
    observations = observations_of(settings, reference)
    tables = appendix_b(observations, observations.of_stage(number), settings.lab.units)
    return {"sections": [asdict(table) for table in tables]}


def _headline(result: ConsolidationResult, system: UnitSystem) -> list[Field]:
    curve, stress = result.compressibility, system.stress
    provisional = " (provisional)" * result.specimen.provisional
    fields = [Field(f"Initial e{provisional}", places(result.specimen.initial.void_ratio, 3))]
    if curve:
        yield_kpa = curve.casagrande.stress_kpa if curve.casagrande else None
        fields += [
            Field(f"Compression, C_c{provisional}", places(curve.cc, 3)),
            Field(f"Recompression, C_r{provisional}", places(curve.cr, 3)),
            Field("σ′p, Casagrande", figures(stress.convert(yield_kpa)), stress.symbol),
            Field("OCR", figures(curve.ocr, 2)),
        ]
    if result.rows:
        last = result.rows[-1]
        label = "Final strain" if last.finished else "Strain so far"
        fields.append(Field(label, places(last.strain_pct, 2), "%"))
    return [field for field in fields if field.cell.value is not None]


def _outline(row: Row, stage: Stage, system: UnitSystem) -> dict[str, Any]:
    return {
        "stage": row.number,
        "stress": asdict(trimmed(system.stress.convert(row.stress_kpa))),
        "seating": row.seating,
        "unloading": row.unloading,
        "finished": row.finished,
        "cv": asdict(figures(system.cv.convert(row.cv_m2_per_year))),
        "quality": row.quality,
        "choice": _standing(stage),
    }


def _standing(stage: Stage) -> dict[str, Any] | None:
    event = stage.choice
    if event is None or not (choices := event.data["choices"]):
        return None
    said = {"who": event.who, "why": event.why, "utc": event.utc}
    return {"choices": choices, "text": choices_text(choices), **said}


def _increment(observations: Observations, stage: Stage) -> Increment:
    return observations.increments[observations.record.stages.index(stage)]


def _tried(
    settings: Settings, observations: Observations, stage: Stage, choices: Choices
) -> dict[str, Any]:
    """Earlier stages set this one's height. Later ones have no bearing on it, and take time."""
    increment = replace(_increment(observations, stage), choices=choices)
    earlier = observations.increments[: observations.record.stages.index(stage)]
    so_far = replace(observations, increments=[*earlier, increment])
    row = analyse(so_far, settings.lab.cv_method).rows[-1]
    root, log = (row.rate.root_time, row.rate.log_time) if row.rate else (None, None)
    taken_min = (each.elapsed_min or 0.0 for each in observations.of_stage(stage.number))
    return {
        "stage": stage.number,
        "cv": _coefficients(row, SYSTEMS[settings.lab.units]),
        "default_method": settings.lab.cv_method,
        "remarks": [*(row.rate.warnings if row.rate else ()), *row.remarks],
        "figures": [asdict(figure) for figure in increment_figures(row, settings.lab.units)],
        "portions": {
            "root_line_min": root and root.straight_min,
            "log_primary_min": log and log.primary_min,
            "log_secondary_min": log and log.secondary_min,
        },
        "origin_min": _origin_min(increment, row),
        "last_reading_min": max(taken_min, default=0.0),
    }


def _coefficients(row: Row, system: UnitSystem) -> dict[str, Any]:
    methods = {}
    for method, name in METHOD_NAMES.items():
        found = by_method(row.rate, method)
        absent = row.rate.absent.get(method, "") if row.rate else "there is no usable reading"
        methods[method] = {
            "name": name,
            "cv": asdict(figures(system.cv.convert(found.cv_m2_per_year) if found else None)),
            "quality": found and found.quality,
            "reasons": found.reasons if found else (absent,),
        }
    return {"reported": row.method, "methods": methods}


def _origin_min(increment: Increment, row: Row) -> float:
    """The recorded time of the plots' zero: a logger may have started before the load went on."""
    if row.rate is None:
        return 0.0
    left_out = {(each.elapsed_min, each.dial_mm) for each in row.rate.left_out}
    given = zip(increment.elapsed_min, increment.dial_mm, strict=True)
    return max(point[0] for point in given if point not in left_out) - row.rate.elapsed_min[-1]

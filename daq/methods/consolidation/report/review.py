"""A consolidation test as an engineer reviews it: the whole, and one stage under trial choices."""

from dataclasses import replace

from typing_extensions import TypedDict

from analysis.consolidation.inputs import Choices, Increment, Method, Span
from analysis.consolidation.results import METHOD_NAMES, ConsolidationResult, Row, by_method
from daq.common.errors import UserError
from daq.methods.bench.kinds.consolidation_specimen import SpecimenBox, specimen_boxes
from daq.methods.consolidation.figures.stress_plots import summary_figures
from daq.methods.consolidation.figures.time_plots import increment_figures
from daq.methods.consolidation.indices import recompression_index
from daq.methods.consolidation.record.choices import choices_text
from daq.methods.consolidation.record.record import Stage
from daq.methods.consolidation.report.curve_review import SavedCurveReview, curve_as_saved
from daq.methods.consolidation.report.doubts import Doubt, doubts
from daq.methods.consolidation.report.record_sections import appendix_b, from_record, heading
from daq.methods.consolidation.report.result_tables import result_sections
from daq.methods.consolidation.results.results import Observations, analyse
from daq.methods.record import RecordSummary, summary_of
from daq.settings.tables import LabTable
from daq.view.figures.description import Figure
from daq.view.table import Cell, Field, Section, Table, figures, places, trimmed
from daq.view.units import SYSTEMS, UnitSystem


class SavedChoice(TypedDict):
    """An engineer's choices that are in force for a stage."""

    choices: dict[str, Method | list[float]]  # only the fields of StageChoices that were chosen
    text: str
    who: str
    why: str | None
    utc: str


class StageOutline(TypedDict):
    stage: int
    stress: Cell
    seating: bool
    unloading: bool
    finished: bool
    cv: Cell
    quality: str | None
    choice: SavedChoice | None


class ConsolidationReview(RecordSummary):
    specimen: list[SpecimenBox]
    problem: str | None  # why it cannot be calculated
    headline: list[Field]
    missing: list[str]
    stages: list[StageOutline]
    figures: list[Figure]
    sections: list[Section]
    appendix_a_index: int | None  # its place among the sections
    curve: SavedCurveReview | None  # None until there are void ratios
    doubts: list[Doubt]


class CvByMethod(TypedDict):
    name: str
    cv: Cell
    quality: str | None
    reasons: list[str]


class StageCv(TypedDict):
    reported: Method | None
    methods: dict[Method, CvByMethod]


class StraightPortions(TypedDict):
    root_line_min: Span | None
    log_primary_min: Span | None
    log_secondary_min: Span | None


class StageReview(TypedDict):
    stage: int
    cv: StageCv
    default_method: Method
    remarks: list[str]
    figures: list[Figure]
    portions: StraightPortions
    origin_min: float
    last_reading_min: float


class SavedStageReview(StageReview):
    automatic: StageCv  # as it would be with no choices
    choice: SavedChoice | None


class StageTables(TypedDict):
    sections: list[Table]


def whole_test(lab: LabTable, observations: Observations) -> ConsolidationReview:
    """If the test cannot be calculated, the specimen is still given, since it may be the cause."""
    record, system = observations.record, SYSTEMS[lab.units]
    review: ConsolidationReview = {
        **summary_of(record),
        "specimen": specimen_boxes(record.specimen),
        "problem": None,
        "headline": [],
        "missing": [],
        "stages": [],
        "figures": [],
        "sections": [heading(observations)],
        "appendix_a_index": None,
        "curve": None,
        "doubts": [],
    }
    try:
        result = analyse(observations, lab.cv_method)
    except UserError as error:
        review["problem"] = error.message.worded_for("page")
        return review
    found = result_sections(result, lab.units, from_record(observations, result))
    review["headline"] = _headline(result, system)
    review["missing"] = list(result.missing)
    review["stages"] = [
        _outline(row, record.stage_numbered(row.number), system) for row in result.rows
    ]
    review["figures"] = summary_figures(result, lab.units)
    review["curve"] = curve_as_saved(record, result, lab.units)
    review["doubts"] = doubts(record, result, lab.units)
    review["sections"] += found.with_content()
    if found.appendix_a in review["sections"]:
        review["appendix_a_index"] = review["sections"].index(found.appendix_a)
    return review


def stage_as_saved(lab: LabTable, observations: Observations, number: int) -> SavedStageReview:
    stage = observations.record.stage_numbered(number)
    choices = observations.increments[observations.record.stages.index(stage)].choices
    automatic = stage_with(lab, observations, number, Choices())
    saved = automatic if choices == Choices() else stage_with(lab, observations, number, choices)
    return {**saved, "automatic": automatic["cv"], "choice": _saved_choice(stage)}


def stage_with(
    lab: LabTable, observations: Observations, number: int, choices: Choices
) -> StageReview:
    """A stage with these choices in place of its own."""
    place = observations.record.stages.index(observations.record.stage_numbered(number))
    increment = replace(observations.increments[place], choices=choices)
    # Earlier stages set this one's height. Later ones have no bearing on it, and take time.
    so_far = replace(observations, increments=[*observations.increments[:place], increment])
    row = analyse(so_far, lab.cv_method).rows[-1]
    root, log = (row.rate.root_time, row.rate.log_time) if row.rate else (None, None)
    taken_min = (each.elapsed_min or 0.0 for each in observations.of_stage(number))
    return {
        "stage": number,
        "cv": _coefficients(row, SYSTEMS[lab.units]),
        "default_method": lab.cv_method,
        "remarks": [*(row.rate.warnings if row.rate else ()), *row.remarks],
        "figures": increment_figures(row, lab.units),
        "portions": {
            "root_line_min": root.straight_min if root else None,
            "log_primary_min": log.primary_min if log else None,
            "log_secondary_min": log.secondary_min if log else None,
        },
        "origin_min": _origin_min(increment, row),
        "last_reading_min": max(taken_min, default=0.0),
    }


def stage_tables(lab: LabTable, observations: Observations, number: int) -> StageTables:
    return {"sections": appendix_b(observations, observations.of_stage(number), lab.units)}


def _headline(result: ConsolidationResult, system: UnitSystem) -> list[Field]:
    curve, stress = result.compressibility, system.stress
    provisional = " (provisional)" if result.specimen.provisional else ""
    fields = [Field(f"Initial e{provisional}", places(result.specimen.initial.void_ratio, 3))]
    if curve:
        pressure = stress.convert(curve.preconsolidation_kpa)
        fields += [
            Field(f"Compression, C_c{provisional}", places(curve.cc, 3)),
            Field(f"Recompression, C_r{provisional}", places(recompression_index(curve), 3)),
            Field(f"Swelling, C_s{provisional}", places(curve.swelling_index, 3)),
            Field("Preconsolidation, σ′p", figures(pressure), stress.symbol),
            Field("OCR", figures(curve.ocr, 2)),
        ]
    if result.rows:
        last = result.rows[-1]
        label = "Final strain" if last.finished else "Strain so far"
        fields.append(Field(label, places(last.strain_pct, 2), "%"))
    return [field for field in fields if field.cell.value is not None]


def _outline(row: Row, stage: Stage, system: UnitSystem) -> StageOutline:
    return {
        "stage": row.number,
        "stress": trimmed(system.stress.convert(row.stress_kpa)),
        "seating": row.seating,
        "unloading": row.unloading,
        "finished": row.finished,
        "cv": figures(system.cv.convert(row.cv_m2_per_year)),
        "quality": row.quality,
        "choice": _saved_choice(stage),
    }


def _saved_choice(stage: Stage) -> SavedChoice | None:
    event = stage.choice
    if event is None:
        return None
    return {
        "choices": stage.choices.stored(),
        "text": choices_text(stage.choices),
        "who": event.who,
        "why": event.why,
        "utc": event.utc,
    }


def _coefficients(row: Row, system: UnitSystem) -> StageCv:
    methods: dict[Method, CvByMethod] = {}
    for method, name in METHOD_NAMES.items():
        found = by_method(row.rate, method)
        absent = row.rate.absent.get(method, "") if row.rate else "there is no usable reading"
        methods[method] = {
            "name": name,
            "cv": figures(system.cv.convert(found.cv_m2_per_year) if found else None),
            "quality": found.quality if found else None,
            "reasons": list(found.reasons) if found else [absent],
        }
    return {"reported": row.method, "methods": methods}


def _origin_min(increment: Increment, row: Row) -> float:
    """The recorded time of the plots' zero: a logger may have started before the load went on."""
    if row.rate is None:
        return 0.0
    left_out = {(each.elapsed_min, each.dial_mm) for each in row.rate.left_out}
    given = zip(increment.elapsed_min, increment.dial_mm, strict=True)
    return max(point[0] for point in given if point not in left_out) - row.rate.elapsed_min[-1]

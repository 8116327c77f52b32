"""The keys of a consolidation test's results as JSON. Importing this needs no numpy or scipy.

Values are unrounded and in SI, with the unit in each key. Whatever cannot be known is None.
`analysis.consolidation` says what each one means.
"""

from typing import NotRequired

from typing_extensions import TypedDict

from analysis.consolidation.inputs import Compression, Construction, Drainage, Method


class DialPointJson(TypedDict):
    elapsed_min: float
    dial_mm: float


class DialLineJson(TypedDict):
    start: DialPointJson
    end: DialPointJson


class LeftOutJson(DialPointJson):
    reason: str


class _CvJson(TypedDict):
    cv_m2_per_year: float | None
    quality: str
    reasons: list[str]
    d0_mm: float | None
    d100_mm: float | None


class RootTimeJson(_CvJson):
    t90_min: float | None
    d90_mm: float | None
    straight_min: list[float]
    straight_line: DialLineJson
    line_115: DialLineJson
    chosen_by_engineer: bool


class LogTimeJson(_CvJson):
    t50_min: float | None
    d50_mm: float | None
    t100_min: float | None
    point_a: DialPointJson
    point_b: DialPointJson
    primary_min: list[float]
    secondary_min: list[float]
    primary_line: DialLineJson
    secondary_line: DialLineJson
    chosen_by_engineer: bool


class CurveFitJson(_CvJson):
    cv_uncertainty_pct: float | None
    t50_min: float | None
    t90_min: float | None
    rms_mm: float | None


class IncrementJson(TypedDict):
    increment: int
    stress_kpa: float | None
    planned_kpa: NotRequired[float | None]  # only of a stage that was loaded on a frame here
    seating: bool
    finished: bool
    unloading: bool
    stress_change_kpa: float | None
    duration_min: float | None
    final_dial_mm: float | None
    deflection_mm: float | None
    compression_mm: float | None
    height_mm: float | None
    strain_pct: float | None
    void_ratio: float | None
    void_ratio_change: float | None
    av_per_kpa: float | None
    mv_per_kpa: float | None
    height_avg_mm: float | None
    method: Method | None
    t50_min: float | None
    t90_min: float | None
    cv_m2_per_year: float | None
    quality: str | None
    k_m_per_s: float | None
    c_alpha: float | None
    c_alpha_strain: float | None
    remarks: list[str]
    root_time: RootTimeJson | None
    log_time: LogTimeJson | None
    curve_fit: CurveFitJson | None
    absent: dict[Method, str]
    primary_finished: bool | None
    secondary_mm_per_cycle: float | None
    left_out: list[LeftOutJson]
    warnings: list[str]


class StressPointJson(TypedDict):
    stress_kpa: float
    void_ratio: float


class WorkPointJson(TypedDict):
    stress_kpa: float
    work_kj_m3: float


class IndexLineJson(TypedDict):
    index: float
    void_ratio_at_1_kpa: float
    points: list[StressPointJson]


class CasagrandeJson(TypedDict):
    stress_kpa: float
    greatest_curvature: StressPointJson
    horizontal_end: StressPointJson
    tangent_end: StressPointJson
    bisector_end: StressPointJson
    intersection: StressPointJson


class PachecoSilvaJson(TypedDict):
    stress_kpa: float
    path: list[StressPointJson]


class StrainEnergyJson(TypedDict):
    stress_kpa: float
    points: list[WorkPointJson]
    before_yield: list[WorkPointJson]
    after_yield: list[WorkPointJson]
    intersection: WorkPointJson


class IndicesJson(TypedDict):
    cc: float | None
    cr: float | None
    swelling_index: float | None
    preconsolidation_kpa: float | None
    ocr: float | None


class CurveChoicesJson(TypedDict):
    virgin_line_kpa: list[float] | None
    greatest_curvature_kpa: float | None
    construction: Construction | None
    preconsolidation_kpa: float | None


class AutomaticValuesJson(TypedDict):
    cc: float | None
    preconsolidation_kpa: float | None
    ocr: float | None


class CreditedChoiceJson(TypedDict):
    name: str  # a key of CurveChoicesJson
    who: str
    why: str
    utc: str


class CompressibilityJson(IndicesJson):
    points: list[StressPointJson]
    absent: dict[str, str]
    in_situ_stress_kpa: float | None
    virgin_line: IndexLineJson | None
    recompression_line: IndexLineJson | None
    cr_source: str | None
    swelling_line: IndexLineJson | None
    casagrande: CasagrandeJson | None
    pacheco_silva: PachecoSilvaJson | None
    strain_energy: StrainEnergyJson | None
    warnings: list[str]
    stray_point: StressPointJson | None
    preconsolidation_by: str | None  # a construction, or "engineer"
    chosen: CurveChoicesJson
    unused_choices: dict[str, str]
    automatic: AutomaticValuesJson | None  # None unless something was chosen


class SpecimenStateJson(TypedDict):
    height_mm: float | None
    water_pct: float | None
    bulk_density_g_cm3: float | None
    dry_density_g_cm3: float | None
    void_ratio: float | None
    saturation_pct: float | None


class SpecimenSummaryJson(TypedDict):
    given: dict[str, float | bool | None]  # by the fields of the analysis's Specimen
    area_cm2: float | None
    dry_mass_g: float | None
    provisional: bool
    solids_height_mm: float | None
    trimmings_water_pct: float | None
    initial: SpecimenStateJson
    final: SpecimenStateJson
    final_void_ratio_from_water: float | None
    initial_void_ratio_from_water: float | None
    missing: list[str]


class ConsolidationJson(IndicesJson):
    increments: list[IncrementJson]
    compressibility: CompressibilityJson | None
    specimen: SpecimenSummaryJson
    compression: Compression
    drainage: Drainage
    method: Method
    notes: list[str]
    deviations: list[str]
    warnings: list[str]
    swelling_pressure_kpa: float | None
    curve_choices: list[CreditedChoiceJson]

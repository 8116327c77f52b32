"""What the analysis of a whole consolidation test returns."""

from dataclasses import dataclass

from analysis.consolidation.compressibility import Compressibility
from analysis.consolidation.inputs import Compression, Drainage, Method
from analysis.consolidation.rate.results import CurveFit, LogTime, Quality, RateResult, RootTime
from analysis.consolidation.specimen import SpecimenSummary

METHOD_NAMES: dict[Method, str] = {
    "root_time": "root time",
    "log_time": "log time",
    "curve_fit": "curve fit",
}


def by_method(rate: RateResult | None, method: Method) -> RootTime | LogTime | CurveFit | None:
    if rate is None:
        return None
    if method == "curve_fit":
        return rate.curve_fit
    return rate.root_time if method == "root_time" else rate.log_time


@dataclass(frozen=True)
class Row:
    """One increment's line of Appendix A. Whatever cannot be known is None.

    Compression is positive in `compression_mm`, `void_ratio_change`, a_v and m_v.
    """

    number: int
    stress_kpa: float | None
    seating: bool
    finished: bool
    unloading: bool
    stress_change_kpa: float | None
    duration_min: float | None = None
    final_dial_mm: float | None = None
    deflection_mm: float | None = None  # the frame's share of the movement, already taken off
    compression_mm: float | None = None
    height_mm: float | None = None
    strain_pct: float | None = None  # since the first reading of the test
    void_ratio: float | None = None
    void_ratio_change: float | None = None
    av_per_kpa: float | None = None
    mv_per_kpa: float | None = None
    height_avg_mm: float | None = None
    method: Method | None = None  # the one reported in the four fields below
    t50_min: float | None = None
    t90_min: float | None = None
    cv_m2_per_year: float | None = None
    quality: Quality | None = None
    k_m_per_s: float | None = None
    c_alpha: float | None = None  # void ratio per log cycle of time
    c_alpha_strain: float | None = None  # strain per log cycle, which needs no masses
    remarks: tuple[str, ...] = ()
    rate: RateResult | None = None  # None when there is no usable reading


@dataclass(frozen=True)
class CreditedChoice:
    """Who made one of the choices on the compression curve, and why."""

    name: str  # of a field of CurveChoices
    who: str
    why: str
    utc: str


@dataclass(frozen=True)
class ConsolidationResult:
    specimen: SpecimenSummary
    rows: tuple[Row, ...]
    compressibility: Compressibility | None  # None until two stresses have a void ratio
    compression: Compression
    drainage: Drainage
    method: Method
    notes: tuple[str, ...]  # what was assumed or corrected
    deviations: tuple[str, ...]  # departures from the standard's procedure
    warnings: tuple[str, ...]  # everything to know before signing, the deviations included
    swelling_pressure_kpa: float | None = None  # measured, by a hold at constant height
    curve_choices: tuple[CreditedChoice, ...] = ()  # of a stored test

    @property
    def missing(self) -> tuple[str, ...]:
        """What has still to be entered before there is a void ratio."""
        return self.specimen.missing

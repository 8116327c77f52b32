"""c_v from Terzaghi's solution with creep fitted to the whole curve. Outside the standard."""

import numpy as np

from analysis.consolidation.rate import quality
from analysis.consolidation.rate.plot import NotApplicable, Plot
from analysis.consolidation.rate.results import CurveFit
from analysis.consolidation.rate.theory import CHI_SQUARE_95, T50, T90

_LEAST_UNCERTAINTY = 0.01


def report(plot: Plot, path_squared: float) -> CurveFit:
    """`path_squared` is (H_av / 2)², scaled to give m²/year from minutes."""
    quality.require_primary(plot)
    fit = plot.guide
    t90 = T90 * fit.scale_min
    if plot.minutes[-1] < 0.6 * t90:
        raise NotApplicable("the readings end too early in primary consolidation")
    # Misfit beyond the noise is shared by neighbouring points, so they count as fewer.
    kinship = np.clip((fit.rms_mm / plot.noise_mm) ** 2, 1, max(len(plot.minutes) / 6, 1))
    low, high = fit.scale_range_min(CHI_SQUARE_95 * float(kinship))
    uncertainty = max(high / fit.scale_min - 1, fit.scale_min / low - 1, _LEAST_UNCERTAINTY)
    doubts = quality.shared_doubts(plot, t90, fit.primary_mm)
    if uncertainty > quality.MOST_ERROR:
        doubts.append(f"the fit leaves it uncertain by {100 * uncertainty:.0f} %")
    if not quality.follows_theory(plot, 0.02):
        doubts.append("the curve does not follow Terzaghi's theory")
    if plot.minutes[-1] < 1.5 * t90:
        doubts.append("the readings end before primary consolidation does")
    return CurveFit(
        cv_m2_per_year=path_squared / fit.scale_min,
        cv_uncertainty_pct=100 * uncertainty,
        t50_min=T50 * fit.scale_min,
        t90_min=t90,
        quality=quality.grade(doubts),
        reasons=tuple(doubts),
        d0_mm=plot.dial(fit.start_mm),
        d100_mm=plot.dial(fit.start_mm + fit.primary_mm),
        rms_mm=fit.rms_mm,
        fitted=plot.curve(fit.at(plot.curve_min)),
    )

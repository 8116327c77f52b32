"""The doubts that every method shares."""

from analysis.consolidation.rate.plot import NotApplicable, Plot
from analysis.consolidation.rate.results import Quality
from analysis.consolidation.rate.theory import T90

PEAK_PER_CYCLE = 0.687  # the steepest slope of Terzaghi's degree against log time
MOST_ERROR = 0.25


def require_primary(plot: Plot) -> None:
    """Refuse a curve on which no primary consolidation can be seen."""
    guide = plot.guide
    if guide.primary_mm < max(4 * plot.step_mm, 4 * plot.noise_mm, 0.1 * guide.creep_mm):
        raise NotApplicable("the curve shows no primary consolidation, only creep or scatter")
    if plot.minutes[0] > 0.6 * guide.scale_min:
        raise NotApplicable(
            f"primary consolidation was nearly over by the first reading, at "
            f"{plot.minutes[0]:.3g} min"
        )


def shared_doubts(plot: Plot, t90_min: float, primary_mm: float) -> list[str]:
    doubts = list(plot.doubts)
    guide = plot.guide
    if primary_mm < 15 * plot.step_mm:
        doubts.append("primary consolidation spans fewer than 15 steps of the gauge")
    if primary_mm < 0.2 * plot.moved_mm[-1]:
        doubts.append("primary consolidation is under a fifth of the movement")
    if guide.creep_mm > 0.55 * PEAK_PER_CYCLE * guide.primary_mm:
        doubts.append("creep is so large that the curve has little S shape")
    if plot.minutes[1] > 0.5 * t90_min / T90:
        doubts.append("the soil is too fast for the first readings")
    return doubts


def scatter_doubt(error: float) -> list[str]:
    """`error` is the standard error of the time, as a share of it."""
    if 2 * error <= MOST_ERROR:
        return []
    return [f"scatter in the readings leaves it uncertain by {min(200 * error, 999):.0f} %"]


def grade(doubts: list[str]) -> Quality:
    return "doubtful" if doubts else "good"

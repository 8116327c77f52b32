"""The doubts that every method shares."""

from analysis.consolidation.rate.plot import NotApplicable, Plot
from analysis.consolidation.rate.results import Quality

_PEAK_PER_CYCLE = 0.687  # the steepest slope of Terzaghi's degree against log time
MOST_ERROR = 0.2


def still_parabolic(plot: Plot) -> bool:
    """Whether the whole curve is straight against root time, as before 60 % consolidation."""
    end = float(plot.minutes[-1])
    if end < 16 * plot.minutes[0]:
        return False
    early, middle, late = (plot.moved_at(end / share) for share in (16, 4, 1))
    # A parabola rises twice as far each time that the time quadruples.
    doubled = late - middle > 1.75 * (middle - early) > 10 * plot.noise_mm
    throughout = late - plot.curve_mm[0] < 2.6 * (late - middle)
    return doubled and throughout and plot.rise(end) > 1.25 * plot.rise(end / 2)


def require_primary(plot: Plot) -> None:
    """Refuse a curve on which no primary consolidation can be seen."""
    guide = plot.guide
    if still_parabolic(plot):
        raise NotApplicable("the readings end while the root-time plot is still straight")
    if guide.primary_mm < max(4 * plot.step_mm, 4 * plot.noise_mm, 0.8 * guide.creep_mm):
        raise NotApplicable("the curve has no S shape: it shows only creep or scatter")
    if plot.minutes[0] > 0.6 * guide.scale_min:
        raise NotApplicable(
            f"primary consolidation was nearly over by the first reading, at "
            f"{plot.minutes[0]:.3g} min"
        )


def no_primary_doubt(plot: Plot) -> list[str]:
    """An engineer may draw on a curve that `require_primary` refuses, but its reason stands."""
    try:
        require_primary(plot)
    except NotApplicable as why:
        return [str(why)]
    return []


def follows_theory(plot: Plot, share_of_primary: float) -> bool:
    return plot.guide.rms_mm <= max(share_of_primary * plot.guide.primary_mm, 2 * plot.noise_mm)


def shared_doubts(plot: Plot, t90_min: float, primary_mm: float) -> list[str]:
    doubts = list(plot.doubts)
    guide = plot.guide
    if primary_mm < 15 * plot.step_mm:
        doubts.append("primary consolidation spans fewer than 15 steps of the gauge")
    if primary_mm < 0.2 * plot.moved_mm[-1]:
        doubts.append("primary consolidation is under a fifth of the movement")
    if guide.creep_mm > 0.55 * _PEAK_PER_CYCLE * guide.primary_mm:
        doubts.append("creep is so large that the curve has little S shape")
    if guide.rms_mm > 0.04 * guide.primary_mm:
        doubts.append("the readings are far from the shape of a consolidation curve")
    # What came before the first reading is taken on trust, the more so if theory fits closely.
    unseen = 0.1 if guide.rms_mm < 0.005 * guide.primary_mm else 0.08
    if plot.minutes[0] > unseen * t90_min or plot.minutes[1] > 0.4 * t90_min:
        doubts.append("the soil is too fast for the first readings")
    return doubts


def scatter_doubt(error: float) -> list[str]:
    """`error` is the standard error of the time, as a share of it."""
    if 2 * error <= MOST_ERROR:
        return []
    return [f"scatter in the readings leaves it uncertain by {min(200 * error, 999):.0f} %"]


def grade(doubts: list[str]) -> Quality:
    return "doubtful" if doubts else "good"

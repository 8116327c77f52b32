"""All the figures of a consolidation test, in the order in which they are shown."""

from analysis.consolidation.results import ConsolidationResult
from daq.methods.consolidation.figures.stress_plots import summary_figures
from daq.methods.consolidation.figures.time_plots import increment_figures
from daq.view.figures.description import Figure
from daq.view.units import Units


def all_figures(result: ConsolidationResult, units: Units) -> list[Figure]:
    """Each increment's pair of plots, then the summary; two abreast, the pairs stay together."""
    pairs = [figure for row in result.rows for figure in increment_figures(row, units)]
    return pairs + summary_figures(result, units)

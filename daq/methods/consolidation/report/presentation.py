"""A consolidation test's results, calculated and ready to be shown."""

from daq.methods.consolidation.figures.all_figures import all_figures
from daq.methods.consolidation.report.record_sections import from_record, heading
from daq.methods.consolidation.report.result_json import result_json
from daq.methods.consolidation.report.result_tables import sections
from daq.methods.consolidation.results.results import Observations, analyse
from daq.methods.presentation import Presentation
from daq.settings.tables import LabTable


def present_consolidation(lab: LabTable, observations: Observations) -> Presentation:
    result = analyse(observations, lab.cv_method)
    stored = from_record(observations, result)
    found = result_json(result)
    for increment in found["increments"]:
        if increment["increment"] in stored.planned_kpa:
            increment["planned_kpa"] = stored.planned_kpa[increment["increment"]]
    return Presentation.of_test(
        observations.record,
        found,
        [heading(observations), *sections(result, lab.units, stored)],
        lambda: all_figures(result, lab.units),
    )

from daq.methods.bench.report.presentation import present_sheet as present_sheet  # RENAME
from daq.methods.consolidation.results.results import Observations
from daq.methods.presentation import Presentation as Presentation  # RENAME
from daq.queries.records import present as present  # RENAME
from daq.queries.samples import present_sample as present_sample  # RENAME
from daq.settings.lab import Settings


def present_consolidation(settings: Settings, observations: Observations) -> Presentation:
    from daq.methods.consolidation.report import presentation

    return presentation.present_consolidation(settings.lab, observations)

"""The reports and exports that the demo leaves behind."""

from pathlib import Path

from daq.common.files import write_whole
from daq.daemon.client import Client
from daq.demo.consolidation import OnProgress
from daq.demo.samples import FRAME_SAMPLES, PROJECT
from daq.output.export.export import export
from daq.output.issuing import printing
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading


def write_reports(settings: Settings, folder: Path, on_progress: OnProgress) -> None:
    """A PDF of each kind for one sample, the first of them issued and the rest drafts."""
    sample, project = Scope("sample", FRAME_SAMPLES[0]), Scope("project", PROJECT)
    with reading(settings.database) as store:
        scopes = {
            f"{test.name}-{test.kind}": Scope("test", test.name) for test in sample.tests(store)
        }
    scopes |= {f"sample-{sample.code}": sample, f"project-{PROJECT}": project}
    on_progress(0.8, "Writing the reports")
    Client(settings.database, "Demo engineer").post("report", "issue", test="T1")
    for name, scope in scopes.items():
        write_whole(
            folder / f"{name}.pdf", printing.report(settings, scope).content, sparing=settings
        )
    on_progress(0.95, "Exporting")
    export(settings, project, "ags4", folder / f"{PROJECT}.ags")
    export(settings, sample, "xlsx", folder / f"{sample.code}.xlsx")

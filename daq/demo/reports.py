"""The reports and exports that the demo leaves behind."""

from pathlib import Path

from daq.common.files import write_whole
from daq.daemon.client import Client
from daq.demo.consolidation import OnProgress
from daq.demo.people import CHECKER, ENGINEER
from daq.demo.samples import FRAME_SAMPLES, PROJECT, STABILIZED_SAMPLE
from daq.output.export.export import export
from daq.output.issuing import printing
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.connect import reading


def check_and_issue(database: Path, scope: Scope) -> None:
    subject = {str(scope.kind): scope.code}
    Client(database, CHECKER).post("report", "check", **subject)
    Client(database, ENGINEER).post("report", "issue", **subject)


def write_reports(settings: Settings, folder: Path, on_progress: OnProgress) -> None:
    """A PDF of each kind of report. One that has not been issued is a draft."""
    sample, project = Scope("sample", FRAME_SAMPLES[0]), Scope("project", PROJECT)
    with reading(settings.database) as store:
        scopes = {
            f"{test.name}-{test.kind}": Scope("test", test.name) for test in sample.tests(store)
        }
    scopes |= {
        f"sample-{sample.code}": sample,
        f"project-{PROJECT}": project,
        "client-version-T1": Scope("test", "T1", "client"),
        f"limits-{sample.code}": Scope("sample", sample.code, "limits"),
        f"stabiliser-{STABILIZED_SAMPLE}": Scope("sample", STABILIZED_SAMPLE, "stabiliser"),
    }
    on_progress(0.85, "Writing the reports")
    for name, scope in scopes.items():
        write_whole(
            folder / f"{name}.pdf", printing.report(settings, scope).content, sparing=settings
        )
    on_progress(0.95, "Exporting")
    export(settings, project, "ags4", folder / f"{PROJECT}.ags")
    export(settings, sample, "xlsx", folder / f"{sample.code}.xlsx")

"""Stored tests as an AGS 4.1.1 file."""

from dataclasses import dataclass
from datetime import datetime

from daq import __version__
from daq.output.export.ags.dictionary import EDITION, PROJ, TRAN
from daq.output.export.ags.samples import add_samples
from daq.output.export.ags.writer import AgsFile
from daq.output.export.gathering import ExportedSample, load_sample
from daq.queries.scope import Scope
from daq.settings.lab import Settings
from daq.store.reader import Reader
from daq.store.rows import TestRow


@dataclass(frozen=True)
class AgsExport:
    content: bytes
    warnings: list[str]


def export_ags(settings: Settings, store: Reader, scope: Scope) -> AgsExport:
    scope = scope.resolved(store, settings.frames)
    file = AgsFile()
    project = scope.code if scope.kind == "project" else ""
    for code, keys in add_samples(file, store, scope.samples(store), project).items():
        sample = load_sample(settings, store, scope, code)
        tests = _tests_with_results(sample, file.warnings)
        for part in sample.parts:
            for group, cells in part.ags_rows(tests, settings.lab.name, scope.kind != "test"):
                file.add(group, {**keys, **cells})
    _add_transmission(file, settings)
    return AgsExport(file.finish(), file.warnings)


def _tests_with_results(sample: ExportedSample, warnings: list[str]) -> list[TestRow]:
    """Adds a warning for each of the others."""
    tests = []
    for each in sample.tests:
        reason = "it was abandoned." if each.state == "abandoned" else each.why_not_in_ags
        if reason:
            warnings.append(f"{each.test.name} is left out: {reason}")
        else:
            tests.append(each.test)
    return tests


def _add_transmission(file: AgsFile, settings: Settings) -> None:
    now = datetime.now().astimezone()
    row = {
        "TRAN_ISNO": f"{now:%Y%m%d%H%M%S}",  # exports are not counted; this only rises
        "TRAN_DATE": f"{now:%Y-%m-%d}",
        "TRAN_PROD": file.plain(settings.lab.name) or "The laboratory",
        "TRAN_STAT": "Preliminary",
        "TRAN_DESC": f"Laboratory results, from soildaq {__version__}",
        "TRAN_AGS": EDITION,
        "TRAN_RECV": file.rows[PROJ.name][0].get("PROJ_CLNT") or "Not stated",
        "TRAN_DLIM": "|",
        "TRAN_REM": "The results as they stand today. Only an issued report is approved.",
    }
    file.add(TRAN, row)

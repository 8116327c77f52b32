"""Stored tests as an AGS 4.1.1 file."""

from dataclasses import dataclass
from datetime import datetime

from daq import __version__
from daq.common.errors import UserError
from daq.methods.bench.report.ags import Rows, Tested, sheet_rows
from daq.methods.bench.sheets.sample import SampleResults
from daq.methods.consolidation.record.record import Record
from daq.methods.consolidation.results.results import Observations, analyse
from daq.output.export.ags.dictionary import EDITION
from daq.output.export.ags.samples import add_samples
from daq.output.export.ags.writer import AgsFile
from daq.queries.lookup import load_record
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
    keys = add_samples(file, store, scope.samples(store), project)
    tests: dict[str, list[TestRow]] = {code: [] for code in keys}
    for test in scope.tests(store):
        tests[test.sample].append(test)
    for code, own in tests.items():
        for group, row in _rows(settings, store, own, scope, file.warnings) if own else ():
            file.add(group, {**keys[code], **row})
    _add_transmission(file, settings)
    return AgsExport(file.finish(), file.warnings)


def _rows(
    settings: Settings, store: Reader, tests: list[TestRow], scope: Scope, warnings: list[str]
) -> Rows:
    """Of one sample."""
    results = SampleResults.load(store, tests[0].sample)
    sheets = []
    for test in tests:
        record = load_record(store, test)
        if record.state == "abandoned":
            warnings.append(f"{test.name} is left out: it was abandoned.")
        elif isinstance(record, Record):
            yield from _consolidation(settings, Observations.load(store, record), warnings)
        elif (tested := Tested.of(record, results)).evaluation.has_result:
            sheets.append(tested)
        else:
            reason = tested.evaluation.error or "it has no result yet."
            warnings.append(f"{test.name} is left out: {reason}")
    has_class = any(each.kind == "classification" for each in sheets)
    if scope.kind != "test" and not has_class and results.classification.reported["symbol"]:
        sheets.append(Tested.of_class(results))
    yield from sheet_rows(sheets, settings.lab.name)


def _consolidation(settings: Settings, observations: Observations, warnings: list[str]) -> Rows:
    from daq.methods.consolidation.report.ags import consolidation_rows  # brings scipy

    record = observations.record
    if not record.stages:
        warnings.append(f"{record.name} is left out: it has no result yet.")
        return
    try:
        result = analyse(observations, settings.lab.cv_method)
    except UserError as error:
        warnings.append(f"{record.name} is left out: {str(error).removeprefix(f'{record.name}: ')}")
    else:
        yield from consolidation_rows(record, result, settings.lab.name)


def _add_transmission(file: AgsFile, settings: Settings) -> None:
    now = datetime.now().astimezone()
    row = {
        "TRAN_ISNO": f"{now:%Y%m%d%H%M%S}",  # nothing counts exports, but this rises
        "TRAN_DATE": f"{now:%Y-%m-%d}",
        "TRAN_PROD": file.plain(settings.lab.name) or "The laboratory",
        "TRAN_STAT": "Preliminary",
        "TRAN_DESC": f"Laboratory results, from soildaq {__version__}",
        "TRAN_AGS": EDITION,
        "TRAN_RECV": file.groups["PROJ"][0].get("PROJ_CLNT") or "Not stated",
        "TRAN_DLIM": "|",
        "TRAN_REM": "The results as they stand today. Only an issued report is approved.",
    }
    file.add("TRAN", row)

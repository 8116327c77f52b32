"""Reading stored tests. These commands work with or without the daemon."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daq.cli.common import JsonOption, LabOption, TestArgument, print_json
from daq.cli.render import print_sections
from daq.clock import local_text
from daq.reports.table import Column, Table, text
from daq.settings.lab import Settings, load_settings

if TYPE_CHECKING:
    from daq.consolidation.results import Observations


def tests(
    sample: Annotated[str | None, typer.Option(help="Only this sample's.")] = None,
    last: Annotated[int, typer.Option(min=1, max=10**9, help="How many.")] = 50,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """List tests, newest first.

    Example: soildaq tests --sample BH1-3
    """
    from daq.consolidation.record import Record
    from daq.store.connect import reading

    with reading(load_settings(lab).database) as store:
        found = [
            Record.load(store, test).summary() for test in store.tests(sample=sample, limit=last)
        ]
    if as_json:
        print_json({"tests": found})
        return
    keys = ("test", "sample", "kind", "frame", "state")
    columns = tuple(Column(key.capitalize(), numeric=False) for key in (*keys, "opened"))
    rows = tuple(
        (*(text(each[key]) for key in keys), text(local_text(each["opened_utc"]))) for each in found
    )
    print_sections([Table("Tests", columns, rows)])


def readings(
    test: TestArgument,
    stage: Annotated[int | None, typer.Option(help="Only this stage's.")] = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a test's readings (Appendix B).

    Example: soildaq readings F1 --stage 3
    """
    from daq.reports.consolidation_record import appendix_b

    settings = load_settings(lab)
    observations = _observations(settings, test)
    record = observations.record
    number = None if stage is None else record.stage_numbered(stage).number
    wanted = [each for each in observations.readings if number in (None, each.stage.number)]
    if as_json:
        print_json(record.summary() | {"readings": [each.json() for each in wanted]})
    elif wanted:
        print_sections(appendix_b(record, wanted, settings.lab.units))
    else:
        print(f"{record.name} has no readings yet.")


def history(test: TestArgument, lab: LabOption = None, as_json: JsonOption = False) -> None:
    """Show everything that was done to a test: who, when and why.

    Example: soildaq history T1
    """
    from daq.consolidation.history import history as entries
    from daq.reports.consolidation_record import history_table

    record = _observations(load_settings(lab), test).record
    if as_json:
        print_json(record.summary() | {"history": [asdict(entry) for entry in entries(record)]})
    else:
        print_sections([history_table(record)])


def results(
    test: TestArgument,
    plot: Annotated[Path | None, typer.Option(help="Save the plots: .png, .svg or .pdf.")] = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Calculate a test so far: Appendix A, c_v by each method, and C_c.

    Example: soildaq results T1 --plot T1.png
    """
    from daq.consolidation.results import analyse
    from daq.figures import save
    from daq.figures.consolidation import all_figures
    from daq.reports.consolidation import result_json, sections
    from daq.reports.consolidation_record import heading

    settings = load_settings(lab)
    observations = _observations(settings, test)
    record, units = observations.record, settings.lab.units
    result = analyse(observations, settings.lab.cv_method)
    if plot:
        save(all_figures(result, units), plot, f"{record.name}, sample {record.test.sample}")
    if as_json:
        print_json(record.summary() | result_json(result))
    else:
        print_sections([heading(observations), *sections(result, units)])


def _observations(settings: Settings, reference: str) -> "Observations":
    from daq.consolidation.results import observations_of

    return observations_of(settings, reference)

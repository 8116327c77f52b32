"""Every command, in the order in which `--help` lists them."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from daq import __version__
from daq.commands import (
    accounts,
    alerts,
    backup,
    bench,
    calc,
    calc_sheets,
    calibrate,
    check_display,
    chosen_results,
    correct,
    demo,
    export,
    identify,
    operate,
    outage,
    register,
    report,
    review,
    sample_names,
    schedule,
    search,
    serve,
    setup,
    sheet,
    simulate,
    specimen,
    status,
    stored_tests,
    tins,
    today,
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

_PANELS: dict[str, tuple[Callable[..., None], ...]] = {
    "The day's work": (today.today,),
    "Setting up": (
        setup.init,
        setup.ports,
        identify.identify,
        setup.check,
        check_display.check_display,
        setup.read,
        serve.serve,
    ),
    "Running a consolidation test": (
        specimen.start,
        operate.load,
        status.status,
        specimen.specimen,
        operate.note,
        operate.enter,
        operate.gauge_reset,
        operate.dismiss,
        outage.outage,
        operate.undo,
        correct.correct,
        operate.plan,
        operate.finish,
        operate.abandon,
        operate.reopen,
        operate.hold,
        operate.resume,
        operate.unload,
    ),
    "At the bench": (bench.weigh, bench.tare, bench.zero, bench.cone, tins.oven),
    "Records and results": (
        search.search,
        stored_tests.tests,
        stored_tests.readings,
        stored_tests.history,
        stored_tests.results,
        review.choose,
        review.import_,
        export.export,
    ),
    "Reports": (
        report.report,
        report.checked,
        report.issue,
        today.no_report,
        report.reports,
        report.trace,
    ),
    "Backups and verification": (backup.verify, backup.backup, backup.restore),
    "Without instruments": (demo.demo, simulate.simulate),
}
# A command takes the name of its function: gauge_reset is gauge-reset, and import_ is import.
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        _name = _command.__name__.strip("_").replace("_", "-")
        app.command(_name, rich_help_panel=_panel)(_command)
for _group in (register.project_app, register.sample_app, schedule.app, sheet.app, tins.tin_app):
    app.add_typer(_group, rich_help_panel="At the bench")
for _group in (accounts.user_app, accounts.token_app, alerts.app, calibrate.app):
    app.add_typer(_group, rich_help_panel="Setting up")
register.sample_app.command("choose")(chosen_results.choose_result)
register.project_app.command("show")(schedule.show_project)
for _group in (app, sheet.app, schedule.app):
    sample_names.add_sample_naming(_group)
calc_sheets.add_commands(calc.app)
app.add_typer(calc.app, name="calc", rich_help_panel="Without instruments")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"soildaq {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    lab: Annotated[Path | None, typer.Option(help="The lab file, for any command.")] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Data acquisition and reporting for soil laboratories."""
    if lab:
        os.environ["SOILDAQ_LAB"] = str(lab)

"""Reading stored tests. These commands work with or without the daemon."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from daq.commands.common import JsonOption, LabOption, PlotOption, TestArgument, print_json
from daq.commands.render import print_sections
from daq.common.clock import local_text
from daq.common.errors import UserError
from daq.common.messages import as_message
from daq.methods.history import HistoryEntry, entries_table
from daq.methods.record import RecordSummary
from daq.settings.lab import Settings, load_settings
from daq.view.table import Table, words_table

if TYPE_CHECKING:
    from daq.output.work.states import SummaryWithState


def tests(
    sample: Annotated[str | None, typer.Option(help="Only this sample's.")] = None,
    last: Annotated[int, typer.Option(min=1, max=10**9, help="How many.")] = 50,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """List tests, newest first.

    Example: soildaq tests --sample BH1-3
    """
    from daq.queries import views

    settings = load_settings(lab)
    found = stated(settings, views.tests(settings, sample, last)["tests"])
    if as_json:
        print_json({"tests": found})
    else:
        print_sections([tests_table(found, sample_labels(settings))])


def stated(settings: Settings, summaries: Sequence[RecordSummary]) -> "list[SummaryWithState]":
    from daq.output.work.states import with_states, work_states

    return with_states(summaries, work_states(settings, [each["test"] for each in summaries]))


def sample_labels(settings: Settings) -> dict[str, str]:
    from daq.queries.shared_names import shared_labels
    from daq.store.connect import reading

    with reading(settings.database) as store:
        return shared_labels(store)


def tests_table(
    summaries: "Iterable[SummaryWithState]", labels: Mapping[str, str] | None = None
) -> Table:
    from daq.output.work.states import state_text

    rows = (
        (
            each["test"],
            (labels or {}).get(each["sample"], each["sample"]),
            each["kind"],
            each["frame"],
            state_text(each["work_state"]),
            local_text(each["opened_utc"]),
        )
        for each in summaries
    )
    return words_table("Tests", ("Test", "Sample", "Kind", "Frame", "State", "Opened"), rows)


def readings(
    test: TestArgument,
    stage: Annotated[int | None, typer.Option(help="Only this stage's.")] = None,
    lab: LabOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a consolidation test's readings (Appendix B).

    Example: soildaq readings F1 --stage 3
    """
    from daq.methods.consolidation.lookup import find_consolidation
    from daq.methods.consolidation.record.record import Record
    from daq.methods.consolidation.report.record_sections import appendix_b
    from daq.methods.consolidation.results.results import Observations
    from daq.queries import views
    from daq.store.connect import reading

    settings = load_settings(lab)
    if as_json:
        print_json(views.readings(settings, test, stage))
        return
    with reading(settings.database) as store:
        record = Record.load(store, find_consolidation(store, test, settings.frames))
        observations = Observations.load(store, record)
    if wanted := observations.of_stage(stage):
        print_sections(appendix_b(observations, wanted, settings.lab.units))
    else:
        print(f"{record.name} has no readings yet.")


def history(test: TestArgument, lab: LabOption = None, as_json: JsonOption = False) -> None:
    """Show everything that was done to a test: who, when and why.

    Example: soildaq history T1
    """
    from daq.queries import views

    found = views.history(load_settings(lab), test)
    if as_json:
        print_json(found)
    else:
        entries = (HistoryEntry(**entry) for entry in found["history"])
        print_sections([entries_table(f"History of {found['test']}", entries)])


def results(
    test: TestArgument, plot: PlotOption = None, lab: LabOption = None, as_json: JsonOption = False
) -> None:
    """Calculate a test so far: a sheet, or a consolidation test's Appendix A, c_v and C_c.

    Example: soildaq results T1 --plot T1.png
    """
    from daq.output.work.states import state_text, work_states
    from daq.queries.records import present
    from daq.view.figures import save

    settings = load_settings(lab)
    shown = present(settings, test)
    (state,) = work_states(settings, [shown.json["test"]]).values()
    if as_json:
        print_json({**shown.json, "work_state": state})
    else:
        print(shown.title)
        print(f"State: {state_text(state)}", end="\n\n")
        print_sections(shown.sections)
    if shown.error:
        raise UserError(as_message(shown.error))
    if plot:
        save(shown.figures(), plot, shown.title)
